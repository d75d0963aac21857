// SPDX-License-Identifier: GPL-3.0-or-later
// The prior of a number that is usually small, as odds for each of its binary digits.
#pragma once

#include "decoders/list/schedule.h"
#include "polar/transform.h"

namespace gr::jscc {

/*!
 * Gives the steps at \p positions, which decide a number's digits from the lowest up, its prior.
 * \p prior holds P(the number has b digits), for b from 0 to their count. None may be 0.
 */
void add_digit_prior(schedule& plan, const index_set& positions, const std::vector<double>& prior);

} // namespace gr::jscc
