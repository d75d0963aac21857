// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates when the symbols lie, from all of them at once.
#pragma once

#include "modem/channel.h"

namespace gr::jscc::modem {

constexpr double max_clock_error = 500e-6;

//! Symbol n lies delay + n·clock_error symbols later than it was sampled.
struct timing_error {
    double delay = 0;
    double clock_error = 0;
};

/*!
 * One step of Fisher scoring towards the maximum-likelihood timing. The log-likelihood's slope for
 * one symbol's delay is its soft decision times the slope of Re r (see bpsk.h), and a line through
 * those is fitted by weighted least squares.
 *
 * \p slopes are the derivatives of \p symbols, which were sampled with \p clock_error.
 */
timing_error estimate_timing(const std::vector<sample>& symbols,
                             const std::vector<sample>& slopes,
                             const std::vector<float>& known,
                             const channel_estimate& channel,
                             double clock_error);

} // namespace gr::jscc::modem
