// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/selection.h"

#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

index_set heavy_rows(const index_set& order, size_t weight)
{
    index_set heavy;
    std::copy_if(order.begin(), order.end(), std::back_inserter(heavy),
                 [&](uint32_t i) { return row_weight(i) >= weight; });
    return heavy;
}

//! The costs of the steps of joint decoding, and the cheapest way through them.
class pairing
{
public:
    pairing(const bit_channels& source, const bit_channels& channel, size_t min_row_weight)
        : d_columns(channel.size())
    {
        d_joint.reserve(source.size() * d_columns);
        for (size_t i = 0; i < source.size(); ++i) {
            d_alone.push_back(row_weight(i) >= min_row_weight ? std::exp(source[i].log_error)
                                                              : forbidden);
            // Two looks at one bit multiply their Bhattacharyya parameters.
            for (const auto& c : channel) {
                const double exponent = -source[i].log_bhattacharyya - c.log_bhattacharyya;
                d_joint.push_back(std::erfc(std::sqrt(std::max(exponent, 0.0))) / 2);
            }
        }
    }

    //! The best sets when each pair earns \p bonus.
    joint_sets solve(double bonus) const
    {
        enum move : uint8_t { freeze, leave_alone, pair };
        const size_t rows = d_alone.size(), width = d_columns + 1;
        std::vector<move> moves(rows * width, leave_alone);
        std::vector<double> before(width, 0), now(width);
        for (size_t i = 0; i < rows; ++i, before.swap(now)) {
            now[0] = before[0] + d_alone[i];
            for (size_t j = 1; j < width; ++j) {
                const double costs[] = { now[j - 1], before[j] + d_alone[i],
                                         before[j - 1] + d_joint[i * d_columns + j - 1] - bonus };
                const double* best = std::min_element(costs, costs + 3);
                now[j] = *best;
                moves[i * width + j] = static_cast<move>(best - costs);
            }
        }
        joint_sets sets;
        for (size_t i = rows, j = d_columns; i > 0;) {
            const move last = moves[(i - 1) * width + j];
            i -= last != freeze;
            j -= last != leave_alone;
            if (last == pair) {
                sets.high_entropy.push_back(i);
                sets.information.push_back(j);
            }
        }
        std::reverse(sets.high_entropy.begin(), sets.high_entropy.end());
        std::reverse(sets.information.begin(), sets.information.end());
        return sets;
    }

    //! Undoes the pair whose loss costs least.
    void drop_pair(joint_sets& sets) const
    {
        std::vector<double> loss;
        loss.reserve(sets.information.size());
        for (size_t k = 0; k < sets.information.size(); ++k) {
            const size_t i = sets.high_entropy[k];
            loss.push_back(d_alone[i] - d_joint[i * d_columns + sets.information[k]]);
        }
        const auto k = std::min_element(loss.begin(), loss.end()) - loss.begin();
        sets.high_entropy.erase(sets.high_entropy.begin() + k);
        sets.information.erase(sets.information.begin() + k);
    }

    static constexpr double forbidden = 1e4;

private:
    size_t d_columns;
    std::vector<double> d_alone;
    std::vector<float> d_joint;
};

} // namespace

index_set by_reliability(const bit_channels& channels)
{
    index_set order(channels.size());
    std::iota(order.rbegin(), order.rend(), 0); // a tie goes to the later index
    std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
        return channels[a].log_error < channels[b].log_error;
    });
    return order;
}

index_set by_row_weight(const bit_channels& channels)
{
    index_set order = by_reliability(channels);
    std::stable_sort(order.begin(), order.end(),
                     [](uint32_t a, uint32_t b) { return row_weight(a) > row_weight(b); });
    return order;
}

double error_bound(const bit_channels& channels, const index_set& order, size_t count)
{
    double sum = 0;
    for (size_t k = 0; k < count; ++k)
        sum += std::exp(channels[order[k]].log_error);
    return sum;
}

size_t rows_of_weight(size_t length, size_t weight)
{
    size_t count = 0;
    for (size_t i = 0; i < length; ++i)
        count += row_weight(i) >= weight;
    return count;
}

size_t choose_row_weight(const bit_channels& source, size_t low_count)
{
    // The heaviest rule that adds less than this to the SC bound, which a short list absorbs.
    constexpr double allowance = 0.25;
    const index_set order = by_reliability(source);
    const double limit = error_bound(source, order, low_count) + allowance;
    size_t weight = 1;
    for (; weight < source.size(); weight *= 2) {
        const index_set heavy = heavy_rows(order, 2 * weight);
        if (heavy.size() < low_count || error_bound(source, heavy, low_count) > limit)
            break;
    }
    return weight;
}

index_set high_entropy_set(const bit_channels& source, size_t low_count, size_t min_row_weight)
{
    index_set low = heavy_rows(by_reliability(source), min_row_weight);
    low.resize(low_count);
    const bit_vector is_low = membership(low, source.size());
    index_set high;
    for (size_t i = 0; i < source.size(); ++i)
        if (!is_low[i])
            high.push_back(i);
    return high;
}

joint_sets choose_jointly(const bit_channels& source,
                          const bit_channels& channel,
                          size_t min_row_weight,
                          std::optional<size_t> pair_count)
{
    const pairing costs(source, channel, min_row_weight);
    joint_sets sets = costs.solve(0);
    if (!pair_count || sets.information.size() == *pair_count)
        return sets;
    // Find the least bonus that buys enough pairs. It may buy a few too many.
    const auto bonus = [](double x) { return 1e-12 * std::sinh(x); };
    double low = -30, high = 40;
    for (int i = 0; i < 20; ++i) {
        const double middle = (low + high) / 2;
        (costs.solve(bonus(middle)).information.size() < *pair_count ? low : high) = middle;
    }
    sets = costs.solve(bonus(high));
    while (sets.information.size() > *pair_count)
        costs.drop_pair(sets);
    return sets;
}

} // namespace gr::jscc
