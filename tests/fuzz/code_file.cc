// SPDX-License-Identifier: GPL-3.0-or-later
// Any text is refused with std::invalid_argument, or gives a code that works. See tools/fuzz.sh.
#include "require.h"

#include <gnuradio/jscc/distributed.h>

#include <algorithm>
#include <stdexcept>

using namespace gr::jscc;

namespace {

void try_decoders(const code::sptr& code, const std::vector<float>& llr)
{
    const std::vector<float> side(code->source_length());
    std::vector<uint8_t> bits(code->source_length());
    const auto decode = [&](const decoder::sptr& decoder) {
        frame_report report;
        decoder->decode(llr.data(), decoder->accepts_side() ? side.data() : nullptr, 1, bits.data(),
                        &report);
        require(*std::max_element(bits.begin(), bits.end()) <= 1, "a decoder gives bits");
    };
    if (code->family() == "source")
        decode(make_decompressor(code, 3));
    for (const std::string& name : decoder_names(*code))
        decode(make_decoder(code, name,
                            name == "nested-scl" ? R"({"list_size": 2, "source_list_size": 2,
                                                       "final_list_size": 2})"
                            : name == "tl-bp"    ? R"({"iterations": 1, "inner_iterations": 1})"
                            : name == "fbp"      ? R"({"iterations": 2})"
                                                 : R"({"list_size": 3})"));
}

void try_ordinary(const code::sptr& code)
{
    std::vector<uint8_t> bits(code->source_length()), sent(code->channel_length());
    bits.back() = 1;
    code->encode_or_escape(bits.data(), sent.data());
    std::vector<float> llr;
    for (const uint8_t bit : sent) {
        require(bit <= 1, "an encoder gives bits");
        llr.push_back(bit != 0 ? 5 : -5);
    }
    try_decoders(code, llr);
}

void try_distributed(const std::shared_ptr<distributed_code>& code)
{
    const size_t sources = code->codes().size();
    const std::vector<float> llr(code->channel_length(), 1);
    std::vector<uint8_t> bits(sources * code->source_length());
    std::vector<frame_report> reports(sources);
    std::vector<uint8_t*> bit_rows;
    std::vector<frame_report*> report_rows;
    for (size_t i = 0; i < sources; ++i) {
        try_ordinary(code->codes()[i]);
        bit_rows.push_back(&bits[i * code->source_length()]);
        report_rows.push_back(&reports[i]);
    }
    distributed_decoder::from(make_decoder(code, "scl", R"({"list_size": 2})"))
        ->decode_sources(std::vector(sources, llr.data()).data(), 1, bit_rows.data(),
                         report_rows.data());
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    code::sptr code;
    try {
        code = parse_code(std::string(data, data + size));
    } catch (const std::invalid_argument&) {
        return 0;
    }
    require(parse_code(code->to_json())->to_json() == code->to_json(), "a saved code loads again");
    if (code->source_length() + code->channel_length() > 2048) // too slow to learn much from
        return 0;
    if (const auto distributed = std::dynamic_pointer_cast<distributed_code>(code))
        try_distributed(distributed);
    else
        try_ordinary(code);
    return 0;
}
