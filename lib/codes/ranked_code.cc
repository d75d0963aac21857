// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ranked_code.h"

#include "codes/family.h"

#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

//! Ranking takes time and memory that grow as the square of this.
constexpr size_t max_ranked_length = 16384;

//! The share of the prior that is spread over all digit counts, so that no block is impossible.
constexpr double tail = 1e-5;

std::vector<double> binomial_weights(size_t n, double p)
{
    std::vector<double> weights;
    double log_weight = static_cast<double>(n) * std::log1p(-p);
    for (size_t w = 0; w <= n; ++w) {
        weights.push_back(std::exp(log_weight));
        log_weight += std::log(static_cast<double>(n - w) / static_cast<double>(w + 1)) +
                      std::log(p) - std::log1p(-p);
    }
    return weights;
}

//! Reads the source model: the distribution of block weights after masking, and the mask.
std::vector<double> read_model(fields& in, size_t n, index_set& mask)
{
    if (!in.has("weight_distribution")) {
        const double p = in.probability("p");
        mask.resize(p > 0.5 ? n : 0);
        std::iota(mask.begin(), mask.end(), 0);
        in.identify("inverted", p > 0.5);
        return binomial_weights(n, std::min(p, 1 - p));
    }
    if (in.has("p"))
        in.probability("p"); // only describes the data, for limits and simulations
    std::vector<double> weights = in.weights("weight_distribution", n + 1);
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    if (std::abs(sum - 1) > 1e-3)
        refuse("the sum of weight_distribution", sum, "1");
    if (!in.has("mask"))
        in.supply("mask", {});
    mask = in.indices("mask", n, false);
    return weights;
}

/*!
 * The number of digits that all but one block in a thousand fit in. The flat tail of a learned
 * distribution is left out: from a small sample it is heavy enough to ask for every digit.
 */
size_t usual_digit_count(const ranking& numbers, std::vector<double> weights)
{
    const double flat = *std::min_element(weights.begin(), weights.end());
    if (flat * static_cast<double>(weights.size()) < 0.9)
        for (double& share : weights)
            share -= flat;
    const std::vector<double> prior = numbers.digit_count_distribution(weights);
    size_t count = prior.size() - 1;
    for (double above = prior[count]; count > 1 && above < 1e-3; above += prior[count])
        --count;
    return count;
}

code::sptr read(fields& in)
{
    channel_stage stage;
    const size_t n = in.integer("source_length", 1, max_ranked_length);
    const size_t channel_length = in.integer("channel_length", 1, max_frame_length);
    stage.check = in.checksum("crc", 8);
    if (channel_length <= stage.check.width)
        refuse("channel_length", channel_length, "more than crc, ", stage.check.width);
    stage.pac = in.polynomial("polynomial", "1011011");

    if (in.has("design_list_size"))
        in.integer("design_list_size", 1, max_list_size);

    index_set mask;
    const size_t digit_count = std::min(n, channel_length - stage.check.width);
    ranking numbers(n, digit_count);
    const std::vector<double> weights = read_model(in, n, mask);
    std::vector<double> prior = numbers.digit_count_distribution(weights);
    for (double& share : prior)
        share = (1 - tail) * share + tail / static_cast<double>(prior.size());

    const size_t count = digit_count + stage.check.width;
    const channel_design design(in, stage, channel_length,
                                usual_digit_count(numbers, weights) + stage.check.width,
                                "positions");
    if (design.must_construct()) {
        index_set order = design.best(count);
        std::rotate(order.begin(), order.begin() + stage.check.width, order.end());
        in.supply("positions", order);
    }
    design.read_positions(count, false);
    return std::make_shared<ranked_code>(n, std::move(mask), std::move(numbers), std::move(prior),
                                         std::move(stage));
}

const code_family family("ranked", read);

} // namespace

bool ranked_code::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    thread_local bit_vector scratch;
    scratch.resize(source_length() + channel.message_length());
    uint8_t* const block = scratch.data();
    uint8_t* const digits = std::copy_n(bits, source_length(), block);
    for (const uint32_t i : d_mask)
        block[i] ^= 1;
    const bool represented = d_ranking.rank(block, digits);
    channel.encode(digits, sent);
    return represented;
}

bool ranked_code::block_of(const uint8_t* digits, uint8_t* bits) const
{
    const bool represented = d_ranking.unrank(digits, bits);
    for (const uint32_t i : d_mask)
        bits[i] ^= 1;
    return represented;
}

} // namespace gr::jscc
