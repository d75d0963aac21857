// SPDX-License-Identifier: GPL-3.0-or-later
// Compares the SIMD kernels with the reference engines, without Python. See tools/check_arm.sh.
#include <gnuradio/jscc/decoder.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

using namespace gr::jscc;

namespace {

struct trial {
    const char* preset;
    double p, esn0;
    const char* decoder;
    const char* options;
    size_t frames;
};

constexpr trial trials[] = {
    { "dpolar-512", 0.07, -4.5, "scl", R"("list_size": 1)", 20 },
    { "dpolar-512", 0.07, -5, "scl", R"("list_size": 3)", 10 },
    { "dpolar-512", 0.07, -5, "scl", R"("list_size": 32)", 3 },
    { "dpolar-512", 0.07, -4.5, "separate-scl", R"("list_size": 8)", 5 },
    { "ranked-512", 0.07, -6, "adaptive-scl", R"("list_size": 16)", 10 },
    { "ranked-128", 0.11, 0, "scl", R"("list_size": 16)", 20 },
    { "qspc-2048", 0.5, -2.25, "scl", R"("list_size": 8)", 4 },
    { "pac-128", 0.11, 1, "scl", R"("list_size": 128)", 4 },
    { "pac-128", 0.11, 1, "nested-scl", R"("list_size": 8, "source_list_size": 8)", 4 },
    { "dpolar-128-sys", 0.02, -3, "fbp", R"("iterations": 12)", 20 },
    { "dpolar-128-sys", 0.02, -3, "fbp", R"("iterations": 12, "rule": "exact")", 20 },
    { "dpolar-128-sys", 0.02, -3, "tl-bp", R"("iterations": 4, "inner_iterations": 3)", 20 },
};

bool agrees(const trial& t)
{
    const code::sptr made = preset(t.preset);
    std::mt19937 random(1);
    std::vector<uint8_t> bits(t.frames * made->source_length());
    std::vector<uint8_t> sent(t.frames * made->channel_length());
    std::generate(bits.begin(), bits.end(),
                  [&] { return std::bernoulli_distribution(t.p)(random); });
    made->encode(bits.data(), sent.data(), t.frames);
    const double mean = 4 * std::pow(10, t.esn0 / 10);
    std::normal_distribution<double> noise(0, std::sqrt(2 * mean));
    std::vector<float> llr;
    for (const uint8_t bit : sent)
        llr.push_back(static_cast<float>((bit ? mean : -mean) + noise(random)));

    // Faint side information breaks the exact ties of a source trellis, which rounding would
    // decide.
    std::vector<float> side(made->family() == "dpolar" || made->family() == "pac" ? bits.size()
                                                                                  : 0);
    std::generate(side.begin(), side.end(),
                  [&] { return std::normal_distribution<float>(0, 0.05F)(random); });

    const auto decode = [&](const std::string& engine) {
        std::vector<uint8_t> decoded(bits.size());
        std::vector<frame_report> reports(t.frames);
        make_decoder(made, t.decoder, R"({"engine": ")" + engine + "\", " + t.options + "}")
            ->decode(llr.data(), side.empty() ? nullptr : side.data(), t.frames, decoded.data(),
                     reports.data());
        return decoded;
    };
    // Fixed point may turn one wrong answer into another, so only the right ones must agree.
    const std::vector<uint8_t> fast = decode("simd"), plain = decode("reference");
    size_t right = 0;
    for (size_t first = 0, n = made->source_length(); first < bits.size(); first += n) {
        if (!std::equal(&bits[first], &bits[first] + n, &plain[first]))
            continue;
        if (!std::equal(&bits[first], &bits[first] + n, &fast[first]))
            return false;
        ++right;
    }
    return 2 * right >= t.frames;
}

} // namespace

int main()
{
    bool all = simd_target().find("NEON") == 0;
    std::cout << "SIMD target " << simd_target() << '\n';
    for (const trial& t : trials) {
        const bool same = agrees(t);
        std::cout << (same ? "agrees:  " : "DIFFERS: ") << t.preset << ' ' << t.decoder << ", "
                  << t.options << '\n';
        all &= same;
    }
    return all ? 0 : 1;
}
