// SPDX-License-Identifier: GPL-3.0-or-later
// Finds and decodes the packets in a stream of samples.
#pragma once

#include "codes/message/keys.h"
#include "modem/packet/follower.h"

#include <gnuradio/jscc/packets.h>

#include <deque>

namespace gr::jscc::modem {

/*!
 * The detector raises many candidates, and a follower takes each from there. All take their turns
 * in the order of the samples that they need, so the result does not depend on how the stream is
 * cut into pieces, and a key is known before the packets that refer to it.
 */
class JSCC_API packet_finder
{
public:
    packet_finder(const message_code_decoder::sptr& decoder,
                  long samples_per_symbol,
                  const search_range& range);
    ~packet_finder();
    packet_finder(const packet_finder&) = delete;
    packet_finder& operator=(const packet_finder&) = delete;

    //! Forgets the stream so far, and the keys.
    void reset();

    //! Returns the packets that these samples complete. Some wait for later ones, or for flush().
    std::vector<packet> push(const sample* samples, size_t count);

    //! For a stream that pauses: returns every packet whose last symbol has come. It may go on.
    std::vector<packet> flush();

    //! For a stream that has ended: the same, and counts those that were cut short as lost.
    std::vector<packet> finish();

    packet_status status() const;
    //! No packet that is still to be delivered starts before this sample.
    int64_t horizon() const;

private:
    //! All that a flush takes back.
    struct progress {
        int64_t search_start = 0; //!< Of the detector's next window.
        std::vector<follower> followers;
        double credit = 0; //!< The work that may still be done at once.
        uint64_t candidates = 0, dropped = 0;
        std::deque<double> lost_at; //!< The starts of the last packets that were lost.
        uint64_t lost = 0;
    };

    struct delivery {
        double start, frequency;
        bytes message;
    };

    void advance(progress& state, bool flushing, std::vector<packet>& out);
    void search(progress& state);
    //! False once it is done with the follower.
    bool take_turn(progress& state, follower& candidate, std::vector<packet>& out);
    std::optional<found_message> deepen(std::vector<trial>& open, double credit);
    void deliver(const follower& candidate, const message_result& result, std::vector<packet>& out);
    bool was_delivered(const follower& candidate) const;
    void give_up(progress& state, const follower& candidate) const;

    ladder_decoder::sptr d_decoder;
    packet_link d_link;
    double d_breadth; //!< The size of the search, over that of the default one; at least 1.
    double d_most_credit;
    front_end d_stream;
    detector d_detector;
    message_search d_search;
    key_ring d_keys;
    progress d_state;
    std::deque<delivery> d_delivered;
    packet_status d_last; //!< Its count of packets, and the last one's figures.
};

} // namespace gr::jscc::modem
