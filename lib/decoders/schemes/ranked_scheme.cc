// SPDX-License-Identifier: GPL-3.0-or-later
// List decoding of the ranked code: one channel trellis, with a prior on each digit.
#include "codes/ranked_code.h"
#include "decoders/list/list_decoder.h"
#include "decoders/schemes/channel_scheme.h"

#include <numeric>

namespace gr::jscc {

namespace {

/*!
 * Appends the odds that \p digit is 0: for a path with a 1 above it, then for one whose highest 1
 * is the nearest decided digit below, then the next, and so on to a path with no 1 at all.
 *
 * A rank of b digits has its top digit set, and fair ones below. So it gives a path that agrees
 * with it P(b) · 2^−(digits decided below the top). It agrees if its top digit is the path's
 * highest 1, or is above that and still open. All terms are relative to the halvings below
 * \p digit. The odds about double with each entry, so the last one stands for all beyond it.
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
    const double one = prior[digit + 1] + longer;

    const size_t end = odds.size() + odds_per_digit;
    odds.push_back(1);
    double open = longer;
    scale = 1;
    for (size_t b = digit + 1; b-- > 0 && odds.size() < end;) {
        if (b > 0 && !decided[b - 1]) {
            open += prior[b] * scale;
            continue;
        }
        scale *= b > 0 ? 2 : 1;
        odds.push_back(static_cast<float>((open + prior[b] * scale) / one));
    }
    odds.resize(end, odds.back());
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
        const index_set& positions = d_code.channel.positions;
        index_set order(digit_count);
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](uint32_t a, uint32_t b) { return positions[a] < positions[b]; });
        bit_vector decided(digit_count);
        for (const uint32_t digit : order) {
            step& now = plan.steps[positions[digit]];
            now.higher =
                static_cast<int32_t>(std::count(decided.begin() + digit, decided.end(), 1));
            now.index = plan.odds.size();
            append_odds(d_code.digit_count_prior, decided, digit, plan.odds);
            decided[digit] = 1;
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
});

} // namespace

} // namespace gr::jscc
