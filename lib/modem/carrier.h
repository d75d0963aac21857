// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the carrier of BPSK symbols of which only some are known.
//
// Far below 0 dB no decision is good enough to feed back, so all of this is feed-forward: every
// symbol, known or not, adds to the likelihood of the phase in its segment.
#pragma once

#include "modem/format.h"

namespace gr::jscc::modem {

//! A received symbol is ±amplitude, plus complex noise of this variance.
struct levels {
    float amplitude = 0;
    float noise = 1;

    float esn0() const { return amplitude * amplitude / noise; }
    //! The LLR of a symbol whose real part is 1.
    float llr_scale() const { return 4 * amplitude / noise; }
};

// Below, `known` holds each symbol that is known, as ±1, and 0 for the others. It may be longer
// than `symbols`.

//! The mean of each symbol, given its real part and what is known.
std::vector<float>
soft_symbols(const std::vector<sample>& symbols, const std::vector<float>& known, levels level);

//! Improves an estimate of the levels, from symbols whose phase has been removed.
levels
refine_levels(const std::vector<sample>& symbols, const std::vector<float>& known, levels level);

//! Multiplies item n by exp(−2πi·frequency·n).
void remove_frequency(std::vector<sample>& items, double frequency);

//! The likeliest frequency, in cycles a symbol, within two cycles over all the symbols.
double estimate_frequency(const std::vector<sample>& symbols,
                          const std::vector<float>& known,
                          levels level);

//! The factor that turns each symbol onto the real axis. The phase may wander at any slow rate.
std::vector<sample>
track_phase(const std::vector<sample>& symbols, const std::vector<float>& known, levels level);

} // namespace gr::jscc::modem
