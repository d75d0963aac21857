// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers the timing, carrier and levels of one burst, and so its LLRs.
#pragma once

#include "modem/carrier.h"
#include "modem/detector.h"
#include "modem/header.h"
#include "modem/pulse.h"

namespace gr::jscc::modem {

//! Both steps take samples, and count time, from the same origin.
class demodulator
{
public:
    //! Symbols from the origin to the first one. So little keeps out what came before the burst.
    static constexpr size_t lead = pulse_reach - 1;

    explicit demodulator(const burst_format& format);

    //! How many samples from the origin on a step needs. 0 frames stand for the header alone.
    size_t samples_needed(size_t frames) const;

    //! Step one. Nothing, if there is no burst at \p guess.
    std::optional<header> read_header(const sample* samples, const candidate& guess);

    //! Step two. The frames' symbols, descrambled, with amplitude 1.
    std::vector<sample> read_frames(const sample* samples, const header& fields);

    //! A ratio, not in dB.
    float esn0() const { return d_level.esn0(); }
    //! Where symbol \p n lies, and the frequency.
    candidate position(size_t n) const { return { time_of(n), d_mixer + d_frequency }; }

private:
    double time_of(size_t n) const
    {
        return d_start + n * (1 + d_clock_error) * d_format.samples_per_symbol();
    }
    void load(const sample* samples, size_t frames);
    std::vector<sample> filter(const matched_filter& taps, size_t count) const;
    void fit_carrier(size_t count);
    void fit_timing();
    std::vector<sample> body(size_t first, size_t count) const;

    burst_format d_format;
    matched_filter d_filter;
    matched_filter d_slope_filter;

    std::vector<sample> d_samples; //!< Without DC, mixed down and scaled.
    std::vector<sample> d_symbols; //!< On the real axis, as of the last fit.
    std::vector<sample> d_turns;   //!< What put them there.
    std::vector<float> d_sequence;
    std::vector<float> d_known;

    sample d_offset;
    double d_power = 1;     //!< Of the samples up to the end of the header.
    double d_mixer = 0;     //!< The frequency that was taken out of the samples.
    double d_frequency = 0; //!< What is left in the symbols.
    double d_start = 0;
    double d_clock_error = 0;
    levels d_level;
};

} // namespace gr::jscc::modem
