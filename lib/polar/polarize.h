// SPDX-License-Identifier: GPL-3.0-or-later
// The recursion that every construction shares.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace gr::jscc {

//! Neighbouring codeword positions that see the same channel.
template <typename Channel>
struct channel_run {
    size_t count;
    Channel channel;
};

/*!
 * Calls \p visit with each bit channel, in order. \p worse and \p better combine two channels as
 * the two steps of the transform do.
 *
 * Puncturing, shortening and systematic positions give a few runs in natural order, and halving
 * never adds one. So this makes O(length) combinations, not O(length · log length).
 */
template <typename Channel, typename Worse, typename Better, typename Visit>
void polarize(const std::vector<channel_run<Channel>>& runs,
              const Worse& worse,
              const Better& better,
              const Visit& visit)
{
    std::vector<size_t> ends;
    ends.reserve(runs.size());
    for (const auto& run : runs)
        ends.push_back((ends.empty() ? 0 : ends.back()) + run.count);
    const auto run_at = [&](size_t position) {
        return std::upper_bound(ends.begin(), ends.end(), position) - ends.begin();
    };
    const size_t half = ends.back() / 2;
    if (half == 0) {
        visit(runs[run_at(0)].channel);
        return;
    }
    std::vector<channel_run<Channel>> first, second;
    for (size_t start = 0; start < half;) {
        const auto a = run_at(start), b = run_at(start + half);
        const size_t end = std::min({ half, ends[a], ends[b] - half });
        first.push_back({ end - start, worse(runs[a].channel, runs[b].channel) });
        second.push_back({ end - start, better(runs[a].channel, runs[b].channel) });
        start = end;
    }
    polarize(first, worse, better, visit);
    polarize(second, worse, better, visit);
}

//! A bit channel's quality under genie-aided SC decoding. Logarithms keep the good ones apart.
struct bit_channel {
    double log_error;
    double log_bhattacharyya;
};

} // namespace gr::jscc
