// SPDX-License-Identifier: GPL-3.0-or-later
// The maximum-likelihood frequency, drift and phase of a stretch of symbols, near a guess.
#pragma once

#include "modem/bpsk.h"

namespace gr::jscc::modem {

//! Evidence is summed over so many symbols first, which suits frequencies up to about ±0.06.
constexpr size_t cell_length = 4;

//! The time of a cell's centre, in symbols.
inline double cell_time(double cell) { return cell * cell_length + (cell_length - 1) / 2.0; }

struct drift_limits {
    double lowest = -HUGE_VAL;
    double highest = HUGE_VAL;
};

//! A stretch of cells over which the carrier is one chirp.
struct chirp_fit {
    size_t begin = 0;
    size_t end = 0;
    chirp carrier;
    sample rotation = 1; //!< Turns the symbols onto the real axis, once the chirp is mixed down.
    float log_likelihood = 0;
};

/*!
 * A search on a grid, and then by parabolas. It reaches 2.5 cycles over the stretch in frequency,
 * and in drift as far as bends the phase at the ends by 0.6 cycles.
 */
chirp_fit fit_chirp(const std::vector<phase_evidence>& cells,
                    size_t begin,
                    size_t end,
                    const chirp& guess,
                    const drift_limits& limits);

} // namespace gr::jscc::modem
