// SPDX-License-Identifier: GPL-3.0-or-later
// One FFT gives a window's spectrum. Each trial frequency then costs one product and one inverse
// FFT, which filter, correlate and resample to two samples a symbol all at once.
#include "modem/detector.h"

#include "common/check.h"
#include "modem/holes.h"
#include "modem/pulse.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk.h>

#include <algorithm>
#include <array>

namespace gr::jscc::modem {
namespace {

constexpr long half_band = detector::window * (1 + roll_off) / 2; // bins
constexpr long shift_step = 2;       // bins; costs 0.5 dB on average and 1.5 dB at worst
constexpr long shifts_in_group = 64; // bins; so near frequencies see the same energy
constexpr size_t first_lag = 2 * detector::margin;
constexpr size_t lags = 2 * detector::hop;
constexpr size_t max_candidates = 3;

//! Turns down the stretches of a window that are far louder than the rest, and would drown it.
void level_out(sample* samples, size_t count)
{
    std::array<float, 64> energies{};
    const size_t length = count / energies.size();
    for (size_t i = 0; i < count; i += length)
        for (size_t j = i; j < i + length; j++)
            energies[i / length] += std::norm(samples[j]);
    // A preamble fills over a quarter of the window, so it is no quieter than the first quartile.
    auto sorted = energies;
    std::nth_element(sorted.begin(), sorted.begin() + 16, sorted.end());
    const float quiet = std::max(sorted[16], std::numeric_limits<float>::min());
    for (size_t i = 0; i < count; i += length) {
        const float gain = 1 / std::sqrt(std::max(quiet, energies[i / length] / 10));
        for (size_t j = i; j < i + length; j++)
            samples[j] *= gain;
    }
}

} // namespace

struct detector::transforms {
    explicit transforms(size_t samples) : forward(samples), inverse(2 * window)
    {
        std::fill_n(inverse.get_inbuf(), 2 * window, 0);
    }
    fft::fft_complex_fwd forward;
    fft::fft_complex_rev inverse;
};

detector::detector(size_t samples_per_symbol, double max_frequency_offset)
    : d_samples_per_symbol(samples_per_symbol), d_power(2 * window), d_inverse_energy(lags),
      d_best_score(lags), d_best_shift(lags)
{
    const double limit = (samples_per_symbol - 1 - roll_off) / 2;
    if (!(max_frequency_offset >= 0 && max_frequency_offset <= limit + 1e-9))
        refuse("max_frequency_offset", max_frequency_offset, "from 0 to ", limit,
               " of the symbol rate, so that the signal fits in ", samples_per_symbol,
               " samples a symbol");
    d_max_shift = shift_step * std::lround(std::ceil(max_frequency_offset * window / shift_step));
    d_spectrum.resize(2 * (half_band + d_max_shift) + 1);
    d_bin_power.resize(d_spectrum.size());
    d_fft = std::make_unique<transforms>(window * samples_per_symbol);

    // The inverse transform of the real preamble is the conjugate of its spectrum.
    sample* symbols = d_fft->inverse.get_inbuf();
    const std::vector<float> preamble = scrambling_sequence(preamble_length);
    for (size_t n = 0; n < preamble_length; n++)
        symbols[2 * n] = preamble[n];
    d_fft->inverse.execute();
    for (long bin = -half_band; bin <= half_band; bin++) {
        const float gain = pulse_spectrum(double(bin) / window);
        d_pulse_response.emplace_back(gain);
        d_preamble_response.push_back(gain * d_fft->inverse.get_outbuf()[(bin + window) % window]);
    }
}

detector::~detector() = default;

//! False if there is only silence.
bool detector::load_spectrum(const sample* samples)
{
    const long size = d_fft->forward.inbuf_length();
    sample* in = d_fft->forward.get_inbuf();
    std::copy_n(samples, size, in);
    if (std::any_of(in, in + size, is_hole))
        std::replace_if(in, in + size, is_hole, mean_of(samples, size));
    level_out(in, size);
    d_fft->forward.execute();

    const long count = d_spectrum.size();
    for (long i = 0; i < count; i++)
        d_spectrum[i] = d_fft->forward.get_outbuf()[(i - count / 2 + size) % size];
    volk_32fc_magnitude_squared_32f(d_bin_power.data(), d_spectrum.data(), count);
    std::nth_element(d_bin_power.begin(), d_bin_power.begin() + count / 2, d_bin_power.end());
    const float median = d_bin_power[count / 2];
    if (median < std::numeric_limits<float>::min())
        return false;
    // Clipping the bins that stand out removes a DC offset or a carrier, and leaves noise alone.
    for (sample& bin : d_spectrum)
        bin /= std::sqrt(std::max(median, std::norm(bin) / 16));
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
    for (size_t half = 0; half < 2; half++) {
        double energy = 1e-9;
        for (size_t n = 0; n < preamble_length; n++)
            energy += power[half + 2 * n];
        for (size_t lag = half; lag < lags; lag += 2) {
            d_inverse_energy[lag] = 1 / std::max(energy, 1e-9);
            energy += double(power[lag + 2 * preamble_length]) - power[lag];
        }
    }
}

std::vector<candidate> detector::search(const sample* samples)
{
    if (!load_spectrum(samples))
        return {};
    std::fill(d_best_score.begin(), d_best_score.end(), detection_threshold);
    for (long shift = -d_max_shift; shift <= d_max_shift; shift += shift_step) {
        if ((shift + d_max_shift) % shifts_in_group == 0)
            measure_energy(std::min(shift + shifts_in_group / 2, d_max_shift));
        const float* power = &filtered_power(shift, d_preamble_response)[first_lag];
        int better = 0; // seldom, and this loop vectorises where the next does not
        for (size_t lag = 0; lag < lags; lag++)
            better += power[lag] * d_inverse_energy[lag] > d_best_score[lag];
        for (size_t lag = 0; better && lag < lags; lag++)
            if (const float score = power[lag] * d_inverse_energy[lag]; score > d_best_score[lag]) {
                d_best_score[lag] = score;
                d_best_shift[lag] = shift;
            }
    }
    return peaks();
}

std::vector<candidate> detector::peaks() const
{
    const std::vector<float>& score = d_best_score;
    std::vector<size_t> found;
    for (size_t lag = 0; lag < lags; lag++)
        if (score[lag] > (lag ? score[lag - 1] : detection_threshold) &&
            (lag + 1 == lags || score[lag] >= score[lag + 1]))
            found.push_back(lag);
    // A bound on the candidates is a bound on the work that any input can cause.
    std::sort(found.begin(), found.end(), [&](size_t a, size_t b) { return score[a] > score[b]; });
    found.resize(std::min(found.size(), max_candidates));
    std::sort(found.begin(), found.end());

    std::vector<candidate> result;
    result.reserve(found.size());
    for (const size_t lag : found)
        result.push_back(
            { (first_lag + lag) / 2.0 * d_samples_per_symbol, double(d_best_shift[lag]) / window });
    return result;
}

} // namespace gr::jscc::modem
