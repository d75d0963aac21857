// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/source_stage.h"

#include "codes/channel_stage.h"
#include "polar/density.h"
#include "polar/gaussian.h"

#include <cmath>

namespace gr::jscc {

void source_stage::compress(const uint8_t* bits, uint8_t* compressed) const
{
    thread_local bit_vector scratch;
    scratch.assign(bits, bits + length);
    uint8_t* const word = scratch.data();
    polar_transform(word, length);
    check.write(word, length, compressed + high_entropy.size());
    pac.apply(word, length);
    for (const uint32_t i : high_entropy)
        *compressed++ = word[i];
}

void source_stage::source_llrs(const float* side, float* llrs) const
{
    const auto prior = static_cast<float>(std::log(p) - std::log1p(-p));
    std::fill_n(llrs, length, prior);
    for (size_t i = 0; side != nullptr && i < length; ++i)
        llrs[i] += std::isnan(side[i]) ? 0 : side[i];
}

source_design::source_design(fields& in, source_stage& stage, const std::string& construction_name)
    : d_in(in), d_stage(stage)
{
    stage.length = in.power_of_two("source_length", max_frame_length);
    stage.p = in.probability("p");
    stage.check = in.checksum("crc");
    d_construction = read_construction(in, construction_name, "high_entropy_set",
                                       { "density-evolution", "gaussian" });
    if (in.has("min_row_weight") && (must_construct() || in.stored()))
        d_min_row_weight = in.integer("min_row_weight", 1, stage.length);
}

const bit_channels& source_design::qualities()
{
    const size_t n = d_stage.length;
    if (d_qualities.empty())
        d_qualities = d_construction == "gaussian"
                          ? gaussian_approximation({ { n, bsc_equivalent_mean(d_stage.p) } })
                          : density_evolution({ { n, density::bsc(d_stage.p) } });
    return d_qualities;
}

size_t source_design::least_length() const { return d_stage.check.width + 1; }

size_t source_design::planned_length(size_t most)
{
    const size_t n = d_stage.length, width = d_stage.check.width;
    most = std::min(most, n + width);
    if (most < least_length())
        refuse("crc", width, "less than ", most, ", the most compressed bits that fit");
    if (d_in.has("compressed_length") || d_in.stored())
        return d_in.integer("compressed_length", least_length(), most);
    if (d_in.has("high_entropy_set"))
        return d_in.indices("high_entropy_set", n, d_construction != "given").size() + width;
    // Drop the reliable bits while SC would fail on few blocks: a list then fails on almost none.
    constexpr double sc_errors = 0.02;
    size_t kept = n;
    double bound = 0;
    for (const uint32_t i : by_reliability(qualities()))
        if (bound += std::exp(qualities()[i].log_error); bound <= sc_errors)
            --kept;
    if (kept + width > most)
        throw std::invalid_argument(
            concat("p is ", d_stage.p, ", so source_length ", n, " needs about ", kept + width,
                   " compressed bits, but only ", most,
                   " fit. Raise channel_length, or give compressed_length"));
    return std::max(kept + width, least_length());
}

size_t source_design::min_row_weight(size_t compressed_length)
{
    const size_t low_count = d_stage.length + d_stage.check.width - compressed_length;
    if (d_min_row_weight == 0)
        return choose_row_weight(qualities(), low_count);
    if (const size_t rows = rows_of_weight(d_stage.length, d_min_row_weight); rows < low_count)
        refuse("min_row_weight", d_min_row_weight, "low enough to admit ", low_count,
               " low-entropy rows; it admits ", rows);
    return d_min_row_weight;
}

void source_design::read_set(size_t most)
{
    const size_t n = d_stage.length, width = d_stage.check.width;
    const size_t length =
        d_in.integer("compressed_length", least_length(), most, planned_length(most));
    if (must_construct())
        d_in.supply("high_entropy_set",
                    high_entropy_set(qualities(), n + width - length, min_row_weight(length)));
    d_stage.high_entropy = d_in.indices("high_entropy_set", n, d_construction != "given");
    if (d_stage.compressed_length() != length)
        refuse("the size of high_entropy_set", d_stage.high_entropy.size(), length - width,
               ", which is compressed_length less crc");
}

} // namespace gr::jscc
