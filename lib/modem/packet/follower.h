// SPDX-License-Identifier: GPL-3.0-or-later
// Follows one candidate from its opening until it decodes, or turns out to be over.
#pragma once

#include "decoders/message/search.h"
#include "modem/demodulator.h"
#include "modem/packet/format.h"
#include "modem/packet/trajectories.h"

namespace gr::jscc::modem {

//! What all the followers of one receiver share.
struct packet_link {
    packet_link(const message_code::sptr& code, long samples_per_symbol, const search_range& range);

    packet_format format;
    search_range range;
    modem::demodulator demodulator;
    double design_esn0; //!< A ratio, not in dB.
    double threshold;   //!< The detector's.
    //! The evidence, of the pilots and the codeword together, that a packet must have.
    double least_evidence;
};

/*!
 * A packet has no header. So the follower looks at it each time that it could end, and gives the
 * decoder its LLRs for that rung. In between it looks often enough not to lose the carrier.
 */
class follower
{
public:
    //! \p guess counts its time from the start of the stream.
    follower(packet_link& link, const candidate& guess);

    //! The samples that the next look reads.
    int64_t first_sample() const;
    int64_t end_sample() const;
    //! The centre of the last symbol that it reads.
    double last_symbol() const;

    //! Takes in more symbols. If a packet could end there, returns its likely LLRs, the best first.
    std::vector<observation> look(const front_end& stream);

    //! Whether a longer packet is still possible.
    bool is_alive() const { return d_alive; }
    //! ln of the likelihood ratio against noise that it has reached at most.
    double strength() const { return d_peak; }
    //! The most evidence that the pilots alone have had, on any rung.
    double pilot_evidence() const { return d_pilot_evidence; }
    //! Its work so far, as message_search counts it.
    double work() const { return d_work; }

    double start() const { return d_place.time; }
    const chirp& carrier() const { return d_place.carrier; }
    //! The Es/N0, as a ratio, once all the \p sent symbols are known.
    double esn0(const front_end& stream, const std::vector<float>& sent) const;

private:
    struct strengths {
        double pilots, all;
    };

    size_t next_length() const;
    double esn0_for_decoding() const;
    void fit_timing(const front_end& stream,
                    const std::vector<sample>& r,
                    const std::vector<sample>& scales,
                    double esn0);
    strengths weigh(const std::vector<sample>& aligned) const;
    void judge(const strengths& now);
    double expected_gain(double esn0, size_t first, size_t end) const;
    double strength_to_decode() const;
    void skip_rungs();
    std::vector<observation>
    observe(const std::vector<sample>& r, double scale, const std::optional<demodulated>& tracked);

    packet_link* d_link;
    synchronisation d_place;
    trajectory_beam d_beam;
    double d_timing_step = 0; //!< The last correction, in symbols.

    size_t d_length = 0;   //!< The symbols at the last look.
    size_t d_explored = 0; //!< The length at the last look that explored the trajectories.
    size_t d_rung = 0;     //!< The next to try.
    strengths d_strength = {};
    double d_peak = 0;
    double d_pilot_peak = 0; //!< The most that the pilots' part of the strength has been.
    double d_pilot_evidence = 0;
    bool d_alive = true;
    double d_work = 0;
};

} // namespace gr::jscc::modem
