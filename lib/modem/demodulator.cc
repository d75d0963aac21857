// SPDX-License-Identifier: GPL-3.0-or-later
// The estimates are fitted to the preamble, and then to ever more of the burst. Each fit
// predicts the next stretch well enough for the next fit to converge.
#include "modem/demodulator.h"

#include "modem/holes.h"

#include <algorithm>

namespace gr::jscc::modem {
namespace {

constexpr double typical_clock_error = 70e-6;
constexpr double max_clock_error = 500e-6;
constexpr size_t header_end = body_position(header_length);

// Of the raised cosine g with our roll-off: −g″(0), and Σ g′(n)² over the symbols.
constexpr double pulse_curvature = 3.519;
constexpr double pulse_slopes = 1.792;

} // namespace

demodulator::demodulator(const burst_format& format)
    : d_format(format), d_filter(format.samples_per_symbol(), false),
      d_slope_filter(format.samples_per_symbol(), true)
{
}

size_t demodulator::samples_needed(size_t frames) const
{
    const double symbols = lead + d_format.symbols(frames) * (1 + max_clock_error) + pulse_reach;
    return std::ceil(symbols * d_format.samples_per_symbol());
}

std::optional<header> demodulator::read_header(const sample* samples, const candidate& guess)
{
    d_start = guess.time;
    d_mixer = guess.frequency;
    d_frequency = d_clock_error = 0;
    load(samples, 0);

    sample sum;
    float energy = 0;
    d_symbols = filter(d_filter, preamble_length);
    for (size_t n = 0; n < preamble_length; n++) {
        sum += d_known[n] * d_symbols[n];
        energy += std::norm(d_symbols[n]);
    }
    if (!(std::norm(sum) > 0.8F * detection_threshold * energy))
        return {};
    d_level = { std::abs(sum) / preamble_length, energy / preamble_length };

    fit_carrier(preamble_length);
    fit_timing();
    fit_carrier(header_end);
    std::vector<float> llr;
    for (const sample y : body(0, header_length))
        llr.push_back(4 * esn0() * y.real());
    return decode_header(llr);
}

std::vector<sample> demodulator::read_frames(const sample* samples, const header& fields)
{
    fit_timing(); // to the header, which did not wait for it
    d_mixer += d_frequency;
    d_frequency = 0;
    load(samples, fields.frames);
    const std::vector<uint8_t> bits = encode_header(fields);
    for (size_t i = 0; i < header_length; i++)
        d_known[body_position(i)] = d_sequence[body_position(i)] * (1 - 2 * bits[i]);

    const size_t total = d_format.symbols(fields.frames);
    for (size_t count = header_end; count < total;) {
        count = std::min(total, count * 5 / 2);
        fit_carrier(count);
        fit_timing();
    }
    fit_carrier(total); // at the instants that the last fit found
    return body(header_length, fields.frames * d_format.frame_length());
}

void demodulator::load(const sample* samples, size_t frames)
{
    d_samples.assign(samples, samples + samples_needed(frames));
    // What is 30 dB above the header is not this burst, and would swamp every estimate.
    for (size_t i = 0; frames > 0 && i < d_samples.size(); i++)
        if (std::norm(std::complex<double>(d_samples[i] - d_offset)) > 1000 * d_power)
            d_samples[i] = hole;
    d_offset = mean_of(d_samples.data(), d_samples.size());
    double energy = 1e-60;
    for (sample& x : d_samples) {
        x = is_hole(x) ? 0 : x - d_offset;
        energy += std::norm(std::complex<double>(x));
    }
    if (frames == 0)
        d_power = energy / d_samples.size();
    const float gain = 1 / std::sqrt(d_power);
    for (sample& x : d_samples)
        x *= gain;
    remove_frequency(d_samples, d_mixer / d_format.samples_per_symbol());

    d_known = d_sequence = scrambling_sequence(d_format.symbols(frames));
    for (size_t i = 0; i < header_length + frames * d_format.frame_length(); i++)
        d_known[body_position(i)] = 0;
}

std::vector<sample> demodulator::filter(const matched_filter& taps, size_t count) const
{
    std::vector<sample> symbols(count);
    for (size_t n = 0; n < count; n++)
        symbols[n] = taps(d_samples, time_of(n));
    remove_frequency(symbols, d_frequency);
    return symbols;
}

//! Samples the first \p count symbols, and fits the frequency, phase and levels to them.
void demodulator::fit_carrier(size_t count)
{
    d_symbols = filter(d_filter, count);
    const double change = estimate_frequency(d_symbols, d_known, d_level);
    d_frequency += change;
    remove_frequency(d_symbols, change);
    d_turns = track_phase(d_symbols, d_known, d_level);
    for (size_t n = 0; n < count; n++)
        d_symbols[n] *= d_turns[n];
    d_level = refine_levels(d_symbols, d_known, d_level);
}

//! One step of Fisher scoring for the start and the clock error.
void demodulator::fit_timing()
{
    const size_t count = d_symbols.size();
    const std::vector<sample> slopes = filter(d_slope_filter, count);
    const std::vector<float> soft = soft_symbols(d_symbols, d_known, d_level);

    // What a symbol tells of its delay: less if it is unknown, by how sure such symbols are.
    double sure = 0;
    double unknown = 1e-9;
    for (size_t n = 0; n < count; n++)
        if (d_known[n] == 0) {
            sure += soft[n] * soft[n];
            unknown++;
        }
    sure /= unknown;
    const double snr = 2 * esn0();
    const double if_known = pulse_curvature * snr;
    const double if_unknown =
        std::max(if_known * sure - (1 - sure) * snr * snr * pulse_slopes, if_known * sure / 2);

    // The normal equations of delay + drift·n, in symbols. The priors keep them regular.
    const double prior = 1 / (typical_clock_error * typical_clock_error);
    double m0 = 10, m1 = 0, m2 = prior;
    double g0 = 0, g1 = -d_clock_error * prior;
    for (size_t n = 0; n < count; n++) {
        const double information = d_known[n] != 0 ? if_known : if_unknown;
        const double score = d_level.llr_scale() / 2 * soft[n] * std::real(slopes[n] * d_turns[n]);
        m0 += information;
        m1 += information * n;
        m2 += information * n * n;
        g0 += score;
        g1 += score * n;
    }
    const double determinant = m0 * m2 - m1 * m1;
    const double delay = (m2 * g0 - m1 * g1) / determinant;
    const double drift = (m0 * g1 - m1 * g0) / determinant;
    if (!std::isfinite(delay + drift))
        return;
    d_start += std::clamp(delay, -0.3, 0.3) * d_format.samples_per_symbol();
    d_clock_error = std::clamp(d_clock_error + drift, -max_clock_error, max_clock_error);
}

std::vector<sample> demodulator::body(size_t first, size_t count) const
{
    std::vector<sample> symbols(count);
    for (size_t i = 0; i < count; i++) {
        const size_t n = body_position(first + i);
        symbols[i] = d_symbols[n] * (-d_sequence[n] / d_level.amplitude);
    }
    return symbols;
}

} // namespace gr::jscc::modem
