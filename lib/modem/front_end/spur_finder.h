// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the narrow-band interference in one frame of samples.
#pragma once

#include "modem/sample.h"

#include <gnuradio/fft/fft.h>

namespace gr::jscc::modem {

struct spur {
    double frequency;
    double level; //!< Its power over that of all else in one symbol rate around it. Not in dB.
};

/*!
 * A spur is a peak of the periodogram that stands far above a running median across frequency.
 * The median follows whatever is wider than a quarter of the symbol rate, so a wanted signal of any
 * strength is part of the floor.
 *
 * The strongest spurs are fitted as steady tones and subtracted one by one (the CLEAN method),
 * which takes almost nothing from the signal, and is exact also where samples are missing. What
 * still stands out, such as a spur that wanders, is cut out bin by bin (frequency excision).
 */
class spur_finder
{
public:
    static constexpr size_t frame_symbols = 1024;

    //! It looks as far as ±\p bandwidth.
    spur_finder(size_t samples_per_symbol, double bandwidth);

    size_t frame_length() const { return d_window.size(); }

    //! The spurs in a frame. It adds them, under a Hann window, to \p interference.
    std::vector<spur> find(const sample* frame, sample* interference);

private:
    //! Bins count from −d_band to d_band.
    sample& bin_value(long bin);
    float power(long bin) const { return d_power[d_origin + bin]; }
    float floor_at(long bin) const;
    bool stands_out(long bin) const;

    void measure_spectrum();
    long highest_peak() const;
    double refine_frequency(long bin);
    double subtract_tone(long bin, sample* interference);
    std::vector<spur> excise(const std::vector<float>& tone_powers, sample* interference);

    long d_band;   //!< In bins.
    long d_origin; //!< The index of bin 0 in d_power, which is wider than the band.
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
    std::vector<float> d_window;
    std::vector<float> d_weights;   //!< The window, but 0 at erasures.
    std::vector<sample> d_residual; //!< The weighted frame, less the tones so far.
    std::vector<sample> d_scratch;
    std::vector<float> d_power;
    std::vector<float> d_floor; //!< The mean power of a bin, for each block of them.
    float d_lowest_floor = 0;
};

} // namespace gr::jscc::modem
