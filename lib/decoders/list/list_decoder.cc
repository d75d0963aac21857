// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/list/list_decoder.h"

namespace gr::jscc {

namespace {

class list_decoder final : public decoder
{
public:
    list_decoder(code::sptr code, std::shared_ptr<const list_scheme> scheme, search_options options)
        : decoder(std::move(code)), d_search(std::move(scheme), options)
    {
    }

    bool accepts_side() const override { return d_search.scheme().accepts_side; }
    size_t workspace_bytes() const override { return d_search.workspace_bytes(); }

private:
    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* /*soft*/) const override
    {
        d_search.decode(llr, side, frames, bits, reports);
    }

    list_search d_search;
};

} // namespace

search_options read_search_options(const code& code, fields& options)
{
    search_options read;
    const size_t usual = design_list_size(code).value_or(code.family() == "pac" ? 128 : 32);
    read.list_size = options.integer("list_size", 1, max_list_size, usual);
    read.reference = options.choice("engine", { "simd", "reference" }, "simd") == "reference";
    return read;
}

decoder::sptr make_list_decoder(const code::sptr& code,
                                std::shared_ptr<const list_scheme> scheme,
                                search_options options)
{
    return std::make_shared<list_decoder>(code, std::move(scheme), options);
}

list_decoders::list_decoders(const list_family& family)
{
    const auto factory = [&](bool adaptive) {
        return [family, adaptive](const code::sptr& code, fields& in) {
            search_options options = read_search_options(*code, in);
            options.adaptive = adaptive;
            return make_list_decoder(code, family.scheme(code), options);
        };
    };
    const auto objects_to_adapting = [family](const code& code) {
        std::string reason = family.objects ? family.objects(code) : "";
        if (reason.empty() && !code.has_crc())
            reason = adapting_needs_crc;
        return reason;
    };
    const decoder_kind fixed(family.families, "scl", 10, factory(false), family.objects);
    const decoder_kind adaptive(family.families, "adaptive-scl", 20, factory(true),
                                objects_to_adapting);
}

} // namespace gr::jscc
