// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/polar_code.h"

#include "codes/family.h"

namespace gr::jscc {

namespace {

code::sptr read(fields& in)
{
    channel_stage stage;
    const size_t source_length = in.integer("source_length", 1, max_frame_length);
    const size_t channel_length = in.integer("channel_length", 1, max_frame_length);
    stage.check = in.checksum("crc");
    const size_t count = source_length + stage.check.width;
    if (channel_length < count)
        refuse("channel_length", channel_length, "at least ", count,
               ", which is source_length plus crc");
    stage.pac = in.polynomial("polynomial");
    stage.systematic = in.flag("systematic", false);
    in.identify("systematic", stage.systematic);
    if (stage.systematic && stage.pac.taps != 0)
        refuse("systematic", "true", "false for a code with a polynomial");

    const channel_design design(in, stage, channel_length, count, "information_set");
    if (design.must_construct())
        in.supply("information_set", design.best(count));
    design.read_positions(count);
    return std::make_shared<polar_code>(std::move(stage));
}

const code_family family("polar", read);

} // namespace

bool polar_code::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    channel.encode(bits, sent);
    return true;
}

} // namespace gr::jscc
