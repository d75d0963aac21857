// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/channel_filter.h"

#include "modem/front_end/erasure.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

namespace gr::jscc::modem {
namespace {

// By Kaiser's formulas, this shape and length stop 65 dB after a transition of 0.25 symbol rates.
constexpr double kaiser_beta = 6.2;
constexpr size_t reach_symbols = 8;
constexpr double transition = 0.25;

//! Taps are taken four at a time, which spares three in four of the sum's loads and stores.
constexpr size_t group = 4;
static_assert(reach_symbols % group == 0);

} // namespace

channel_filter::channel_filter(size_t samples_per_symbol, double bandwidth) : d_taps{ 1 }
{
    const double cutoff = (bandwidth + transition / 2) / samples_per_symbol;
    if (bandwidth + transition >= samples_per_symbol / 2.0)
        return;
    const size_t reach = reach_symbols * samples_per_symbol;
    const std::vector<float> window = fft::window::kaiser(2 * reach + 1, kaiser_beta);
    d_taps[0] = 2 * cutoff;
    for (size_t i = 1; i <= reach; i++)
        d_taps.push_back(window[reach + i] * std::sin(2 * pi * cutoff * i) / (pi * i));
    d_held.resize(reach);
}

void channel_filter::process(std::vector<sample>& samples)
{
    const size_t reach = d_taps.size() - 1;
    std::transform(samples.begin(), samples.end(), samples.begin(), or_zero);
    d_held.insert(d_held.end(), samples.begin(), samples.end());
    samples.resize(d_held.size() - std::min(d_held.size(), 2 * reach));
    if (samples.empty())
        return;

    constexpr long piece = 512; // floats, so that the sums stay in the nearest cache
    const long floats = 2 * samples.size();
    for (long first = 0; first < floats; first += piece) {
        const float* in = reinterpret_cast<const float*>(&d_held[reach]) + first;
        const long count = std::min(piece, floats - first);
        float sums[piece];
        for (long n = 0; n < count; n++)
            sums[n] = d_taps[0] * in[n];
        for (long tap = 1; tap <= long(reach); tap += group) {
            const float a = d_taps[tap], b = d_taps[tap + 1], c = d_taps[tap + 2],
                        d = d_taps[tap + 3];
            const float *later = in + 2 * tap, *earlier = in - 2 * tap;
            for (long n = 0; n < count; n++)
                sums[n] +=
                    a * (later[n] + earlier[n]) + b * (later[n + 2] + earlier[n - 2]) +
                    (c * (later[n + 4] + earlier[n - 4]) + d * (later[n + 6] + earlier[n - 6]));
        }
        std::copy_n(sums, count, reinterpret_cast<float*>(samples.data()) + first);
    }
    d_held.erase(d_held.begin(), d_held.begin() + samples.size());
}

} // namespace gr::jscc::modem
