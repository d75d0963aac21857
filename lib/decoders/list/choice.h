// SPDX-License-Identifier: GPL-3.0-or-later
// Estimates how likely the choice among a list's survivors is to be wrong, by Bayes' rule.
#pragma once

#include "decoders/list/engine.h"

#include <algorithm>
#include <cmath>

namespace gr::jscc {

/*!
 * The odds that the codeword sent was dropped from the list, against one with this \p metric.
 *
 * The paths that were dropped never met the later frozen bits or the check. A wrong path meets
 * each such bit with probability 1/2, so together they keep their probability at the time, halved
 * for each of those bits: \p dropped_metric and \p check_bits.
 */
inline double dropped_odds(double metric, double dropped_metric, unsigned check_bits)
{
    return std::exp(metric - dropped_metric - check_bits * M_LN2);
}

/*!
 * What dropped_odds() misses in a code without a convolution. There a path that has left the true
 * one can meet nearly all the later frozen bits, and end as a near neighbour of the codeword. All
 * that shows is that the dropped paths had high odds for a while, and their odds at the end, which
 * are \p dropped, come out about a third of the truth. The constants are fitted to counted errors
 * of polar, D-Polar and QSPC codes, with lists of 1, 8 and 32.
 */
inline double
neighbour_odds(double dropped, double peak_log_odds, size_t list_size, unsigned crc_bits)
{
    const double peak = std::max(peak_log_odds, -100.0);
    const double fading = 1 + std::exp(-0.8 * (peak + 4.3)); // very low peaks count for less still
    return 2 * dropped + 0.007 * (1 + 2 / static_cast<double>(list_size)) *
                             std::exp(0.7 * peak - crc_bits * M_LN2) / fading;
}

//! Checks are slow, so odds are exact only within the range that their user cares about.
struct odds_range {
    double least, most = HUGE_VAL;
};

/*!
 * The odds that some other codeword than \p chosen was sent. A metric is −ln of a path's
 * probability, so each rival in the list that \p passes the code's check adds e^(chosen − rival)
 * to the dropped odds. One that is too unlikely to be worth a check adds what it would on average.
 */
template <typename Check>
double error_odds(const std::vector<survivor>& paths,
                  std::vector<survivor>::const_iterator chosen,
                  double dropped_metric,
                  unsigned check_bits,
                  odds_range range,
                  const Check& passes)
{
    constexpr double negligible = 1e-2;
    const double chance_of_passing = std::exp2(-static_cast<double>(check_bits));
    double odds = dropped_odds(chosen->metric, dropped_metric, check_bits);
    for (auto rival = chosen + 1; rival != paths.end() && odds <= range.most; ++rival) {
        const double own = std::exp(chosen->metric - rival->metric);
        if (check_bits != 0 && own > negligible * std::max(odds, range.least))
            odds += passes(*rival) ? own : 0;
        else if (own * chance_of_passing * static_cast<double>(paths.end() - rival) >
                 negligible * odds)
            odds += own * chance_of_passing;
        else
            break;
    }
    return odds;
}

inline float probability_of(double odds) { return static_cast<float>(1 / (1 + 1 / odds)); }
inline double odds_of(float probability) { return probability / (1.0 - probability); }

} // namespace gr::jscc
