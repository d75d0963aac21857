// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/schemes/joint_scheme.h"

#include "decoders/list/list_decoder.h"

namespace gr::jscc {

joint_scheme::joint_scheme(const code::sptr& code, bool nested)
    : channel_scheme(code, as_double(*code).channel), d_source(as_double(*code).source)
{
    const index_set& information = as_double(*code).channel.positions;
    const index_set& high_entropy = d_source.high_entropy;
    const unsigned computed = nested ? 0 : d_source.check.width;
    output_length = d_source.length;
    message_length += d_source.length;
    accepts_side = true;
    computed_bits = computed;
    if (computed != 0)
        judged_by = verdict::metric;
    plan.source_length = d_source.length;
    plan.source_pac = d_source.pac;
    plan.memory_words = computed != 0;

    // The memory collects the CRC's linear part, and its value for a zero word is the rest.
    std::vector<step> channel_steps = std::move(plan.steps);
    const std::vector<uint32_t> influence = d_source.check.influence(d_source.length);
    const uint32_t offset = d_source.check.of(bit_vector(d_source.length).data(), d_source.length);
    for (unsigned i = 0; i < computed; ++i) {
        step& crc_step = channel_steps[information[high_entropy.size() + i]];
        crc_step.what = action::recall;
        crc_step.index = computed - 1 - i;
        crc_step.value = offset >> crc_step.index & 1;
    }

    // Before each joint step come its low-entropy steps, and then its frozen ones.
    plan.steps.clear();
    size_t channel = 0, source = 0;
    const auto add_source_step = [&](bool joint) {
        step added{ action::split, joint, true };
        added.note_mask = computed != 0 ? influence[source] : 0;
        plan.steps.push_back(added);
        ++source;
        channel += joint;
    };
    for (size_t k = 0; k < high_entropy.size(); ++k) {
        while (source < high_entropy[k])
            add_source_step(false);
        while (channel < information[k])
            plan.steps.push_back(channel_steps[channel++]);
        add_source_step(true);
    }
    while (!nested && source < d_source.length)
        add_source_step(false);
    while (channel < channel_steps.size())
        plan.steps.push_back(channel_steps[channel++]);
}

trellis_inputs
joint_scheme::load(const float* llr, const float* side, const input_space& space) const
{
    d_source.source_llrs(side, space.source);
    return { channel_scheme::load(llr, nullptr, space).channel, space.source, nullptr };
}

bool joint_scheme::check(const float* llr, uint8_t* words, uint8_t* message) const
{
    uint8_t* compressed = std::copy_n(words + plan.channel_length, d_source.length, message);
    return check_bits == 0 || channel_scheme::check(llr, words, compressed);
}

namespace {

std::shared_ptr<const list_scheme> flat_scheme(const code::sptr& code)
{
    return std::make_shared<joint_scheme>(code, false);
}

std::string objection(const code& code)
{
    return as_double(code).channel.systematic
               ? "J-SCL does not apply to a systematic code: its compressed bits sit in the "
                 "codeword, and are not the bits that the channel trellis decides"
               : "";
}

const list_decoders decoders({ { "dpolar", "pac" }, flat_scheme, objection });

} // namespace

} // namespace gr::jscc
