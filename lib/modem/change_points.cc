// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/change_points.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::jscc::modem {
namespace {

constexpr size_t first_length = 16;
//! In nats. The best cuts in some thousand items of steady noise gain about 9.
constexpr double significant = 14;

double cost(double size, double mean)
{
    return size * std::log(mean + std::numeric_limits<float>::min());
}

stretch merged(const stretch& a, const stretch& b)
{
    return { a.begin, b.end, (a.mean * a.size() + b.mean * b.size()) / (a.size() + b.size()) };
}

double merging_loss(const stretch& a, const stretch& b)
{
    const stretch both = merged(a, b);
    return cost(both.size(), both.mean) - cost(a.size(), a.mean) - cost(b.size(), b.mean);
}

//! Merges each pair that loses under \p limit, and less than the next pair would.
void merge_alike(std::vector<stretch>& parts, double limit)
{
    for (size_t before = 0; parts.size() != before;) {
        before = parts.size();
        std::vector<double> losses(before, HUGE_VAL);
        for (size_t i = 0; i + 1 < before; i++)
            losses[i] = merging_loss(parts[i], parts[i + 1]);
        size_t count = 0;
        for (size_t i = 0; i < before; i++) {
            const bool merges = losses[i] < limit && losses[i] <= losses[i + 1] + limit / 2;
            parts[count++] = merges ? merged(parts[i], parts[i + 1]) : parts[i];
            i += merges ? 1 : 0;
        }
        parts.resize(count);
    }
}

double mean_of(const std::vector<float>& powers, size_t begin, size_t end)
{
    return std::accumulate(powers.begin() + begin, powers.begin() + end, 0.0) / (end - begin);
}

//! Moves the border between two stretches to the likeliest item nearby.
void place_border(const std::vector<float>& powers, stretch& a, stretch& b)
{
    const double left = a.mean + std::numeric_limits<float>::min();
    const double right = b.mean + std::numeric_limits<float>::min();
    const size_t first = a.end - std::min(2 * first_length, a.size() - 1);
    const size_t last = b.begin + std::min(2 * first_length, b.size() - 1);
    const double offset = std::log(right / left), slope = 1 / right - 1 / left;
    double gain = 0, best = 0;
    a.end = first;
    for (size_t n = first; n < last; n++)
        if ((gain += offset + slope * powers[n]) > best) {
            best = gain;
            a.end = n + 1;
        }
    b.begin = a.end;
    a.mean = mean_of(powers, a.begin, a.end);
    b.mean = mean_of(powers, b.begin, b.end);
}

} // namespace

std::vector<stretch> steady_stretches(const std::vector<float>& powers)
{
    std::vector<stretch> parts;
    for (size_t begin = 0; begin < powers.size(); begin += first_length) {
        const size_t end = std::min(begin + first_length, powers.size());
        parts.push_back({ begin, end, mean_of(powers, begin, end) });
    }
    // The most alike go first, so that a weak step is judged between long stretches.
    for (const double limit : { significant / 16, significant / 4, significant })
        merge_alike(parts, limit);
    for (size_t i = 0; i + 1 < parts.size(); i++)
        place_border(powers, parts[i], parts[i + 1]);
    merge_alike(parts, significant);
    return parts;
}

} // namespace gr::jscc::modem
