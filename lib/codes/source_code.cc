// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/source_code.h"

#include "codes/family.h"

namespace gr::jscc {

namespace {

code::sptr read(fields& in)
{
    source_stage stage;
    source_design design(in, stage, "construction");
    stage.pac = in.polynomial("polynomial");
    design.read_set(stage.length + stage.check.width);
    return std::make_shared<source_code>(std::move(stage));
}

const code_family family("source", read);

} // namespace

bool source_code::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    source.compress(bits, sent);
    return true;
}

} // namespace gr::jscc
