// SPDX-License-Identifier: GPL-3.0-or-later
// A QSPC is one trellis, whose inputs mix zeros, channel LLRs and the source model's.
#include "codes/qspc_code.h"
#include "decoders/list/kernel_engine.h"
#include "decoders/list/list_decoder.h"

#include <cmath>

namespace gr::jscc {

namespace {

class qspc_scheme final : public list_scheme
{
public:
    explicit qspc_scheme(const code::sptr& code)
        : d_code(std::static_pointer_cast<const qspc_code>(code)), d_design(d_code->design)
    {
        input_length = d_design.sent_length;
        output_length = d_design.source_length;
        message_length = d_design.source_length;
        accepts_side = true;
        check_bits = d_design.check.width;
        judged_by = check_bits != 0 ? verdict::crc : verdict::always;
        if (d_design.kernel.size() > 2)
            own_engine = [this](list_shape shape) {
                return kernel_engine(d_design.kernel, plan, shape);
            };

        plan.channel_length = d_design.length;
        plan.memory_words = (d_code->swaps.size() + 31) / 32;
        plan.steps.assign(d_design.length, { action::fixed, true });
        for (size_t i = 0; i < d_code->frozen.size(); ++i)
            plan.steps[i].value = d_code->frozen[i];
        for (const uint32_t i : d_code->information)
            plan.steps[i] = { action::split, true };
        uint32_t bit = 0;
        for (const auto [early, late] : d_code->swaps) {
            plan.steps[early].note_word = bit / 32;
            plan.steps[early].note_mask = 1U << bit % 32;
            plan.steps[late].what = action::recall;
            plan.steps[late].value = d_code->frozen[early];
            plan.steps[late].index = bit++;
        }
    }

    trellis_inputs
    load(const float* llr, const float* side, const input_space& space) const override
    {
        float* next = std::fill_n(space.channel, d_design.punctured(), 0.0F);
        next = std::copy_n(llr, input_length, next);
        const float prior = d_code->prior;
        if (side == nullptr)
            next = std::fill_n(next, output_length, prior);
        else
            next = std::transform(side, side + output_length, next, [=](float seen) {
                return std::isnan(seen) ? prior : prior + seen;
            });
        std::fill_n(next, check_bits, 0.0F);
        return { space.channel, nullptr, nullptr };
    }

    bool check(const float* /*llr*/, uint8_t* words, uint8_t* message) const override
    {
        const uint8_t* const bits = words + d_design.parity_length();
        std::copy_n(bits, output_length, message);
        return d_design.check.matches(bits, output_length, bits + output_length);
    }

private:
    std::shared_ptr<const qspc_code> d_code;
    const qspc_design& d_design;
};

const list_decoders decoders({
    { "qspc" },
    [](const code::sptr& code) -> std::shared_ptr<const list_scheme> {
        return std::make_shared<qspc_scheme>(code);
    },
});

} // namespace

} // namespace gr::jscc
