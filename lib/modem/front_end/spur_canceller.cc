// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/spur_canceller.h"

#include "modem/front_end/erasure.h"

#include <algorithm>

namespace gr::jscc::modem {
namespace {

//! Short enough for the blanker to erase the one in which a spur keys on.
constexpr size_t cell_symbols = 32;
//! The share of the power in one symbol rate that a subtraction may add by chance.
constexpr float harmless = 0.3;
//! How far a spur may move from frame to frame and still be reported as one.
constexpr double max_wander = 0.05;

} // namespace

spur_canceller::spur_canceller(size_t samples_per_symbol, double bandwidth)
    : d_samples_per_symbol(samples_per_symbol),
      d_finder(std::make_shared<spur_finder>(samples_per_symbol, bandwidth)),
      d_held(d_finder->frame_length() / 2, erasure), d_interference(d_finder->frame_length())
{
}

void spur_canceller::process(std::vector<sample>& samples)
{
    const size_t hop = d_finder->frame_length() / 2;
    d_held.insert(d_held.end(), samples.begin(), samples.end());
    samples.clear();
    size_t start = 0;
    for (; start + 2 * hop <= d_held.size(); start += hop) {
        std::vector<spur> found = d_finder->find(&d_held[start], d_interference.data());
        if (d_started) { // the first half frame lies before the stream
            samples.insert(samples.end(), &d_held[start], &d_held[start + hop]);
            if (!found.empty() || !d_earlier[0].empty())
                subtract(&samples[samples.size() - hop], hop);
        }
        d_started = true;
        std::copy_n(&d_interference[hop], hop, d_interference.begin());
        std::fill_n(&d_interference[hop], hop, 0);
        record(std::move(found));
    }
    d_held.erase(d_held.begin(), d_held.begin() + start);
}

//! The estimate of a spur that keys on or off spreads over its frame. Where it adds power, it is
//! not used.
void spur_canceller::subtract(sample* samples, size_t count) const
{
    const size_t length = cell_symbols * d_samples_per_symbol;
    for (size_t first = 0; first < count; first += length) {
        float before = 0, after = 0;
        for (size_t i = first; i < first + length; i++) {
            before += std::norm(or_zero(samples[i]));
            after += is_erasure(samples[i]) ? 0 : std::norm(samples[i] - d_interference[i]);
        }
        if (after <= before * (1 + harmless / d_samples_per_symbol))
            for (size_t i = first; i < first + length; i++)
                samples[i] = is_erasure(samples[i]) ? erasure : samples[i] - d_interference[i];
    }
}

void spur_canceller::record(std::vector<spur> found)
{
    size_t lasting = 0;
    for (const spur& now : found) {
        const auto is_same = [&](const spur& then) {
            return std::abs(then.frequency - now.frequency) < max_wander;
        };
        const auto saw_it = [&](const std::vector<spur>& frame) {
            return std::any_of(frame.begin(), frame.end(), is_same);
        };
        if (!std::all_of(d_earlier.begin(), d_earlier.end(), saw_it))
            continue;
        lasting++;
        if (now.level > d_strongest.level)
            d_strongest = now;
    }
    d_most = std::max(d_most, lasting);
    d_earlier = { std::move(found), std::move(d_earlier[0]) };
}

} // namespace gr::jscc::modem
