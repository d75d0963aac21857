// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end/spur_finder.h"

#include "modem/front_end/erasure.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::jscc::modem {
namespace {

// The floor is the median of nine blocks' medians, and each block is 1/16 of the symbol rate.
constexpr long block_bins = spur_finder::frame_symbols / 16;
constexpr long floor_reach = 4;

/*!
 * A bin's power over the floor is exponential with mean 1, so noise passes this in one bin of
 * 10^6. A tone that just fails to has 2% of the noise's power.
 */
constexpr float peak_threshold = 14;
/*!
 * A floor this far over the lowest one is mostly signal. Cutting a chance peak out of that would
 * add more error than the noise does, so there a peak must pass what chance does in one bin of
 * 10^10.
 */
constexpr float signal_over_noise = 4, peak_threshold_in_signal = 24;
//! A spur's skirt goes on while the next few bins have this mean, where it does as much harm as
//! noise.
constexpr float skirt_threshold = 2;
constexpr long skirt_bins = 4;
//! What lies 50 dB under a strong signal is that signal's own side lobes.
constexpr float dynamic_range = 1e5;
constexpr int max_tones = 6;

template <size_t N>
float median(std::array<float, N>& values)
{
    std::nth_element(values.begin(), values.begin() + N / 2, values.end());
    return values[N / 2];
}

} // namespace

spur_finder::spur_finder(size_t samples_per_symbol, double bandwidth)
    : d_band(std::min(bandwidth * frame_symbols, samples_per_symbol * frame_symbols / 2.0 - 1)),
      d_origin((d_band / block_bins + floor_reach + 2) * block_bins),
      d_forward(frame_symbols * samples_per_symbol), d_inverse(frame_symbols * samples_per_symbol),
      d_window(frame_symbols * samples_per_symbol), d_weights(d_window.size()),
      d_residual(d_window.size()), d_power(2 * d_origin), d_floor(2 * d_origin / block_bins)
{
    // Windows that overlap by half add up to 1.
    for (size_t i = 0; i < d_window.size(); i++)
        d_window[i] = std::pow(std::sin(pi * (i + 0.5) / d_window.size()), 2);
}

std::vector<spur> spur_finder::find(const sample* frame, sample* interference)
{
    for (size_t i = 0; i < d_window.size(); i++) {
        d_weights[i] = is_erasure(frame[i]) ? 0 : d_window[i];
        d_residual[i] = or_zero(frame[i]) * d_window[i];
    }
    std::vector<float> tone_powers; // for each bin
    for (int tones = 0;; tones++) {
        measure_spectrum();
        const long bin = highest_peak();
        if (bin > d_band || tones == max_tones)
            break;
        tone_powers.resize(2 * d_band + 1);
        tone_powers[d_band + bin] += subtract_tone(bin, interference);
    }
    return tone_powers.empty() ? std::vector<spur>() : excise(tone_powers, interference);
}

sample& spur_finder::bin_value(long bin)
{
    return d_forward
        .get_outbuf()[bin < 0 ? bin + long(frame_length())
                              : bin - (bin < long(frame_length()) ? 0 : frame_length())];
}

float spur_finder::floor_at(long bin) const { return d_floor[(d_origin + bin) / block_bins]; }

bool spur_finder::stands_out(long bin) const
{
    const float floor = floor_at(bin);
    const bool in_signal = floor > signal_over_noise * d_lowest_floor;
    return power(bin) > (in_signal ? peak_threshold_in_signal : peak_threshold) * floor;
}

void spur_finder::measure_spectrum()
{
    std::copy(d_residual.begin(), d_residual.end(), d_forward.get_inbuf());
    d_forward.execute();
    for (long bin = -d_origin; bin < d_origin; bin++)
        d_power[d_origin + bin] = std::norm(bin_value(bin));

    const long blocks = d_floor.size();
    std::vector<float> medians(blocks), smooth(blocks);
    for (long block = 0; block < blocks; block++) {
        std::array<float, block_bins / 4> powers; // the window makes near bins alike
        for (size_t i = 0; i < powers.size(); i++)
            powers[i] = d_power[block * block_bins + 4 * i];
        medians[block] = median(powers) / std::log(2.0F);
    }
    for (long block = floor_reach; block < blocks - floor_reach; block++) {
        std::array<float, 2 * floor_reach + 1> around;
        std::copy_n(&medians[block - floor_reach], around.size(), around.begin());
        smooth[block] = median(around);
    }
    // A strong signal's edge rises within one block, so each takes the highest of three.
    const float least =
        std::max(*std::max_element(&smooth[floor_reach + 1], &smooth[blocks - floor_reach - 1]) /
                     dynamic_range,
                 std::numeric_limits<float>::min());
    for (long block = 1; block < blocks - 1; block++)
        d_floor[block] = std::max({ smooth[block - 1], smooth[block], smooth[block + 1], least });
    d_lowest_floor = *std::min_element(&d_floor[floor_reach], &d_floor[blocks - floor_reach]);
}

