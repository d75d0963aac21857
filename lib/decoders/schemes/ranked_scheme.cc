// SPDX-License-Identifier: GPL-3.0-or-later
// List decoding of the ranked code: one channel trellis, with a prior on each digit.
#include "codes/ranked_code.h"
#include "decoders/list/list_decoder.h"
#include "decoders/schemes/channel_scheme.h"

#include <cmath>

namespace gr::jscc {

namespace {

/*!
 * Appends the odds that \p digit is 0, for a path whose highest 1 so far makes h digits, for each
 * h from 0 to digit + 1.
 *
 * A rank of b digits has its top digit set, and fair ones below. So it gives a path that agrees
 * with it P(b) · 2^−(digits decided below the top). It agrees if b is h, or if b is greater and
 * its top digit is still open. All terms are relative to the halvings below \p digit.
 */
void append_odds(const std::vector<double>& prior,
                 const bit_vector& decided,
                 size_t digit,
                 std::vector<float>& odds)
{
    double longer = 0; // ranks with a higher top digit, which favour neither value
    double scale = 0.5;
    for (size_t top = digit + 1; top < decided.size() && scale > 1e-60; ++top) {
        if (decided[top])
            scale /= 2;
        else
            longer += prior[top + 1] * scale;
    }
    const double one = prior[digit + 1] + longer, limit = std::exp(max_llr);

    const size_t first = odds.size();
    odds.resize(first + digit + 2, 1);
    double zero = longer;
    scale = 1;
    for (size_t h = digit + 1; h-- > 0;) {
        const bool top_decided = h > 0 && decided[h - 1];
        scale = std::min(top_decided ? 2 * scale : scale, 1e200);
        const double with_own = zero + prior[h] * scale;
        odds[first + h] = static_cast<float>(std::clamp(with_own / one, 1 / limit, limit));
        if (!top_decided)
            zero = with_own;
    }
}

struct ranked_scheme final : channel_scheme {
    explicit ranked_scheme(const code::sptr& code)
        : channel_scheme(code, static_cast<const ranked_code&>(*code).channel),
          d_code(static_cast<const ranked_code&>(*code))
    {
        const size_t digit_count = d_code.channel.message_length();
        output_length = code->source_length();
        if (check_bits != 0)
            judged_by = verdict::metric;
        for (size_t digit = 0; digit < digit_count; ++digit)
            plan.steps[d_code.channel.positions[digit]].digit = static_cast<int32_t>(digit);
        plan.odds.reserve(digit_count * (digit_count + 3) / 2);
        bit_vector decided(digit_count);
        for (step& now : plan.steps)
            if (now.digit >= 0) {
                now.index = plan.odds.size();
                append_odds(d_code.digit_count_prior, decided, now.digit, plan.odds);
                decided[now.digit] = 1;
            }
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
    [](const code& code) { return static_cast<const ranked_code&>(code).channel.check.width != 0; },
});

} // namespace

} // namespace gr::jscc
