// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/schemes/channel_scheme.h"

#include "codes/polar_code.h"
#include "decoders/list/list_decoder.h"

#include <limits>

namespace gr::jscc {

namespace {

//! Carries each bit of the CRC back through the convolution and the transform, by transposing them.
parity_checks checks_on_codeword(const channel_stage& channel)
{
    const size_t count = channel.message_length();
    const unsigned width = channel.check.width;
    const std::vector<uint32_t> influence = channel.check.influence(count);
    const uint32_t of_zeros = channel.check.of(bit_vector(count).data(), count);
    parity_checks checks;
    for (unsigned bit = 0; bit < width; ++bit) {
        bit_vector row(channel.length);
        for (size_t i = 0; i < count; ++i)
            row[channel.positions[i]] = influence[i] >> bit & 1;
        row[channel.positions[count + width - 1 - bit]] = 1;
        if (!channel.systematic) { // transposed, each is itself with the order of the bits reversed
            std::reverse(row.begin(), row.end());
            channel.pac.undo(row.data(), row.size());
            polar_transform(row.data(), row.size());
            std::reverse(row.begin(), row.end());
        }
        checks.add(row, (of_zeros >> bit & 1) != 0);
    }
    return checks;
}

} // namespace

channel_scheme::channel_scheme(code::sptr owner, const channel_stage& channel)
    : d_owner(std::move(owner)), d_stage(channel)
{
    input_length = channel.sent_length();
    output_length = channel.message_length();
    message_length = channel.positions.size();
    checks_transform = !channel.systematic;
    check_bits = channel.check.width;
    parity = checks_on_codeword(channel);
    judged_by = check_bits != 0 ? verdict::crc : verdict::always;
    plan.channel_length = channel.length;
    plan.channel_pac = channel.pac;
    plan.steps.assign(channel.length, { action::fixed, true });
    for (const uint32_t i : channel.positions)
        plan.steps[i].what = action::split;
    for (size_t i = channel.length - channel.shortened; i < channel.length; ++i)
        plan.steps[i].shortened = true;
}

trellis_inputs
channel_scheme::load(const float* llr, const float* /*side*/, const input_space& space) const
{
    if (input_length == d_stage.length)
        return { llr, nullptr, nullptr };
    float* next = std::fill_n(space.channel, d_stage.punctured, 0.0F);
    next = std::copy_n(llr, input_length, next);
    std::fill_n(next, d_stage.shortened, -std::numeric_limits<float>::infinity());
    return { space.channel, nullptr, nullptr };
}

bool channel_scheme::check(const float* /*llr*/, uint8_t* words, uint8_t* message) const
{
    const size_t count = d_stage.message_length();
    d_stage.extract(words, message);
    return d_stage.check.matches(message, count, message + count);
}

namespace {

const channel_stage& stage_of(const code& code)
{
    return static_cast<const polar_code&>(code).channel;
}

const list_decoders decoders({
    { "polar" },
    [](const code::sptr& code) -> std::shared_ptr<const list_scheme> {
        return std::make_shared<channel_scheme>(code, stage_of(*code));
    },
});

} // namespace

} // namespace gr::jscc