//! The strongest bin that passes the threshold, or one beyond the band.
long spur_finder::highest_peak() const
{
    long best = d_band + 1;
    float highest = 0;
    for (long bin = -d_band; bin <= d_band; bin++)
        if (power(bin) > highest && stands_out(bin)) {
            best = bin;
            highest = power(bin);
        }
    return best;
}

//! The frequency near \p bin that fits the weighted frame best, in cycles a sample.
double spur_finder::refine_frequency(long bin)
{
    // The three highest bins give the frequency of a tone under a whole Hann window.
    const double below = std::sqrt(power(bin - 1)), above = std::sqrt(power(bin + 1));
    const double between = 2 * (above - below) / (below + 2 * std::sqrt(power(bin)) + above);
    const double frequency = (bin + between) / frame_length();
    if (std::find(d_weights.begin(), d_weights.end(), 0) == d_weights.end())
        return frequency;

    // Erasures change the window. Then Gauss-Newton steps follow the slope of the phase.
    double total = 0, first_moment = 0, second_moment = 0;
    for (size_t i = 0; i < d_weights.size(); i++) {
        total += d_weights[i];
        first_moment += double(d_weights[i]) * i;
        second_moment += double(d_weights[i]) * i * i;
    }
    const double centre = first_moment / total;
    const double variance = std::max(second_moment / total - centre * centre, 1.0);
    double change = 0;
    for (int step = 0; step < 2; step++) {
        d_scratch = d_residual;
        mix_down(d_scratch.data(), d_scratch.size(), { frequency + change });
        std::complex<double> sum, slope;
        for (size_t i = 0; i < d_scratch.size(); i++) {
            sum += d_scratch[i];
            slope += std::complex<double>(d_scratch[i]) * (i - centre);
        }
        if (sum != 0.0)
            change += (slope / sum).imag() / (2 * pi * variance);
    }
    const double one_bin = 1.0 / frame_length();
    return frequency + std::clamp(change, -one_bin, one_bin);
}

//! Fits a tone by weighted least squares, and returns its power.
double spur_finder::subtract_tone(long bin, sample* interference)
{
    const double frequency = refine_frequency(bin);
    d_scratch.assign(d_weights.size(), 1);
    mix_down(d_scratch.data(), d_scratch.size(), { -frequency });
    std::complex<double> sum;
    double total = 0;
    for (size_t i = 0; i < d_scratch.size(); i++) {
        sum += product(d_residual[i], std::conj(d_scratch[i]));
        total += d_weights[i];
    }
    const sample amplitude(sum / total);
    for (size_t i = 0; i < d_scratch.size(); i++) {
        const sample tone = product(amplitude, d_scratch[i]) * d_weights[i];
        d_residual[i] -= tone;
        interference[i] += tone;
    }
    return std::norm(amplitude);
}

std::vector<spur> spur_finder::excise(const std::vector<float>& tone_powers, sample* interference)
{
    const auto is_skirt = [&](long first) {
        const float* powers = &d_power[d_origin + first];
        return std::accumulate(powers, powers + skirt_bins, 0.0F) >
               skirt_bins * skirt_threshold * floor_at(first);
    };
    const double length = frame_length();
    // By Parseval's theorem, a tone's power times this is what all its bins hold.
    const double tone_gain =
        length * std::inner_product(d_weights.begin(), d_weights.end(), d_weights.begin(), 0.0);
    sample* cut = d_inverse.get_inbuf();
    std::fill_n(cut, frame_length(), 0);
    bool any_cut = false;
    std::vector<spur> spurs;
    for (long bin = -d_band, done = -d_band; bin <= d_band; bin++) {
        if (!stands_out(bin) && tone_powers[d_band + bin] == 0)
            continue;
        long first = bin, last = bin;
        while (first > done && is_skirt(first - skirt_bins))
            first--;
        while (last < d_band && is_skirt(last + 1))
            last++;
        // A tone that left no more than noise needs no cut.
        const bool cuts = stands_out(bin) || last - first > skirt_bins;
        double total = 0;
        for (long i = first; i <= last; i++) {
            total += tone_powers[d_band + i] * tone_gain + (cuts ? power(i) : 0);
            if (cuts)
                cut[&bin_value(i) - d_forward.get_outbuf()] = bin_value(i) / float(length);
        }
        any_cut = any_cut || cuts;

        const spur found{ (first + last) / 2.0 / frame_symbols,
                          total / floor_at(bin) / frame_symbols };
        if (spurs.empty() || first - done > 2 * skirt_bins) {
            spurs.push_back(found);
        } else { // a part of the spur before it
            spur& same = spurs.back();
            same = { found.level > same.level ? found.frequency : same.frequency,
                     same.level + found.level };
        }
        bin = last;
        done = last + 1;
    }
    if (any_cut) {
        d_inverse.execute();
        for (size_t i = 0; i < frame_length(); i++)
            interference[i] += d_inverse.get_outbuf()[i];
    }
    return spurs;
}

} // namespace gr::jscc::modem
