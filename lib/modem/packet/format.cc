// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet/format.h"

#include "modem/packet/sender/jscc_packet.h"
#include "modem/pulse.h"

namespace gr::jscc::modem {

packet_format::packet_format(const message_code::sptr& code, long samples_per_symbol)
    : d_code(ladder_code::from(code)),
      d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol))
{
    jscc_walk walk;
    jscc_start_walk(&walk, d_code->sender(transport::packets).seed, d_code->opening_pilots());
    size_t coded = 0;
    for (const rung& step : d_code->rungs(transport::packets)) {
        while (coded < step.channel_length()) {
            const int32_t bit = jscc_next_symbol(&walk);
            d_known.push_back(bit < 0 ? 0.0F : static_cast<float>(2 * bit - 1));
            coded += bit < 0 ? 1 : 0;
        }
        d_lengths.push_back(d_known.size());
    }
    if (d_known.size() * d_samples_per_symbol > max_packet_samples)
        refuse("samples_per_symbol", samples_per_symbol, "at most ",
               max_packet_samples / d_known.size(), " for this code's longest packet");
}

size_t packet_format::opening_length() const
{
    return JSCC_OPENING_SPACING * d_code->opening_pilots();
}

std::vector<float> packet_format::opening() const
{
    std::vector<float> pilots;
    for (size_t i = 0; i < opening_length(); i += JSCC_OPENING_SPACING)
        pilots.push_back(d_known[i]);
    return pilots;
}

std::vector<float>
packet_format::symbols(const bytes& message, bool key, const bytes* reference) const
{
    const coded_message coded = d_code->prepare(transport::packets, message, key, reference);
    std::vector<float> result(d_lengths[coded.plan.rung]);
    bytes packed((result.size() + 7) / 8);
    jscc_packet_bits(&d_code->sender(transport::packets), d_code->opening_pilots(), &coded.plan,
                     coded.word.data(), packed.data(), packed.size());
    for (size_t i = 0; i < result.size(); i++)
        result[i] = (packed[i / 8] >> (7 - i % 8) & 1) != 0 ? 1 : -1;
    return result;
}

std::vector<sample>
packet_format::modulate(const bytes& message, bool key, const bytes* reference) const
{
    return shape_pulses(symbols(message, key, reference), d_samples_per_symbol);
}

std::vector<float> packet_format::deinterleave(const std::vector<float>& values, size_t rung) const
{
    std::vector<float> ordered(d_code->rungs(transport::packets)[rung].channel_length());
    const size_t stride = jscc_stride(ordered.size());
    for (size_t i = 0, index = 0; i < d_lengths[rung]; i++)
        if (d_known[i] == 0) {
            ordered[index] = values[i];
            index += stride - (index + stride >= ordered.size() ? ordered.size() : 0);
        }
    return ordered;
}

} // namespace gr::jscc::modem
