// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates the carrier, the gain and the noise of BPSK symbols of which only some are known.
#pragma once

#include "modem/channel.h"
#include "modem/frequency.h"

namespace gr::jscc::modem {

/*!
 * Two models compete. In the steady one the frequency drifts and jumps (frequency.h), the phase
 * wanders (phase.h) and the levels step (levels.h). It loses almost nothing in white noise. The
 * fading one (fading.h) is fitted too if the steady one leaves signs of fading, and wins if it
 * predicts each symbol better from the others.
 */
class channel_estimator
{
public:
    /*!
     * \p symbols are the matched filter's, at any scale, within 0.06 of the right frequency.
     * \p known is as in bpsk.h, and \p esn0 is a guess, as a ratio.
     */
    channel_estimate estimate(const std::vector<sample>& symbols,
                              const std::vector<float>& known,
                              double esn0,
                              const drift_limits& limits);

private:
    frequency_tracker d_tracker;
};

} // namespace gr::jscc::modem
