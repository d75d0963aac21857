// SPDX-License-Identifier: GPL-3.0-or-later
// One FFT gives a window's spectrum. Each trial frequency then costs one product and one inverse
// FFT, which filter, correlate and resample to two samples a symbol all at once.
#include "modem/detector.h"

#include "common/check.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gr::jscc::modem {
namespace {

constexpr long shift_step = 2;       // bins; costs 0.5 dB on average and 1.5 dB at worst
constexpr long shifts_in_group = 64; // bins; so near frequencies see the same energy
constexpr size_t first_lag = 2 * detector::margin;
//! Times the preamble's length squared. Half a step costs 0.3 dB.
constexpr double drift_step = 2.1;
constexpr double max_max_drift = 1e-3;
//! A stretch of 1/64 window, and a bin, keep at most so many times the usual power.
constexpr float loudest_stretch = 2.5, loudest_bin = 16;
//! Keeps a quotient finite in silence. Levelled samples have powers near 1.
constexpr double least_energy = 1e-9;

//! The power of two that is three to six preambles long. A sparse preamble has no energy to spare,
//! and a longer window gives it finer steps in frequency.
size_t window_for(size_t preamble_length, size_t spacing)
{
    size_t window = 128;
    while (window < (2 + spacing) * preamble_length)
        window *= 2;
    return window;
}

//! Turns down the stretches of a window that are far louder than the rest, and would drown it.
void level_out(sample* samples, size_t count)
{
    std::array<float, 64> energies{};
    const size_t length = count / energies.size();
    for (size_t i = 0; i < count; i += length)
        for (size_t j = i; j < i + length; j++)
            energies[i / length] += std::norm(samples[j]);
    auto sorted = energies;
    const auto quartile = sorted.begin() + sorted.size() / 4;
    std::nth_element(sorted.begin(), quartile, sorted.end());
    const float quiet = std::max(*quartile, std::numeric_limits<float>::min());
    for (size_t i = 0; i < count; i += length) {
        const float gain = 1 / std::sqrt(std::max(quiet, energies[i / length] / loudest_stretch));
        for (size_t j = i; j < i + length; j++)
            samples[j] *= gain;
    }
}

} // namespace

struct detector::transforms {
    transforms(size_t window, size_t samples_per_symbol)
        : forward(window * samples_per_symbol), inverse(2 * window)
    {
        std::fill_n(inverse.get_inbuf(), 2 * window, 0);
    }
    fft::fft_complex_fwd forward;
    fft::fft_complex_rev inverse;
};

const search_range& search_range::checked(size_t samples_per_symbol) const
{
    const double limit = (samples_per_symbol - 1 - roll_off) / 2;
    if (!(max_frequency_offset >= 0 && max_frequency_offset <= limit + 1e-9))
        refuse("max_frequency_offset", max_frequency_offset, "from 0 to ", limit,
               " of the symbol rate, so that the signal fits in ", samples_per_symbol,
               " samples a symbol");
    if (!(max_drift >= 0 && max_drift <= max_max_drift))
        refuse("max_drift", max_drift, "from 0 to ", max_max_drift,
               ": hertz a second, over the square of the symbol rate");
    return *this;
}

detector::detector(const std::vector<float>& preamble,
                   size_t samples_per_symbol,
                   const search_range& range,
                   float threshold,
                   size_t max_candidates,
                   size_t spacing)
    : d_spacing(spacing), d_length(spacing * preamble.size()),
      d_window(window_for(d_length, spacing)), d_samples_per_symbol(samples_per_symbol),
      d_threshold(threshold), d_max_candidates(max_candidates),
      d_fft(std::make_unique<transforms>(d_window, samples_per_symbol)), d_power(2 * d_window),
      d_inverse_energy(2 * hop()), d_best_score(2 * hop()), d_best_carrier(2 * hop())
{
    // The search is for the frequency at the preamble's centre.
    const double offset =
        range.checked(samples_per_symbol).max_frequency_offset + range.max_drift * d_length / 2;
    d_max_shift = shift_step * std::lround(std::ceil(offset * d_window / shift_step - 0.5));
    // In bins. The inverse transform holds less than one symbol rate to each side.
    const long half_band =
        std::min<long>(d_window * half_bandwidth(range.pulse, samples_per_symbol), d_window - 1);
    d_spectrum.resize(2 * (half_band + d_max_shift) + 1);
    d_bin_power.resize(d_spectrum.size());
    for (long bin = -half_band; bin <= half_band; bin++)
        d_pulse_response.emplace_back(pulse_spectrum(range.pulse, double(bin) / d_window));

    const double step = drift_step / (d_length * d_length);
    const long steps = std::lround(range.max_drift / step);
    for (long trial = -steps; trial <= steps; trial++) {
        // The inverse transform of the conjugate preamble is the conjugate of its spectrum.
        const chirp bend{ 0, trial * step };
        for (size_t n = 0; n < d_length; n += spacing)
            d_fft->inverse.get_inbuf()[2 * n] =
                preamble[n / spacing] * phasor(-bend.cycles_at(n - d_length / 2.0));
        d_fft->inverse.execute();
        std::vector<sample> response = d_pulse_response;
        for (long bin = -half_band; bin <= half_band; bin++)
            response[half_band + bin] *= d_fft->inverse.get_outbuf()[(bin + d_window) % d_window];
        d_drifts.push_back({ bend.drift, std::move(response) });
    }
}

