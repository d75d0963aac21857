// SPDX-License-Identifier: GPL-3.0-or-later
// Any samples give only messages that were sent, however the stream is cut. See tools/fuzz.sh.
//
// The input is a recipe: packets of any message, and what then happens to them.
#include "damage.h"
#include "modem/packet/receiver.h"
#include "require.h"

using namespace gr::jscc;
using namespace gr::jscc::modem;

namespace {

constexpr size_t max_length = 6;

//! A wrong message is so rare with these codes that any one is a fault.
message_code_decoder::sptr decoder_for(const std::string& goal)
{
    const auto code = make_message_code(
        nullptr, concat("{", goal, R"(, "undetected": 1e-9, "max_length": )", max_length, "}"));
    return make_message_decoder(code, R"({"list_size": 8})");
}

std::vector<packet>
receive(packet_finder& receiver, const std::vector<sample>& air, size_t piece, bool pauses)
{
    std::vector<packet> packets;
    const auto keep = [&](const std::vector<packet>& more) {
        packets.insert(packets.end(), more.begin(), more.end());
    };
    receiver.reset();
    for (size_t i = 0; i < air.size(); i += piece) {
        keep(receiver.push(&air[i], std::min(piece, air.size() - i)));
        if (pauses)
            keep(receiver.flush());
    }
    keep(receiver.finish());
    return packets;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const message_code_decoder::sptr decoders[] = {
        decoder_for(R"("esn0": 3)"),
        decoder_for(R"("esn0": -1)"),
        decoder_for(R"("channel_length": 200)"),
    };
    FuzzedDataProvider recipe(data, size);
    const message_code_decoder::sptr decoder = recipe.PickValueInArray(decoders);
    const int samples_per_symbol = recipe.ConsumeIntegralInRange(2, 5);
    packet_finder receiver(
        decoder, samples_per_symbol,
        { recipe.PickValueInArray({ 0.0, 0.02, 0.3 }), recipe.PickValueInArray({ 0.0, 1e-5, 1e-3 }),
          recipe.ConsumeBool() ? pulse_shape::rectangular : pulse_shape::root_raised_cosine });
    const auto piece = recipe.ConsumeIntegralInRange<size_t>(1, 4096);

    std::vector<sample> air;
    std::vector<bytes> sent;
    while (sent.size() < 3 && recipe.remaining_bytes() > 0) {
        const bytes message =
            recipe.ConsumeBytes<uint8_t>(recipe.ConsumeIntegralInRange<size_t>(0, max_length));
        const bool key = recipe.ConsumeBool();
        const std::vector<sample> samples =
            transmit_packet(decoder->code(), message, samples_per_symbol, key,
                            key || sent.empty() ? nullptr : &sent.front());
        sent.push_back(message);
        // It may overlap those before it.
        const auto start = recipe.ConsumeIntegralInRange<size_t>(0, air.size() + 1000);
        air.resize(std::max(air.size(), start + samples.size()));
        std::transform(samples.begin(), samples.end(), &air[start], &air[start], std::plus());
        for (int count = recipe.ConsumeIntegralInRange(0, 3); count > 0; --count)
            damage(recipe, air);
    }

    const std::vector<packet> whole = receive(receiver, air, air.size(), false);
    const std::vector<packet> paused = receive(receiver, air, air.size() / 3 + piece, true);
    for (const auto& packets : { whole, paused })
        for (const packet& found : packets) {
            require(std::count(sent.begin(), sent.end(), found.message) > 0, "it was sent");
            require(std::isfinite(found.esn0 + found.frequency_offset),
                    "the estimates are numbers");
            require(found.sample < air.size(), "it starts within the stream");
        }
    const std::vector<packet> cut = receive(receiver, air, piece, false);
    require(std::equal(whole.begin(), whole.end(), cut.begin(), cut.end(),
                       [](const packet& a, const packet& b) {
                           return a.message == b.message && a.sample == b.sample;
                       }),
            "the pieces of the stream do not matter");
    return 0;
}
