// SPDX-License-Identifier: GPL-3.0-or-later
// List decoding of the ranked code: one channel trellis, with a prior on each digit.
#include "codes/ranked_code.h"
#include "decoders/list/list_decoder.h"
#include "decoders/schemes/channel_scheme.h"
#include "decoders/schemes/digit_prior.h"

namespace gr::jscc {

namespace {

struct ranked_scheme final : channel_scheme {
    explicit ranked_scheme(const code::sptr& code)
        : channel_scheme(code, static_cast<const ranked_code&>(*code).channel),
          d_code(static_cast<const ranked_code&>(*code))
    {
        const size_t digit_count = d_code.channel.message_length();
        output_length = code->source_length();
        if (check_bits != 0)
            judged_by = verdict::metric;
        const auto first = d_code.channel.positions.begin();
        add_digit_prior(plan, { first, first + digit_count }, d_code.digit_count_prior);
    }

    bool deliver(const uint8_t* message, uint8_t* bits) const override
    {
        return d_code.block_of(message, bits);
    }

private:
    const ranked_code& d_code;
};

const list_decoders decoders({
    { "ranked" },
    [](const code::sptr& code) -> std::shared_ptr<const list_scheme> {
        return std::make_shared<ranked_scheme>(code);
    },
});

} // namespace

} // namespace gr::jscc
