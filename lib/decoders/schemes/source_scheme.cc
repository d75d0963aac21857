// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/schemes/source_scheme.h"

#include "codes/source_code.h"
#include "decoders/list/list_decoder.h"

namespace gr::jscc {

source_scheme::source_scheme(code::sptr owner, const source_stage& source)
    : d_owner(std::move(owner)), d_stage(source)
{
    input_length = source.compressed_length();
    output_length = message_length = source.length;
    accepts_side = true;
    check_bits = source.check.width;
    judged_by = check_bits != 0 ? verdict::crc : verdict::always;
    plan.source_length = source.length;
    plan.source_pac = source.pac;
    plan.steps.assign(source.length, { action::split, false, true });
    for (const uint32_t i : source.high_entropy) {
        plan.steps[i].what = action::given;
        plan.steps[i].index = plan.given_count++;
    }
}

trellis_inputs
source_scheme::load(const float* llr, const float* side, const input_space& space) const
{
    d_stage.source_llrs(side, space.source);
    std::transform(llr, llr + plan.given_count, space.given, [](float sign) { return sign > 0; });
    return { nullptr, space.source, space.given };
}

bool source_scheme::check(const float* llr, uint8_t* words, uint8_t* message) const
{
    std::copy_n(words, d_stage.length, message);
    if (check_bits == 0)
        return true;
    uint8_t sent[crc::max_width];
    std::transform(llr + plan.given_count, llr + input_length, sent,
                   [](float sign) { return sign > 0; });
    polar_transform(words, d_stage.length);
    return d_stage.check.matches(words, d_stage.length, sent);
}

decoder::sptr make_decompressor(const code::sptr& code, int list_size)
{
    const auto source = std::dynamic_pointer_cast<source_code>(code);
    if (!source)
        refuse("code", code ? "a " + code->family() + " code" : "null", "a source code");
    return build_decoder(code, "decompress", concat("{\"list_size\": ", list_size, "}"),
                         [&](const code::sptr& owner, fields& in) {
                             return make_list_decoder(
                                 owner, std::make_shared<source_scheme>(owner, source->source),
                                 read_search_options(*owner, in));
                         });
}

} // namespace gr::jscc