detector::~detector() = default;

//! False if there is only silence.
bool detector::load_spectrum(const sample* samples)
{
    const long size = d_fft->forward.inbuf_length();
    sample* in = d_fft->forward.get_inbuf();
    std::copy_n(samples, size, in);
    level_out(in, size);
    d_fft->forward.execute();

    const long count = d_spectrum.size();
    for (long i = 0; i < count; i++)
        d_spectrum[i] = d_fft->forward.get_outbuf()[(i - count / 2 + 2 * size) % size];
    volk_32fc_magnitude_squared_32f(d_bin_power.data(), d_spectrum.data(), count);
    std::nth_element(d_bin_power.begin(), d_bin_power.begin() + count / 2, d_bin_power.end());
    const float median = d_bin_power[count / 2];
    if (median < std::numeric_limits<float>::min())
        return false;
    // Clipping the bins that stand out removes what is left of a spur, and leaves noise alone.
    for (sample& bin : d_spectrum)
        bin /= std::sqrt(std::max(median, std::norm(bin) / loudest_bin));
    return true;
}

const std::vector<float>& detector::filtered_power(long shift, const std::vector<sample>& response)
{
    volk_32fc_x2_multiply_32fc(d_fft->inverse.get_inbuf(), &d_spectrum[d_max_shift + shift],
                               response.data(), response.size());
    d_fft->inverse.execute();
    volk_32fc_magnitude_squared_32f(d_power.data(), d_fft->inverse.get_outbuf(), d_power.size());
    return d_power;
}

//! The energy under the preamble at each lag. Dividing by it takes the gain out.
void detector::measure_energy(long shift)
{
    const float* power = &filtered_power(shift, d_pulse_response)[first_lag];
    // Beside a gap in the samples there is only the filters' ringing, which must not score.
    const double usual = std::accumulate(d_power.begin(), d_power.end(), 0.0) / d_power.size() *
                         d_length / d_spacing;
    const double least = std::max(usual / 4, least_energy);
    for (size_t half = 0; half < 2 * d_spacing; half++) {
        double energy = least_energy;
        for (size_t n = 0; n < d_length; n += d_spacing)
            energy += power[half + 2 * n];
        for (size_t lag = half; lag < d_inverse_energy.size(); lag += 2 * d_spacing) {
            d_inverse_energy[lag] = 1 / std::max(energy, least);
            energy += double(power[lag + 2 * d_length]) - power[lag];
        }
    }
}

std::vector<candidate> detector::search(const sample* samples)
{
    if (!load_spectrum(samples))
        return {};
    std::fill(d_best_score.begin(), d_best_score.end(), d_threshold);
    for (long shift = -d_max_shift; shift <= d_max_shift; shift += shift_step) {
        if ((shift + d_max_shift) % shifts_in_group == 0)
            measure_energy(std::min(shift + shifts_in_group / 2, d_max_shift));
        for (const trial_drift& trial : d_drifts)
            keep_best(&filtered_power(shift, trial.response)[first_lag],
                      { double(shift) / d_window - trial.drift * d_length / 2, trial.drift });
    }
    return peaks();
}

void detector::keep_best(const float* power, const chirp& carrier)
{
    const size_t lags = d_best_score.size();
    int better = 0; // seldom, and this loop vectorises where the next does not
    for (size_t lag = 0; lag < lags; lag++)
        better += power[lag] * d_inverse_energy[lag] > d_best_score[lag];
    for (size_t lag = 0; better && lag < lags; lag++)
        if (const float score = power[lag] * d_inverse_energy[lag]; score > d_best_score[lag]) {
            d_best_score[lag] = score;
            d_best_carrier[lag] = carrier;
        }
}

std::vector<candidate> detector::peaks()
{
    const std::vector<float>& score = d_best_score;
    const size_t lags = score.size();
    std::vector<size_t> found;
    for (size_t lag = 0; lag < lags; lag++)
        if (score[lag] > (lag ? score[lag - 1] : d_threshold) &&
            (lag + 1 == lags || score[lag] >= score[lag + 1]))
            found.push_back(lag);
    std::sort(found.begin(), found.end(), [&](size_t a, size_t b) { return score[a] > score[b]; });
    d_dropped += found.size() - std::min(found.size(), d_max_candidates);
    found.resize(std::min(found.size(), d_max_candidates));
    std::sort(found.begin(), found.end());

    std::vector<candidate> result;
    result.reserve(found.size());
    for (const size_t lag : found)
        result.push_back(
            { (first_lag + lag) / 2.0 * d_samples_per_symbol, d_best_carrier[lag], score[lag] });
    return result;
}

} // namespace gr::jscc::modem
