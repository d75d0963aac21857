// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/clipping.h"

#include "modem/front_end/erasure.h"

#include <algorithm>

namespace gr::jscc::modem {

size_t count_clipped(const sample* samples, size_t count)
{
    constexpr unsigned least_repeats = 6;
    constexpr float just_short = 0.95;
    constexpr size_t lanes = 8; // separate extremes let the compiler use SIMD

    // No comparison with NaN holds, so it needs no care.
    const auto* parts = reinterpret_cast<const float*>(samples);
    float highs[lanes] = {}, lows[lanes] = {};
    for (size_t i = 0; i + lanes <= 2 * count; i += lanes)
        for (size_t lane = 0; lane < lanes; lane++) {
            highs[lane] = parts[i + lane] > highs[lane] ? parts[i + lane] : highs[lane];
            lows[lane] = parts[i + lane] < lows[lane] ? parts[i + lane] : lows[lane];
        }
    const auto rail = [&](float extreme) {
        unsigned repeats = 0, near = 0;
        for (size_t i = 0; i < 2 * count; i++) {
            repeats += parts[i] == extreme;
            near += parts[i] * extreme > just_short * extreme * extreme;
        }
        // At a full scale of 1, as radios have, the extreme cannot be one of a few small steps.
        const bool is_rail = extreme != 0 && repeats >= least_repeats &&
                             (near > repeats || std::abs(extreme) > just_short);
        return is_rail && !is_erasure(extreme) ? extreme : erasure.real();
    };
    const float high = rail(*std::max_element(highs, highs + lanes));
    const float low = rail(*std::min_element(lows, lows + lanes));
    if (std::isnan(high) && std::isnan(low))
        return 0;
    return std::count_if(samples, samples + count, [&](sample x) {
        return x.real() == high || x.real() == low || x.imag() == high || x.imag() == low;
    });
}

} // namespace gr::jscc::modem
