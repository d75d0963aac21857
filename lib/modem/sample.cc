// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sample.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::jscc::modem {

void mix_down(sample* items, size_t count, const chirp& carrier, double start, double step)
{
    // A table for one stretch and an exact phase for each: no error builds up in a long burst.
    // The table serves until the drift would put it off by this many cycles.
    constexpr size_t stretch = 32;
    constexpr double tolerance = 1e-3;
    std::array<sample, stretch> phasors;
    double tabled = HUGE_VAL;
    for (size_t first = 0; first < count; first += stretch) {
        const double time = start + first * step;
        const double frequency = carrier.frequency_at(time + stretch * step / 2) * step;
        if (std::abs(frequency - tabled) * stretch > tolerance) {
            tabled = frequency;
            const std::complex<double> advance = std::polar(1.0, -2 * pi * frequency);
            std::complex<double> next = 1;
            for (sample& entry : phasors) {
                entry = sample(next);
                next *= advance;
            }
        }
        const sample phase = phasor(-carrier.cycles_at(time));
        const size_t length = std::min(stretch, count - first);
        for (size_t i = 0; i < length; i++)
            items[first + i] = product(items[first + i], product(phase, phasors[i]));
    }
}

} // namespace gr::jscc::modem
