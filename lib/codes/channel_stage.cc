// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/channel_stage.h"

#include "polar/density.h"
#include "polar/gaussian.h"

#include <cmath>

namespace gr::jscc {

namespace {

template <typename Channel>
std::vector<channel_run<Channel>>
inputs(const channel_stage& stage, Channel erased, Channel sent, Channel known)
{
    return { { stage.punctured, std::move(erased) },
             { stage.sent_length(), std::move(sent) },
             { stage.shortened, std::move(known) } };
}

} // namespace

double cutoff_esn0(double rate)
{
    const double esn0 = -std::log(std::exp2(1 - std::clamp(rate, 1e-5, 0.99)) - 1);
    return std::round(100 * std::log10(esn0)) / 10;
}

void refuse_punctured(const std::string& name, const index_set& set, size_t punctured)
{
    for (const uint32_t i : set)
        if (i < punctured)
            refuse("an index of " + name, i, "at least ", punctured,
                   ", since puncturing erases those below");
}

void channel_stage::encode(const uint8_t* message, uint8_t* sent) const
{
    thread_local bit_vector scratch;
    scratch.assign(length + positions.size(), 0);
    uint8_t* const word = scratch.data();
    uint8_t* const block = word + length;
    std::copy_n(message, message_length(), block);
    check.write(block, message_length(), block + message_length());
    if (systematic) {
        systematic_encode(block, positions, word, length);
    } else {
        const uint8_t* bit = block;
        for (const uint32_t i : positions)
            word[i] = *bit++;
        pac.apply(word, length - shortened);
        polar_transform(word, length);
    }
    std::copy_n(word + punctured, sent_length(), sent);
}

void channel_stage::extract(uint8_t* word, uint8_t* message_and_crc) const
{
    pac.undo(word, length - shortened);
    for (const uint32_t i : positions)
        *message_and_crc++ = word[i];
}

bit_channels gaussian_bit_channels(const channel_stage& stage, double esn0)
{
    bit_channels channels =
        gaussian_approximation(inputs(stage, 0.0, awgn_mean(esn0), certain_mean));
    channels.resize(stage.length - stage.shortened);
    return channels;
}

std::string read_construction(fields& in,
                              const std::string& name,
                              const std::string& set_name,
                              std::vector<std::string> allowed)
{
    if (in.stored())
        allowed.emplace_back("given");
    else if (in.has(set_name))
        allowed = { "given" };
    return in.choice(name, allowed, allowed.front());
}

channel_design::channel_design(fields& in,
                               channel_stage& stage,
                               size_t sent_length,
                               size_t load,
                               std::string set_name,
                               const std::string& extra)
    : d_in(in), d_stage(stage), d_set_name(std::move(set_name))
{
    std::vector<std::string> constructions = { "gaussian", "density-evolution", "reed-muller" };
    if (!extra.empty())
        constructions.push_back(extra);
    d_construction = read_construction(in, "construction", d_set_name, constructions);
    d_esn0 = in.number("design_esn0", least_esn0, most_esn0,
                       cutoff_esn0(static_cast<double>(load) / static_cast<double>(sent_length)));

    stage.length = ceil_power_of_two(sent_length);
    const size_t unsent = stage.length - sent_length;
    if (unsent == 0 && !in.has("rate_matching"))
        return;
    const auto match = [&](const std::string& how) {
        stage.match_rate(sent_length, how == "puncture");
    };
    const auto bound = [&](const std::string& how) {
        match(how);
        const bit_channels channels = qualities();
        return error_bound(channels, by_reliability(channels), load);
    };
    std::string better; // stays empty, and so required, beside an explicit set
    if (must_construct() && !in.has("rate_matching"))
        better = bound("puncture") < bound("shorten") ? "puncture" : "shorten";
    match(in.choice("rate_matching", { "puncture", "shorten" }, better));
    if (stage.punctured != 0)
        in.identify("punctured", stage.punctured);
}

bit_channels channel_design::qualities() const
{
    if (d_construction != "density-evolution")
        return gaussian_bit_channels(d_stage, d_esn0);
    bit_channels channels = density_evolution(
        inputs(d_stage, density::bsc(0.5), density::awgn(d_esn0), density::bsc(0)));
    channels.resize(d_stage.length - d_stage.shortened);
    return channels;
}

index_set channel_design::best(size_t count) const
{
    const bit_channels channels = qualities();
    index_set order =
        d_construction == "reed-muller" ? by_row_weight(channels) : by_reliability(channels);
    const auto erased = [&](uint32_t i) { return i < d_stage.punctured; };
    order.erase(std::remove_if(order.begin(), order.end(), erased), order.end());
    order.resize(count);
    return order;
}

void channel_design::read_positions(size_t count, bool sort) const
{
    d_stage.positions = d_in.indices(d_set_name, d_stage.length - d_stage.shortened,
                                     d_construction != "given", sort);
    if (d_stage.positions.size() != count)
        refuse("the size of " + d_set_name, d_stage.positions.size(), count,
               ": one index for each bit that the channel code carries, CRCs included");
    refuse_punctured(d_set_name, d_stage.positions, d_stage.punctured);
}

} // namespace gr::jscc
