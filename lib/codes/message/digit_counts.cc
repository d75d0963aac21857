// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/message/digit_counts.h"

#include "codes/message/sender/jscc_code.h"
#include "models/sender/jscc_model.h"

#include <numeric>

namespace gr::jscc {

namespace {

// The future is not like the past. So beside the sample's own histogram stand a blurred one, and a
// tail in which each octave of digit counts is equally likely.
constexpr double share_as_sampled = 0.6, share_blurred = 0.33, share_of_tail = 0.07;
//! The standard deviation of that blur, in ln of the count.
constexpr double blur = 0.15;
//! Keeps the blur and the tail finite near a count of 0.
constexpr double offset = 8;
//! Most links use no keys, so the histogram with keys counts for less.
constexpr double weight_of_keyed = 0.3;

double sum_of(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0);
}

//! Adds \p part, scaled to the sum \p share, unless it is empty.
void add(std::vector<double>& total,
         const std::vector<double>& part,
         double share,
         size_t shift = 0)
{
    const double sum = sum_of(part);
    for (size_t b = 0; sum > 0 && b < part.size() && b + shift < total.size(); ++b)
        total[b + shift] += share * part[b] / sum;
}

std::vector<double> blurred(const std::vector<double>& counts)
{
    std::vector<double> result(counts.size());
    for (size_t b = 0; b < counts.size(); ++b) {
        if (counts[b] == 0)
            continue;
        const double centre = static_cast<double>(b) + offset, reach = std::exp(4 * blur);
        const auto first = static_cast<size_t>(std::max(centre / reach - offset, 0.0));
        const auto end = std::min(static_cast<size_t>(centre * reach - offset) + 1, counts.size());
        for (size_t to = first; to < end; ++to) {
            const double there = static_cast<double>(to) + offset;
            result[to] +=
                counts[b] * std::exp(-std::pow(std::log(there / centre) / blur, 2) / 2) / there;
        }
    }
    return result;
}

std::vector<double> normalised(std::vector<double> values)
{
    const double sum = sum_of(values);
    for (double& value : values)
        value /= sum;
    return values;
}

} // namespace

size_t most_digits_of(size_t max_length)
{
    return JSCC_ESCAPE_BITS + jscc_plain_bits(max_length) + JSCC_KIND_DIGITS;
}

std::vector<double> expected_digit_counts(const model_statistics& sample, size_t most)
{
    std::vector<double> sampled(most + 1), tail(most + 1), total(most + 1);
    add(sampled, sample.alone, 1 - weight_of_keyed);
    // A sender ignores a key that does not help, so the keyed histogram matters only if it is
    // lower.
    const auto mean = [](const std::vector<double>& counts) {
        double sum = 0;
        for (size_t b = 0; b < counts.size(); ++b)
            sum += static_cast<double>(b) * counts[b];
        return sum / std::max(sum_of(counts), 1e-9);
    };
    if (mean(sample.keyed) + JSCC_KIND_DIGITS < mean(sample.alone))
        add(sampled, sample.keyed, weight_of_keyed, JSCC_KIND_DIGITS);
    for (size_t b = 0; b <= most; ++b)
        tail[b] = 1 / (static_cast<double>(b) + offset);
    add(total, sampled, share_as_sampled);
    add(total, blurred(sampled), share_blurred);
    add(total, tail, share_of_tail);
    return normalised(total);
}

size_t usual_digits(const model_statistics& sample, size_t most)
{
    double above = sum_of(sample.alone);
    const double rare = 0.01 * above;
    for (size_t b = 0; b < std::min(sample.alone.size(), most) && rare > 0; ++b)
        if ((above -= sample.alone[b]) <= rare)
            return b;
    return most;
}

/*!
 * The longest numbers set a rung's length, so nearly all of the prior is spread evenly over the
 * numbers, of which those are half. The rest is even over the digit counts, which lets shorter
 * numbers through a weaker channel.
 */
std::vector<double> rung_prior(size_t span)
{
    constexpr double share_of_counts = 0.1;
    std::vector<double> by_number(span), prior(span, share_of_counts / static_cast<double>(span));
    for (size_t i = 0; i < span; ++i)
        by_number[i] = std::exp2(static_cast<double>(i) - static_cast<double>(span));
    add(prior, by_number, 1 - share_of_counts);
    return prior;
}

void assign_priors(std::vector<rung>& rungs,
                   const model_statistics& sample,
                   const link_goals& goals)
{
    const std::vector<double> expected = expected_digit_counts(sample, rungs.back().most_digits());
    size_t least = 0;
    for (rung& step : rungs) {
        const size_t end = step.most_digits() + 1;
        step.least_digits = least;
        step.digit_count_prior = goals.slot != 0 ? expected : rung_prior(end - least);
        step.share = std::accumulate(expected.begin() + least, expected.begin() + end, 0.0);
        least = end;
    }
}

} // namespace gr::jscc
