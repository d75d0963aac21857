// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/density.h"

#include "polar/gaussian.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::jscc {

namespace {

constexpr size_t bin_count = 96;
constexpr double smallest = 1e-300;

//! Collects BSCs in bins of LLR, which are narrow near 0 and widen from there.
class merger
{
public:
    //! Adds an output that has these joint probabilities with the two inputs.
    void add(double a, double b)
    {
        const double low = std::min(a, b), high = std::max(a, b);
        // The difference of two doubles' bit patterns is their log ratio to within 0.06 nats.
        // Only the tightness of the bound depends on it.
        const auto log2_ratio = static_cast<float>(pattern(high) - pattern(low)) * 0x1p-52F;
        const float root = std::sqrt(log2_ratio);
        const auto bin = static_cast<size_t>(bin_count * root / (root + 7));
        d_mass[bin] += low + high;
        d_error[bin] += low;
    }

    density merged() const
    {
        double total = 0; // 1 but for rounding, which each level would otherwise double
        for (const double mass : d_mass)
            total += mass;
        density result;
        for (size_t i = 0; i < bin_count; ++i)
            if (d_mass[i] > smallest)
                result.parts.push_back({ d_mass[i] / total, d_error[i] / d_mass[i] });
        return result;
    }

private:
    static int64_t pattern(double x)
    {
        int64_t bits;
        std::memcpy(&bits, &x, sizeof bits);
        return bits;
    }

    std::array<double, bin_count> d_mass{}, d_error{};
};

//! Calls \p add with the mass and both crossovers of each pair of parts.
template <typename Add>
void for_each_pair(const density& a, const density& b, const Add& add)
{
    const bool same = &a == &b;
    for (size_t i = 0; i < a.parts.size(); ++i)
        for (size_t j = same ? i : 0; j < b.parts.size(); ++j)
            add(a.parts[i].mass * b.parts[j].mass * (same && j != i ? 2 : 1), a.parts[i].crossover,
                b.parts[j].crossover);
}

} // namespace

density density::bsc(double crossover) { return { { { 1, std::min(crossover, 1 - crossover) } } }; }

density density::awgn(double esn0)
{
    const double mean = awgn_mean(esn0), scale = 2 * std::sqrt(mean);
    const auto above = [&](double l, double centre) { return std::erfc((l - centre) / scale) / 2; };
    const auto below = [&](double l) { return above(mean, l); };
    constexpr int slices = 4000;
    const double top = mean + 6 * scale;
    merger bins;
    for (int i = 0; i < slices; ++i) {
        const double from = top * i * i / slices / slices;
        const double to = top * (i + 1) * (i + 1) / slices / slices;
        bins.add(std::abs(below(to) - below(from)),
                 std::abs(above(from, -mean) - above(to, -mean)));
    }
    return bins.merged();
}

density density::mixture(const std::vector<part>& parts)
{
    merger bins;
    for (const auto& [mass, crossover] : parts)
        bins.add(mass * crossover, mass * (1 - crossover));
    return bins.merged();
}

density density::worse(const density& a, const density& b)
{
    merger bins;
    for_each_pair(a, b, [&](double mass, double p, double q) {
        const double flipped = p * (1 - q) + q * (1 - p);
        bins.add(mass * flipped, mass * (1 - flipped));
    });
    return bins.merged();
}

density density::better(const density& a, const density& b)
{
    merger bins;
    for_each_pair(a, b, [&](double mass, double p, double q) {
        bins.add(mass * p * q, mass * (1 - p) * (1 - q));
        bins.add(mass * p * (1 - q), mass * q * (1 - p));
    });
    return bins.merged();
}

bit_channel density::quality() const
{
    double error = smallest, bhattacharyya = smallest;
    for (const auto& [mass, p] : parts) {
        error += mass * p;
        bhattacharyya += 2 * mass * std::sqrt(p * (1 - p));
    }
    return { std::log(error), std::log(bhattacharyya) };
}

std::vector<bit_channel> density_evolution(const std::vector<channel_run<density>>& inputs,
                                           const std::function<void(size_t)>& progress)
{
    std::vector<bit_channel> channels;
    polarize(inputs, density::worse, density::better, [&](const density& channel) {
        channels.push_back(channel.quality());
        if (progress)
            progress(channels.size());
    });
    return channels;
}

} // namespace gr::jscc
