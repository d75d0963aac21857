// SPDX-License-Identifier: GPL-3.0-or-later
// The decoder that users hold.
#include "codes/message/odds.h"
#include "decoders/message/search.h"

#include <nlohmann/json.hpp>

namespace gr::jscc {

ladder_decoder::ladder_decoder(const message_code::sptr& code, const std::string& options)
    : d_code(code), d_ladder(ladder_code::from(code))
{
    fields in(parse_object(options, "options"), false);
    d_list_size = in.integer("list_size", 1, max_list_size, design_list_size);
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
    d_pool.borrow([&] { return std::make_unique<message_search>(*this, transport::bits); },
                  [&](message_search& search) {
                      std::vector<trial> open;
                      found = search.start({ rung, { llr, llr + count } }, references, open);
                      if (!found)
                          found = search.deepen(open, std::numeric_limits<double>::infinity());
                  });
    return found ? found->result : message_result{};
}

message_code_decoder::sptr make_message_decoder(const message_code::sptr& code,
                                                const std::string& options)
{
    return std::make_shared<ladder_decoder>(code, options);
}

} // namespace gr::jscc
