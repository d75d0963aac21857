// SPDX-License-Identifier: GPL-3.0-or-later
// Finds and demodulates the bursts in a stream of samples.
#pragma once

#include "modem/burst/numbering.h"
#include "modem/demodulator.h"

#include <deque>

namespace gr::jscc::modem {

struct burst {
    //! Empty, or why the burst cannot be read. Then the other fields are not set.
    std::string refusal;
    uint64_t first_frame = 0;
    uint64_t missed_frames = 0; //!< That its transmitter sent just before it.
    float esn0 = 0;             //!< A ratio, not in dB.
    double frequency = 0;       //!< At the burst's middle.
    double drift = 0;
    double doppler = 0; //!< The Doppler spread if it faded, and otherwise 0.
    double start = 0;   //!< The number of the burst's first sample.
    //! For each frame, the time of its first symbol's centre, in samples.
    std::vector<double> frame_times;
    //! Whole frames, descrambled, with amplitude 1 on average. The LLR of y is 4·esn0·Re(y).
    std::vector<sample> symbols;
};

/*!
 * The result does not depend on how the stream is cut into pieces. If next() is called until it
 * gives nothing before each push(), at most two bursts and one piece are held.
 */
class synchroniser
{
public:
    synchroniser(const burst_format& format,
                 const std::string& fingerprint,
                 const search_range& range);

    //! Forgets the stream so far.
    void reset();

    void push(const sample* samples, size_t count);

    //! No more samples will come for now: let next() give each burst that has wholly arrived.
    void pause();
    //! No more samples will come: let next() give whatever has begun.
    void finish();

    std::optional<burst> next();

    //! No burst that is still to come starts before this sample.
    int64_t earliest() const;
    band_status band() const { return d_stream.status(); }
    //! Preambles beyond doubt whose headers could not be read.
    uint64_t unread_headers() const { return d_unread_headers; }

private:
    enum class flow { running, paused, finished };

    //! A burst whose header has been read.
    struct opened_burst {
        header fields;
        synchronisation place;
        size_t fitted; //!< Symbols so far.
    };

    bool has(int64_t end) const { return d_flow == flow::finished || end <= d_stream.ready(); }
    bool search();
    std::optional<opened_burst> read_header(const candidate& guess);
    std::string refusal(const header& fields) const;
    std::optional<burst> read_frames();
    burst finish_burst(const demodulated& whole);

    burst_format d_format;
    uint32_t d_code_check;
    std::vector<float> d_preamble;
    detector d_detector;
    front_end d_stream;
    demodulator d_demodulator;
    frame_numbering d_numbering;

    flow d_flow = flow::running;
    int64_t d_search_start = 0;
    bool d_searched_pause = false;
    std::deque<candidate> d_candidates;
    std::optional<opened_burst> d_opened;
    uint64_t d_unread_headers = 0;
    double d_last_unread = 0; //!< The time of the last of those.
};

} // namespace gr::jscc::modem
