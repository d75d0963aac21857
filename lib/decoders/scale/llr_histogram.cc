// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/scale/llr_histogram.h"

#include "polar/gaussian.h"

#include <nlohmann/json.hpp>

#include <array>
#include <cmath>
#include <cstring>

namespace gr::jscc {

namespace {

//! 1 − h(the chance that the sign of an LLR of this size is wrong)
double information_of(double size)
{
    if (size > 20)
        return 1;
    const double odds = std::exp(-size);
    return 1 - (std::log1p(odds) + size * odds / (1 + odds)) / M_LN2;
}

//! The scale at which \p is_too_large starts to hold, to about 1%.
template <typename Test>
double bisect(double least, double most, const Test& is_too_large)
{
    while (most > 1.02 * least) {
        const double middle = std::sqrt(least * most);
        (is_too_large(middle) ? most : least) = middle;
    }
    return std::sqrt(least * most);
}

//! Of the scale's logarithm. From 0.15 to 0.22, ranked-128 makes about as many errors.
constexpr double prior_deviation = 0.18, prior_corner = 0.25;

} // namespace

double scale_prior::metric(double scale) const
{
    const double distance = std::abs(std::log(scale / usual)),
                 inner = std::min(distance, prior_corner);
    return inner * (distance - inner / 2) / (prior_deviation * prior_deviation);
}

double scale_prior::slope(double scale) const
{
    return std::clamp(std::log(scale / usual), -prior_corner, prior_corner) /
           (prior_deviation * prior_deviation);
}

llr_histogram::llr_histogram(const float* values, size_t count) : d_values(values), d_count(count)
{
    // A float's exponent and the first bit of its fraction number the half octaves.
    constexpr int other_bits = 22;
    std::array<bin, 512> all{};
    for (size_t i = 0; i < count; ++i) {
        const float size = std::abs(values[i]);
        d_certain += std::isinf(size) ? 1 : 0;
        if (!std::isnormal(size))
            continue;
        uint32_t bits = 0;
        std::memcpy(&bits, &size, sizeof bits);
        all[bits >> other_bits].count += 1;
        all[bits >> other_bits].size += size;
    }
    for (const bin& own : all)
        if (own.count > 0)
            d_bins.push_back({ own.count, own.size / own.count });
}

double llr_histogram::information(double scale) const
{
    auto sum = static_cast<double>(d_certain);
    for (const bin& own : d_bins)
        sum += own.count * information_of(scale * own.size);
    return sum / static_cast<double>(d_count);
}

double llr_histogram::scale_for(double information) const
{
    if (d_bins.empty())
        return 1;
    // However many values are certain, the others must say something.
    const double least = this->information(0), room = this->information(HUGE_VAL) - least;
    const double wanted =
        std::clamp(information, least + room * information / 2, least + 0.99 * room);
    return bisect(0.01 / d_bins.back().size, 20 / d_bins.front().size,
                  [&](double scale) { return this->information(scale) > wanted; });
}

double llr_histogram::likeliest_scale(const uint8_t* codeword,
                                      const scale_prior& prior,
                                      double least,
                                      double most) const
{
    double contradicted = 0;
    for (size_t i = 0; i < d_count; ++i) {
        const float against = d_values[i] * static_cast<float>(1 - 2 * codeword[i]);
        contradicted += against > 0 && std::isfinite(against) ? against : 0;
    }
    return bisect(least, most, [&](double scale) {
        double predicted = 0;
        for (const bin& own : d_bins)
            predicted += own.count * own.size / (1 + std::exp(scale * own.size));
        return scale * (contradicted - predicted) + prior.slope(scale) > 0;
    });
}

double design_information(const code& code, double offset_db)
{
    const auto parameters = nlohmann::json::parse(code.parameters());
    const auto esn0 = parameters.find("design_esn0");
    if (esn0 == parameters.end() || !esn0->is_number())
        return 0.5;
    const double mean = awgn_mean(esn0->get<double>() + offset_db), deviation = std::sqrt(2 * mean);
    double sum = 0, weights = 0;
    for (int step = -50; step <= 50; ++step) { // to five standard deviations
        const double z = step / 10.0, weight = std::exp(-z * z / 2);
        sum += weight * information_of(std::abs(mean + deviation * z));
        weights += weight;
    }
    return sum / weights;
}

} // namespace gr::jscc
