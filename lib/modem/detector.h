// SPDX-License-Identifier: GPL-3.0-or-later
// Searches time and frequency for a preamble, at any gain.
#pragma once

#include "modem/pulse.h"

#include <memory>

namespace gr::jscc::modem {

//! How far a receiver looks, and for which pulse.
struct search_range {
    double max_frequency_offset = 0;
    double max_drift = 0;
    pulse_shape pulse = pulse_shape::root_raised_cosine;

    //! Throws std::invalid_argument if either is out of range.
    const search_range& checked(size_t samples_per_symbol) const;
};

struct candidate {
    double time = 0; //!< The centre of the first symbol, in samples.
    chirp carrier;   //!< Its time counts in symbols from that one.
    float score = 0;
};

/*!
 * A generalised likelihood-ratio test for a preamble of unknown gain and phase, in noise of unknown
 * level. The score is |Σ preamble·y|² / Σ|y|², over the matched filter's outputs y. In noise it is
 * exponential with mean 1. A preamble of n symbols at an Es/N0 of ρ gives about nρ / (1 + ρ).
 */
class detector
{
public:
    static constexpr size_t margin = 8;

    /*!
     * \p preamble holds the known symbols, ±1, which lie \p spacing apart. A search gives at most
     * \p max_candidates, which bounds the work that any input can cause, and only those that score
     * over \p threshold.
     */
    detector(const std::vector<float>& preamble,
             size_t samples_per_symbol,
             const search_range& range,
             float threshold,
             size_t max_candidates,
             size_t spacing = 1);
    ~detector();

    //! In symbols. A search reads one window, and covers hop() start times from `margin` on.
    size_t window() const { return d_window; }
    size_t hop() const { return d_window - d_length - 2 * margin; }

    //! The few best candidates in a window, earliest first. The samples must be finite.
    std::vector<candidate> search(const sample* samples);
    //! The candidates that all searches so far had no room for.
    uint64_t dropped() const { return d_dropped; }

private:
    struct transforms;
    struct trial_drift {
        double drift;
        std::vector<sample> response;
    };

    bool load_spectrum(const sample* samples);
    const std::vector<float>& filtered_power(long shift, const std::vector<sample>& response);
    void measure_energy(long shift);
    void keep_best(const float* power, const chirp& carrier);
    std::vector<candidate> peaks();

    size_t d_spacing;
    size_t d_length; //!< Of the preamble, with the symbols between.
    size_t d_window;
    size_t d_samples_per_symbol;
    float d_threshold;
    size_t d_max_candidates;
    uint64_t d_dropped = 0;
    long d_max_shift; //!< In bins of 1/window cycles a symbol.
    std::unique_ptr<transforms> d_fft;
    std::vector<sample> d_pulse_response;
    std::vector<trial_drift> d_drifts;
    std::vector<sample> d_spectrum;
    std::vector<float> d_bin_power;
    // One entry for each half symbol.
    std::vector<float> d_power;
    std::vector<float> d_inverse_energy;
    std::vector<float> d_best_score;
    std::vector<chirp> d_best_carrier;
};

} // namespace gr::jscc::modem
