// SPDX-License-Identifier: GPL-3.0-or-later
// Searches time and frequency for the preamble, at any gain.
#pragma once

#include "modem/format.h"

#include <memory>

namespace gr::jscc::modem {

/*!
 * The least |Σ preamble·y|² / Σ|y|² that is worth a look at the header. In noise that ratio is
 * exponential with mean 1, and at an Es/N0 of −6 dB a preamble gives about 55.
 */
constexpr float detection_threshold = 15;

struct candidate {
    double time;      //!< The centre of the first symbol, in samples.
    double frequency; //!< In cycles a symbol.
};

class detector
{
public:
    // In symbols. A search reads one window, and covers `hop` start times from `margin` on.
    static constexpr size_t window = 1024;
    static constexpr size_t margin = 8;
    static constexpr size_t hop = window - preamble_length - 2 * margin;

    //! \p max_frequency_offset is in cycles a symbol.
    detector(size_t samples_per_symbol, double max_frequency_offset);
    ~detector();

    //! The few best candidates in a window, earliest first.
    std::vector<candidate> search(const sample* samples);

private:
    struct transforms;

    bool load_spectrum(const sample* samples);
    const std::vector<float>& filtered_power(long shift, const std::vector<sample>& response);
    void measure_energy(long shift);
    std::vector<candidate> peaks() const;

    size_t d_samples_per_symbol;
    long d_max_shift; //!< In bins of 1/window cycles a symbol.
    std::unique_ptr<transforms> d_fft;
    std::vector<sample> d_pulse_response;
    std::vector<sample> d_preamble_response;
    std::vector<sample> d_spectrum;
    std::vector<float> d_bin_power;
    // One entry for each half symbol.
    std::vector<float> d_power;
    std::vector<float> d_inverse_energy;
    std::vector<float> d_best_score;
    std::vector<int> d_best_shift;
};

} // namespace gr::jscc::modem
