// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder that users hold.
#include "codes/message/loss.h"
#include "codes/message/odds.h"
#include "decoders/message/search.h"
#include "decoders/scale/llr_histogram.h"
#include "decoders/scale/scaled_decoder.h"

#include <nlohmann/json.hpp>

namespace gr::jscc {

ladder_decoder::ladder_decoder(const message_code::sptr& code, const std::string& options)
    : d_code(code), d_ladder(ladder_code::from(code)),
      d_information(symbol_information(d_ladder->esn0()).capacity / M_LN2)
{
    fields in(parse_object(options, "options"), false);
    d_list_size = in.integer("list_size", 1, max_list_size, design_list_size);
    d_scale = read_llr_scale(in);
    in.finish("a message code's decoder");
    d_options = in.parameters().dump();
    for (const transport use : { transport::bits, transport::packets })
        for (const auto& step : d_ladder->rungs(use))
            d_rungs[static_cast<size_t>(use)].emplace_back(step);
}

ladder_decoder::~ladder_decoder() = default;

ladder_decoder::sptr ladder_decoder::from(const message_code_decoder::sptr& decoder)
{
    auto own = std::dynamic_pointer_cast<const ladder_decoder>(decoder);
    if (!own)
        refuse("decoder", decoder ? "of an unknown class" : "null", "a message code's decoder");
    return own;
}

/*!
 * An unknown scale is taken to be the one at which the values claim the channel of the design. A
 * ladder's message gets through that, and a stronger signal only has fewer errors than it claims.
 * An unusual message in a slot needs a better channel, so two such guesses get a small share.
 */
std::vector<ladder_decoder::scaling> ladder_decoder::scalings(const float* llr, size_t count) const
{
    if (d_scale)
        return { { *d_scale, 1 } };
    const llr_histogram sizes(llr, count);
    if (ladder().goals().slot == 0)
        return { { sizes.scale_for(d_information), 1 } };
    return { { sizes.scale_for(d_information), 0.8 },
             { sizes.scale_for((1 + d_information) / 2), 0.1 },
             { sizes.scale_for(1), 0.1 } };
}

message_result
ladder_decoder::decode(const float* llr, size_t count, const std::vector<bytes>& references) const
{
    const size_t rung = ladder().rung_of("the length of llr", count);
    if (llr == nullptr)
        refuse("llr", "null", "an array");
    for (const bytes& reference : references)
        if (reference.size() > ladder().max_length())
            refuse("the length of a reference", reference.size(), "at most the code's max_length, ",
                   ladder().max_length());
    std::optional<found_message> found;
    const auto look = [&](message_search& search) {
        std::vector<trial> open;
        for (const scaling& guess : scalings(llr, count)) {
            observation seen{ rung, { llr, llr + count }, guess.share };
            for (float& value : seen.llr)
                value = static_cast<float>(std::clamp(value * guess.factor, -1e30, 1e30));
            found = search.start(std::move(seen), references, open);
            if (found)
                return;
        }
        found = search.deepen(open, std::numeric_limits<double>::infinity());
    };
    d_pool.borrow([&] { return std::make_unique<message_search>(*this, transport::bits); }, look);
    return found ? found->result : message_result{};
}

message_code_decoder::sptr make_message_decoder(const message_code::sptr& code,
                                                const std::string& options)
{
    return std::make_shared<ladder_decoder>(code, options);
}

} // namespace gr::jscc
