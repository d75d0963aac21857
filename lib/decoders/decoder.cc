// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/registry.h"

#include "decoders/scale/scale_watch.h"
#include "decoders/scale/scaled_decoder.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <strings.h>

namespace gr::jscc {

namespace {

struct entry {
    std::string family, name;
    decoder_kind::factory make;
    decoder_kind::objection objects;

    std::string objection_to(const code& code) const { return objects ? objects(code) : ""; }
};

std::multimap<int, entry>& entries()
{
    static std::multimap<int, entry> known;
    return known;
}

//! Whether every LLR is 0 or NaN, as after a missed burst.
bool is_erased(const float* llrs, size_t count)
{
    return std::none_of(llrs, llrs + count, [](float llr) { return std::abs(llr) > 0; });
}

} // namespace

decoder_kind::decoder_kind(const std::vector<std::string>& families,
                           const std::string& name,
                           int order,
                           const factory& make,
                           const objection& objects)
{
    for (const auto& family : families)
        entries().emplace(order, entry{ family, name, make, objects });
}

class decoder_builder
{
public:
    static void label(decoder& made, const std::string& name, const fields& options)
    {
        made.d_name = name;
        made.d_options = options.parameters().dump();
    }

    static void watch(decoder& made) { made.d_watch = std::make_shared<scale_watch>(*made.code()); }
};

decoder::sptr build_decoder(const code::sptr& code,
                            const std::string& name,
                            const std::string& options,
                            const decoder_kind::factory& make)
{
    fields in(parse_object(options, "options"), false);
    decoder::sptr made = make(code, in);
    // A decoder that is made of others passes the scale on to them.
    const llr_scale scale = in.parameters().contains("llr_scale") ? 1.0 : read_llr_scale(in);
    if (scale)
        decoder_builder::watch(*made);
    made = scaled_decoder(made, scale);
    in.finish("the decoder " + name);
    decoder_builder::label(*made, name, in);
    return made;
}

std::optional<size_t> design_list_size(const code& code)
{
    const json parameters = json::parse(code.parameters());
    if (!parameters.contains("design_list_size"))
        return {};
    return parameters["design_list_size"].get<size_t>();
}

std::vector<std::string> decoder_names(const code& code)
{
    std::vector<std::string> names;
    for (const auto& [order, kind] : entries())
        if (kind.family == code.family() && kind.objection_to(code).empty())
            names.push_back(kind.name);
    // A list so long that a code is made for it is too slow for every frame.
    const auto adaptive = std::find(names.begin(), names.end(), "adaptive-scl");
    if (adaptive != names.end() && design_list_size(code))
        std::rotate(names.begin(), adaptive, adaptive + 1);
    return names;
}

decoder::sptr
make_decoder(const code::sptr& code, const std::string& name, const std::string& options)
{
    if (!code)
        refuse("code", "null", "a code");
    const std::vector<std::string> names = decoder_names(*code);
    if (names.empty())
        throw std::invalid_argument("a " + code->family() +
                                    " code has no decoder: use decompress, or decompressor_bb");
    const std::string& wanted = name.empty() ? names.front() : name;
    std::string reason;
    for (const auto& [order, kind] : entries()) {
        if (kind.family != code->family() || strcasecmp(kind.name.c_str(), wanted.c_str()) != 0)
            continue;
        reason = kind.objection_to(*code);
        if (reason.empty())
            return build_decoder(code, kind.name, options, kind.make);
    }
    refuse("decoder", describe(wanted), "one that applies to this code: ", join(names),
           reason.empty() ? "" : ". ", reason);
}

void decoder::decode(const float* llr,
                     const float* side,
                     size_t frames,
                     uint8_t* bits,
                     frame_report* reports,
                     float* soft) const
{
    if (side != nullptr && !accepts_side())
        refuse("side", "given", "left out: the decoder ", d_name, " of a ", d_code->family(),
               " code cannot use side information");
    if (side == nullptr && d_code->needs_side_information())
        refuse("side", "missing", "given: this code is designed for side information");
    if (soft != nullptr && !gives_soft())
        refuse("soft", "true", "false: the decoder ", d_name, " gives no soft output");
    if (frames != 0)
        decode_frames(llr, side, frames, bits, reports, soft);
    // With nothing from the channel a decoder guesses the CRC too, so passing it shows nothing.
    const size_t length = d_code->channel_length();
    for (size_t i = 0; i < frames && d_code->has_crc(); ++i)
        reports[i].ok &= !is_erased(llr + i * length, length);
    if (d_watch)
        d_watch->observe(llr, frames, bits, reports);
}

std::string decoder::take_warning() const { return d_watch ? d_watch->take_warning() : ""; }

frame_report joint_report(const frame_report& first, const frame_report& second)
{
    return { first.ok && second.ok, first.metric + second.metric,
             std::max(first.list_size, second.list_size),
             std::max(first.iterations, second.iterations),
             first.error_probability + second.error_probability * (1 - first.error_probability) };
}

void decoder::decode_frames(const float* /*llr*/,
                            const float* /*side*/,
                            size_t /*frames*/,
                            uint8_t* /*bits*/,
                            frame_report* /*reports*/,
                            float* /*soft*/) const
{
    refuse("llr", "one array", "one for each source: use decode_sources, or djscc_decoder_fb");
}

} // namespace gr::jscc
