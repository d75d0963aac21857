// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/qspc_design.h"

#include "codes/channel_stage.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

const std::string set_name = "information_set";

distribution read_model(fields& in)
{
    if (in.has("side_distribution")) {
        for (const char* name : { "p", "q" })
            if (in.has(name))
                refuse(name, describe(in.take(name)), "left out beside side_distribution");
        return distribution::read(in, "side_distribution");
    }
    const double p = in.probability("p", 0.5);
    const double q = in.take("q").is_null() ? 0.5 : in.number("q", 0, 1);
    return { { (1 - p) * (1 - q), (1 - p) * q, p * q, p * (1 - q) } };
}

//! A source bit is as hard to guess as the input of this symmetric channel.
density source_channel(const distribution& model)
{
    std::vector<density::part> parts;
    for (size_t seen = 0; seen < model.bit(0); ++seen) {
        const double one = model.mass[model.bit(0) + seen], both = model.mass[seen] + one;
        if (both > 0)
            parts.push_back({ both, one / both });
    }
    return density::mixture(parts);
}

//! The Es/N0 at which the sent bits' cutoff rate meets the source's.
double usual_esn0(const qspc_design& design)
{
    const double z = std::exp(source_channel(design.model).quality().log_bhattacharyya);
    const double bits =
        static_cast<double>(design.source_length) * std::log2(1 + z) + design.check.width;
    return cutoff_esn0(bits / static_cast<double>(design.sent_length));
}

} // namespace

kernel read_kernel(fields& in)
{
    const json& value = in.take("kernel");
    if (value.is_null())
        return kernel({ 0b01, 0b11 });
    const size_t size = value.is_array() ? value.size() : 0;
    const auto bit = [](const json& x) -> double {
        return x.is_boolean() ? x.get<bool>() : x.is_number() ? x.get<double>() : -1;
    };
    const auto is_bit = [&](const json& x) { return bit(x) == 0 || bit(x) == 1; };
    const auto is_row = [&](const json& row) {
        return row.is_array() && row.size() == size && std::all_of(row.begin(), row.end(), is_bit);
    };
    if (size < 2 || size > kernel::max_size || !std::all_of(value.begin(), value.end(), is_row))
        refuse("kernel", describe(value), "a square matrix of 0 and 1, with 2 to ",
               kernel::max_size, " rows");
    kernel::matrix rows(size);
    for (size_t i = 0; i < size; ++i)
        for (size_t j = 0; j < size; ++j)
            rows[i] |= static_cast<unsigned>(bit(value[i][j])) << j;

    const auto standard = kernel::standard_form(rows);
    if (!standard)
        refuse("kernel", describe(value), "invertible modulo 2: a singular one does not polarise");
    if (std::all_of(standard->begin(), standard->end(), is_power_of_two))
        refuse("kernel", describe(value),
               "one that polarises: no order of its columns may be upper triangular");
    kernel reduced(*standard);
    json lists = json::array();
    for (size_t i = 0; i < size; ++i)
        for (size_t j = 0; j < size; ++j)
            lists[i][j] = int{ reduced.at(i, j) };
    in.record("kernel", lists);
    if (size > 2) // there is only one standard form of size 2
        in.identify("kernel", lists.dump());
    return reduced;
}

double read_design_esn0(const std::string& name, const json& value)
{
    if (value == "inf") // the channel's error probability is then 0 in a double
        return most_esn0;
    if (!value.is_number() || value < least_esn0 || value > most_esn0)
        refuse(name, describe(value), "a number from ", least_esn0, " to ", most_esn0,
               ", or inf for a noiseless channel");
    return value.get<double>();
}

qspc_design::qspc_design(fields& in)
    : source_length(in.integer("source_length", 1, max_frame_length)),
      sent_length(in.integer("channel_length", 1, max_frame_length)), check(in.checksum("crc")),
      kernel(read_kernel(in)), model(read_model(in)),
      esn0(in.take("design_esn0").is_null()
               ? usual_esn0(*this)
               : read_design_esn0("design_esn0", in.take("design_esn0"))),
      length(1)
{
    in.record("design_esn0", esn0);
    construction =
        read_construction(in, "construction", set_name, { "density-evolution", "tal-vardy" });
    const size_t used = systematic_length() + sent_length;
    while (length < used && length * kernel.size() <= max_frame_length)
        length *= kernel.size();
    if (length < used)
        refuse("source_length + crc + channel_length", used, "at most ", length,
               ", the longest mother code");
}

bit_channels qspc_design::qualities(const progress_report& progress) const
{
    const density erased = density::bsc(0.5);
    return kernel.evolve({ { punctured(), erased },
                           { sent_length, density::awgn(esn0) },
                           { source_length, source_channel(model) },
                           { check.width, erased } },
                         [&](size_t done) {
                             if (progress)
                                 progress(done, length);
                         });
}

index_set qspc_design::best(const bit_channels& channels) const
{
    const auto badness =
        construction == "tal-vardy" ? &bit_channel::log_bhattacharyya : &bit_channel::log_error;
    index_set order(length - punctured());
    std::iota(order.rbegin(), order.rend(), punctured());
    std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
        return channels[a].*badness < channels[b].*badness;
    });
    order.resize(systematic_length());
    return order;
}

index_set qspc_design::read_set(fields& in) const
{
    index_set set = in.indices(set_name, length, construction != "given");
    if (set.size() != systematic_length())
        refuse("the size of " + set_name, set.size(), systematic_length(),
               ", which is source_length plus crc");
    refuse_punctured(set_name, set, punctured());
    return set;
}

sc_prediction predict_sc(const std::string& parameters, const progress_report& progress)
{
    fields in(parse_object(parameters, "parameters"), false);
    const qspc_design design(in);
    index_set set = in.has(set_name) ? design.read_set(in) : index_set{};
    in.finish("a qspc code");
    const bit_channels channels = design.qualities(progress);
    if (set.empty())
        set = design.best(channels);
    double log_right = 0, least_log_right = 0;
    for (const uint32_t i : set) {
        log_right += std::log1p(-std::exp(channels[i].log_error));
        least_log_right += std::log1p(-std::exp(channels[i].log_bhattacharyya) / 2);
    }
    return { -std::expm1(log_right), -std::expm1(least_log_right) };
}

} // namespace gr::jscc
