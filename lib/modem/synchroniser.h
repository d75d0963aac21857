// SPDX-License-Identifier: GPL-3.0-or-later
// Finds and demodulates the bursts in a stream of samples.
#pragma once

#include "modem/demodulator.h"

#include <deque>

namespace gr::jscc::modem {

struct burst {
    //! Empty, or why the burst cannot be read. Then the other fields are not set.
    std::string refusal;
    uint64_t first_frame = 0;
    //! How many frames were sent between the last burst that was read and this one.
    uint64_t missed_frames = 0;
    float esn0 = 0;       //!< A ratio, not in dB.
    double frequency = 0; //!< In cycles a symbol.
    //! Whole frames, descrambled, with amplitude 1. The LLR of y is 4·esn0·Re(y).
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
                 double max_frequency_offset);

    //! Forgets the stream so far.
    void reset();

    void push(const sample* samples, size_t count);

    //! No more samples will come for now: let next() give whatever has begun.
    void finish() { d_finished = true; }

    std::optional<burst> next();

private:
    const sample* view(int64_t start, size_t count);
    int64_t origin_of(const candidate& guess) const;
    std::string refusal(const header& fields) const;
    burst read_burst(const sample* samples);

    burst_format d_format;
    uint32_t d_code_check;
    detector d_detector;
    demodulator d_demodulator;

    // Times count samples from the start of the stream.
    std::vector<sample> d_buffer;
    int64_t d_buffer_start = 0;
    int64_t d_end = 0;
    int64_t d_search_start = 0;
    bool d_finished = false;

    std::deque<candidate> d_candidates;
    std::optional<header> d_header; //!< Of the first candidate, while its frames arrive.
    std::optional<uint64_t> d_next_frame;
};

} // namespace gr::jscc::modem
