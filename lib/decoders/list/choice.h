// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses among a list's survivors, and estimates how likely the choice is to be wrong.
#pragma once

#include "decoders/list/engine.h"

#include <algorithm>
#include <cmath>

namespace gr::jscc {

/*!
 * The odds that some other codeword than \p chosen was sent, by Bayes' rule.
 *
 * A metric is −ln of a path's probability, so each rival in the list that \p passes the code's
 * check adds e^(chosen − rival). The paths that were dropped never met the later frozen bits or
 * the check. A wrong path meets each such bit with probability 1/2, so together they add their
 * probability at the time, halved for each of those bits: \p dropped_metric and \p check_bits.
 *
 * Checks can be slow, so the sum is exact only as far as is needed to compare it with \p allowed.
 */
template <typename Check>
double error_odds(const std::vector<survivor>& paths,
                  std::vector<survivor>::const_iterator chosen,
                  double dropped_metric,
                  unsigned check_bits,
                  double allowed,
                  const Check& passes)
{
    constexpr double negligible = 1e-2; // a rival below this share of `allowed` is not checked
    const double reach = chosen->metric - std::log(negligible * allowed);
    double odds = std::exp(chosen->metric - dropped_metric - check_bits * M_LN2);
    for (auto rival = chosen + 1; rival != paths.end() && rival->metric < reach && odds <= allowed;
         ++rival)
        if (passes(*rival))
            odds += std::exp(chosen->metric - rival->metric);
    return odds;
}

} // namespace gr::jscc
