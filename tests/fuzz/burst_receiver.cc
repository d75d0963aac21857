// SPDX-License-Identifier: GPL-3.0-or-later
// Any samples give whole frames of finite LLRs, however the stream is cut. See tools/fuzz.sh.
//
// Random samples would never pass the preamble, so the input is a recipe: bursts with any header,
// and what then happens to them.
#include "damage.h"
#include "modem/burst/modulator.h"
#include "modem/burst/synchroniser.h"
#include "require.h"

#include <random>

using namespace gr::jscc::modem;

namespace {

const std::string fingerprint = "0123456789abcdef";

std::vector<sample> any_burst(FuzzedDataProvider& recipe, const burst_format& format)
{
    header fields;
    fields.version ^= recipe.ConsumeIntegral<uint8_t>() > 240 ? 6 : 0;
    fields.code_check = code_check(fingerprint) ^ (recipe.ConsumeIntegral<uint8_t>() > 240 ? 1 : 0);
    fields.frames = recipe.ConsumeIntegralInRange<uint32_t>(
        1, std::min(max_frames_per_burst, 2000 / format.frame_length()));
    fields.first_frame = recipe.ConsumeIntegral<uint32_t>();
    std::mt19937 random(fields.first_frame);
    std::vector<uint8_t> coded(fields.frames * format.frame_length());
    std::generate(coded.begin(), coded.end(), [&] { return random() & 1; });
    return modulate(format, fields, coded);
}

std::vector<burst> receive(synchroniser& receiver, const std::vector<sample>& air, size_t piece)
{
    std::vector<burst> bursts;
    const auto drain = [&] {
        while (std::optional<burst> found = receiver.next())
            bursts.push_back(std::move(*found));
    };
    receiver.reset();
    for (size_t i = 0; i < air.size(); i += piece) {
        receiver.push(&air[i], std::min(piece, air.size() - i));
        drain();
    }
    receiver.finish();
    drain();
    return bursts;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    FuzzedDataProvider recipe(data, size);
    const auto frame_length = recipe.ConsumeIntegralInRange<size_t>(1, 256);
    const burst_format format(frame_length, recipe.ConsumeIntegralInRange(2, 5), 4);
    synchroniser receiver(format, fingerprint, { recipe.ConsumeBool() ? 0.05 : 0.005, 1e-5 });
    const auto piece = recipe.ConsumeIntegralInRange<size_t>(1, 8192);

    std::vector<sample> air;
    for (int bursts = 0; bursts < 3 && recipe.remaining_bytes() > 0; ++bursts) {
        air.resize(air.size() + recipe.ConsumeIntegralInRange<size_t>(0, 2000));
        const std::vector<sample> sent = any_burst(recipe, format);
        air.insert(air.end(), sent.begin(), sent.end());
        for (int count = recipe.ConsumeIntegralInRange(0, 3); count > 0; --count)
            damage(recipe, air);
    }

    const std::vector<burst> whole = receive(receiver, air, air.size());
    for (const burst& found : whole) {
        require(found.symbols.size() % frame_length == 0, "a burst holds whole frames");
        require(!found.refusal.empty() || (found.esn0 > 0 && std::isfinite(found.frequency)),
                "the estimates are numbers");
        for (const sample y : found.symbols)
            require(std::isfinite(found.esn0 * std::abs(y)), "the LLRs are finite");
    }
    const std::vector<burst> cut = receive(receiver, air, piece);
    require(std::equal(whole.begin(), whole.end(), cut.begin(), cut.end(),
                       [](const burst& a, const burst& b) {
                           return a.first_frame == b.first_frame && a.refusal == b.refusal &&
                                  a.symbols.size() == b.symbols.size();
                       }),
            "the pieces of the stream do not matter");
    return 0;
}
