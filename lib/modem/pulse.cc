// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse.h"

#include "common/check.h"

#include <algorithm>
#include <cmath>

namespace gr::jscc::modem {

namespace {

//! Rounding an instant to one of these leaves an error over 50 dB under the signal.
constexpr size_t phases_per_symbol = 256;

//! The rectangular pulse without the frequencies beyond \p edge, by the midpoint rule.
double band_limited_rectangle(double time, double edge)
{
    constexpr int steps = 128;
    double sum = 0;
    for (int i = 0; i < steps; i++) {
        const double frequency = (i + 0.5) * edge / steps;
        sum += pulse_spectrum(pulse_shape::rectangular, frequency) *
               std::cos(2 * pi * frequency * time);
    }
    return 2 * sum * edge / steps;
}

} // namespace

pulse_shape pulse_named(const std::string& name)
{
    if (name != "rrc" && name != "rectangular")
        refuse("pulse", "'" + name + "'", "rrc or rectangular");
    return name == "rrc" ? pulse_shape::root_raised_cosine : pulse_shape::rectangular;
}

double half_bandwidth(pulse_shape shape, size_t samples_per_symbol)
{
    if (shape == pulse_shape::root_raised_cosine)
        return (1 + roll_off) / 2;
    // The rectangle's spectrum is cut at a null. The first holds 90% of its energy, the second 95%.
    return samples_per_symbol < 4 ? 1 : 2;
}

size_t checked_samples_per_symbol(long samples_per_symbol)
{
    if (samples_per_symbol < 2 || samples_per_symbol > long(max_samples_per_symbol))
        refuse("samples_per_symbol", samples_per_symbol, "from 2 to ", max_samples_per_symbol);
    return samples_per_symbol;
}

double pulse(double time)
{
    const double edge = 4 * roll_off * time;
    // The formula is 0/0 at three points, where the pulse itself is smooth.
    if (std::abs(time) < 1e-7 || std::abs(std::abs(edge) - 1) < 1e-7)
        return (pulse(time - 1e-5) + pulse(time + 1e-5)) / 2;
    return (std::sin(pi * time * (1 - roll_off)) + edge * std::cos(pi * time * (1 + roll_off))) /
           (pi * time * (1 - edge * edge));
}

double pulse_spectrum(pulse_shape shape, double frequency)
{
    if (shape == pulse_shape::rectangular)
        return frequency == 0 ? 1 : std::sin(pi * frequency) / (pi * frequency);
    const double slope = (std::abs(frequency) - (1 - roll_off) / 2) / roll_off;
    return std::cos(pi / 2 * std::clamp(slope, 0.0, 1.0));
}

std::vector<sample> shape_pulses(const std::vector<float>& symbols, size_t samples_per_symbol)
{
    // An RMS of 0.5 keeps the peaks below 0.81, inside a radio's full scale.
    std::vector<float> taps(2 * pulse_reach * samples_per_symbol + 1);
    for (size_t i = 0; i < taps.size(); i++)
        taps[i] = 0.5 * pulse(double(i) / samples_per_symbol - pulse_reach);

    std::vector<float> wave((symbols.size() + 2 * pulse_reach) * samples_per_symbol);
    for (size_t n = 0; n < symbols.size(); n++) {
        const float symbol = symbols[n];
        for (size_t i = 0; i < taps.size(); i++)
            wave[n * samples_per_symbol + i] += symbol * taps[i];
    }
    return { wave.begin(), wave.end() };
}

matched_filter::matched_filter(pulse_shape shape, size_t samples_per_symbol, bool derivative)
    : d_reach(pulse_reach * samples_per_symbol), d_length(2 * d_reach),
      d_phases(phases_per_symbol / samples_per_symbol)
{
    constexpr double step = 1e-3; // symbols, for the derivative by central differences
    const auto at = [&](double time) {
        return shape == pulse_shape::rectangular
                   ? band_limited_rectangle(time, half_bandwidth(shape, samples_per_symbol))
                   : pulse(time);
    };
    for (long phase = 0; phase < d_phases; phase++)
        for (long tap = 0; tap < d_length; tap++) {
            const double time = (d_reach - 1 - tap + (phase + 0.5) / d_phases) / samples_per_symbol;
            const float value =
                derivative ? (at(time + step) - at(time - step)) / (2 * step) : at(time);
            d_taps.emplace_back(value, value);
        }
}

sample matched_filter::operator()(const std::vector<sample>& samples, double time) const
{
    const long size = samples.size();
    if (!(time >= 0 && time < size))
        return 0;
    const long whole = time;
    const long phase = (time - whole) * d_phases;
    const long start = whole - d_reach + 1;
    const long first = std::max(start, 0L);
    const long last = std::min(start + d_length, size);
    const sample* x = &samples[first];
    const sample* taps = &d_taps[phase * d_length + first - start];

    // Not VOLK's dot product, which in version 2.5 crashes on taps that are not aligned.
    // Separate sums let the compiler use SIMD.
    const auto* a = reinterpret_cast<const float*>(x);
    const auto* b = reinterpret_cast<const float*>(taps);
    const long count = 2 * (last - first);
    float sums[8] = {};
    long i = 0;
    for (; i + 8 <= count; i += 8)
        for (int lane = 0; lane < 8; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    sample sum(sums[0] + sums[2] + sums[4] + sums[6], sums[1] + sums[3] + sums[5] + sums[7]);
    for (; i < count; i += 2)
        sum += x[i / 2] * b[i];
    return sum;
}

} // namespace gr::jscc::modem
