// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the levels of signal and noise, which may step within a transmission.
#pragma once

#include "modem/change_points.h"
#include "modem/sample.h"

namespace gr::jscc::modem {

//! From begin up to end, a received symbol is ±amplitude, plus complex noise of this variance.
struct levels {
    size_t begin = 0;
    size_t end = 0;
    double amplitude = 0;
    double noise = 1;

    double esn0() const { return amplitude * amplitude / noise; }
    //! What turns a symbol into the r of bpsk.h.
    double scale() const { return 2 * amplitude / noise; }
};

//! The estimates of Es/N0 level off here, at 40 dB, which keeps every LLR finite.
constexpr double max_esn0 = 1e4;

//! The stretches over which the power of \p symbols is steady.
std::vector<stretch> power_stretches(const std::vector<sample>& symbols);

//! The levels if every stretch has this Es/N0, as when only the receiver's gain changes.
std::vector<levels> levels_at(double esn0, const std::vector<stretch>& stretches);

/*!
 * The maximum-likelihood levels in each stretch, by expectation-maximisation, from symbols that
 * have been turned onto the real axis. \p known is as in bpsk.h.
 *
 * A short stretch says little of a weak signal. So it takes the amplitude of the longest stretch,
 * as in a click, or its Es/N0, as after a change of gain, unless its own fits clearly better.
 */
std::vector<levels> estimate_levels(const std::vector<sample>& symbols,
                                    const std::vector<float>& known,
                                    const std::vector<stretch>& stretches);

//! For each symbol, the expected power of what the signal does not explain.
std::vector<float> residual_powers(const std::vector<sample>& symbols,
                                   const std::vector<float>& known,
                                   const std::vector<levels>& pieces);

} // namespace gr::jscc::modem
