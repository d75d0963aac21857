// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/schemes/digit_prior.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

/*!
 * Appends the odds that \p digit is 0: for a path with a 1 above it, then for one whose highest 1
 * is the nearest decided digit below, then the next, and so on to a path with no 1 at all.
 *
 * A number of b digits has its top digit set, and fair ones below. So it gives a path that agrees
 * with it P(b) · 2^−(digits decided below the top). It agrees if its top digit is the path's
 * highest 1, or is above that and still open. All terms are relative to the halvings below
 * \p digit. The odds about double with each entry, so the last one stands for all beyond it.
 */
void append_odds(const std::vector<double>& prior,
                 const bit_vector& decided,
                 size_t digit,
                 std::vector<float>& odds)
{
    double longer = 0;  // numbers with a higher top digit, which favour neither value
    double scale = 0.5; // below 1e-60, further terms are lost in rounding
    for (size_t top = digit + 1; top < decided.size() && scale > 1e-60; ++top) {
        if (decided[top])
            scale /= 2;
        else
            longer += prior[top + 1] * scale;
    }
    const double one = prior[digit + 1] + longer;

    const size_t end = odds.size() + odds_per_digit;
    odds.push_back(1);
    double open = longer;
    scale = 1;
    for (size_t b = digit + 1; b-- > 0 && odds.size() < end;) {
        if (b > 0 && !decided[b - 1]) {
            open += prior[b] * scale;
            continue;
        }
        scale *= b > 0 ? 2 : 1;
        odds.push_back(static_cast<float>((open + prior[b] * scale) / one));
    }
    odds.resize(end, odds.back());
}

} // namespace

void add_digit_prior(schedule& plan, const index_set& positions, const std::vector<double>& prior)
{
    index_set order(positions.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return positions[a] < positions[b]; });
    bit_vector decided(positions.size());
    for (const uint32_t digit : order) {
        step& now = plan.steps[positions[digit]];
        now.higher = static_cast<int32_t>(std::count(decided.begin() + digit, decided.end(), 1));
        now.index = plan.odds.size();
        append_odds(prior, decided, digit, plan.odds);
        decided[digit] = 1;
    }
    const double sum = std::accumulate(prior.begin(), prior.end(), 0.0);
    for (size_t digits = positions.size() + 1; digits-- > 0;) {
        const size_t fair = std::max<size_t>(digits, 1) - 1; // the top one is always 1
        plan.prior_metrics.push_back(static_cast<double>(fair) * M_LN2 -
                                     std::log(prior[digits] / sum));
    }
}

} // namespace gr::jscc
