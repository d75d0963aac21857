// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a gain that fades, with a direct path or without.
#pragma once

#include "modem/channel.h"

namespace gr::jscc::modem {

/*!
 * Rician fading. The gain is a nearly constant direct path, plus scatter that is a second-order
 * autoregressive process, so a Kalman smoother can estimate it. Known symbols are its measurements.
 * An unknown symbol is a mixture of two, which expectation propagation replaces with the one that
 * has the same effect. The Doppler spread and the scatter's share are the likeliest of a few.
 *
 * \p symbols have had their mean frequency removed, and \p known is as in bpsk.h. The estimate
 * starts from a guess of the signal's power, and of the noise's at each symbol.
 */
channel_fit fit_fading(const std::vector<sample>& symbols,
                       const std::vector<float>& known,
                       double signal_power,
                       const std::vector<float>& noise_powers);

} // namespace gr::jscc::modem
