// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/double_code.h"

#include "codes/family.h"

namespace gr::jscc {

namespace {

//! Supplies both sets. The CRCs take the last bit channels, after every joint step.
void construct_jointly(fields& in,
                       source_design& source,
                       const channel_design& channel,
                       const source_stage& first,
                       const channel_stage& second,
                       size_t planned_length)
{
    constexpr size_t most_cells = size_t{ 1 } << 26;
    if (!source.must_construct() || second.systematic)
        refuse("construction", "\"joint\"",
               "another one for a systematic code, or beside high_entropy_set");
    if (first.length * second.length > most_cells)
        refuse("source_length × channel_length", first.length * second.length, "at most ",
               most_cells, " for the joint construction");
    bit_channels channels = channel.qualities();
    const size_t crcs = first.check.width + second.check.width;
    channels.resize(channels.size() - crcs);
    std::optional<size_t> pair_count;
    if (in.has("compressed_length"))
        pair_count = planned_length - first.check.width;
    const auto choose = [&] {
        return choose_jointly(source.qualities(), channels, source.min_row_weight(planned_length),
                              pair_count);
    };
    joint_sets sets = choose();
    if (sets.information.empty()) { // a source so sparse that it is best left unsent
        pair_count = 1;
        sets = choose();
    }
    for (size_t i = 0; i < crcs; ++i)
        sets.information.push_back(channels.size() + i);
    in.supply("high_entropy_set", sets.high_entropy);
    in.supply("information_set", sets.information);
}

code::sptr read(fields& in, bool convolved)
{
    source_stage first;
    channel_stage second;
    source_design source(in, first, "source_construction");
    const size_t channel_length = in.power_of_two("channel_length", max_frame_length);
    second.check = in.checksum("channel_crc");
    if (second.check.width >= channel_length)
        refuse("channel_crc", second.check.width, "less than channel_length, ", channel_length);
    if (convolved) {
        first.pac = second.pac = in.polynomial("polynomial", "110101101011");
    } else {
        second.systematic = in.flag("systematic", false);
        in.identify("systematic", second.systematic);
    }

    const size_t room = channel_length - second.check.width;
    const size_t planned = source.planned_length(room);
    const channel_design channel(in, second, channel_length, planned + second.check.width,
                                 "information_set", "joint");
    if (channel.must_construct() && channel.construction() == "joint")
        construct_jointly(in, source, channel, first, second, planned);
    source.read_set(room);
    const size_t count = first.compressed_length() + second.check.width;
    if (channel.must_construct())
        in.supply("information_set", channel.best(count));
    channel.read_positions(count);
    return std::make_shared<double_code>(std::move(first), std::move(second));
}

const code_family dpolar("dpolar", [](fields& in) { return read(in, false); });
const code_family pac("pac", [](fields& in) { return read(in, true); });

} // namespace

bool double_code::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    thread_local bit_vector compressed;
    compressed.resize(source.compressed_length());
    source.compress(bits, compressed.data());
    channel.encode(compressed.data(), sent);
    return true;
}

} // namespace gr::jscc
