// SPDX-License-Identifier: GPL-3.0-or-later
// What may happen to samples, as the fuzzer's input chooses.
#pragma once

#include "modem/sample.h"

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cstring>
#include <random>

namespace gr::jscc::modem {

//! Any bit pattern, with NaN, the infinities and the subnormal numbers.
inline float any_float(FuzzedDataProvider& recipe)
{
    const auto pattern = recipe.ConsumeIntegral<uint32_t>();
    float x;
    std::memcpy(&x, &pattern, sizeof x);
    return x;
}

inline void damage(FuzzedDataProvider& recipe, std::vector<sample>& air)
{
    const auto first = air.begin() + recipe.ConsumeIntegralInRange<size_t>(0, air.size());
    const auto last = air.end() - recipe.ConsumeIntegralInRange<size_t>(0, air.end() - first);
    const auto change = [&](const auto& rule) { std::transform(first, last, first, rule); };
    const float size = std::exp2(recipe.ConsumeIntegral<int8_t>());
    const double turn = recipe.ConsumeFloatingPointInRange(-0.5, 0.5);
    const sample value{ any_float(recipe), any_float(recipe) };
    std::mt19937 random(air.size());
    std::normal_distribution<float> noise;
    double phase = 0;
    const auto carrier = [&] { return sample(std::polar(1.0, phase += turn)); };
    switch (recipe.ConsumeIntegralInRange(0, 6)) {
    case 0:
        return change([&](sample x) { return x * size; });
    case 1:
        return change([&](sample x) { return x + size * sample(noise(random), noise(random)); });
    case 2:
        return change([&](sample x) { return x * carrier(); });
    case 3:
        return change([&](sample x) { return x + size * carrier(); });
    case 4:
        return change([&](sample x) { return x + value; });
    case 5:
        return change([&](sample) { return value; });
    default:
        air.erase(first, last);
    }
}

} // namespace gr::jscc::modem
