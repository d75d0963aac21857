// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a phase that wanders.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

//! For each segment, the mean of e^−iθ. It is shorter than 1 where the phase θ is uncertain.
struct phase_track {
    static constexpr size_t segment_length = 32; //!< Symbols that share one phase.

    std::vector<sample> rotations;
    //! From the other segments alone, so that a segment can test it.
    std::vector<sample> predictions;
    //! The variance of the phase's step from one segment to the next, in square radians.
    float wander = 0;
};

/*!
 * Far below 0 dB no decision is good enough to feed back to a loop. So the phase is a hidden Markov
 * chain, a random walk on a grid, and the forward-backward algorithm gives its distribution from
 * every symbol, known or not. The walk's rate is the likeliest of a few.
 *
 * \p r and \p known are as in bpsk.h. Scale \p r as for an Es/N0 of at most max_tracking_esn0.
 */
phase_track track_phase(const std::vector<sample>& r, const std::vector<float>& known);

//! Above 10 dB the likelihood would be narrower than the grid of phases.
constexpr float max_tracking_esn0 = 10;

} // namespace gr::jscc::modem
