// SPDX-License-Identifier: GPL-3.0-or-later
// When a decoder may deliver a message. The construction must know, since that costs energy.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace gr::jscc {

//! A code reaches its `fer` with lists of up to this size.
constexpr size_t design_list_size = 128;

// The parts of `undetected` that go to the guess that a message stands alone, and to each other
// guess: that it is a key, or refers to one of four. JSCC_KIND_DIGITS makes up for their ratio.
constexpr double share_alone = 1.0 / 2, share_of_kind = 1.0 / 8;

/*!
 * The highest odds of being wrong at which a message is delivered.
 *
 * With the threshold τ, the share of messages that arrive wrong is E[odds; odds ≤ τ]. The
 * logarithm of the odds is a sum over all symbols, and so nearly normal. Its density is then at
 * most 1 / √(2π·variance), and the share at most τ times that. The same holds for noise.
 *
 * The margin covers the decoder's several looks at a message. The cap is for long codes, whose
 * odds depend on the list and spread less. Both are measured: see docs/guides/message-codes.md.
 */
inline double allowed_error_odds(double undetected, double evidence_variance)
{
    constexpr double margin = 1.3, cap = 16;
    const double spread = std::sqrt(2 * M_PI * evidence_variance);
    return std::min(undetected * std::clamp(spread / margin, 1.0, cap), 1.0);
}

} // namespace gr::jscc
