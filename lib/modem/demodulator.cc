// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demodulator.h"

#include "modem/levels.h"
#include "modem/timing.h"

namespace gr::jscc::modem {
namespace {

//! A drift at the limit must be able to err to both sides.
constexpr double drift_allowance = 1.25;
//! −15 dB. A lower guess would leave the next fit nothing to start from.
constexpr double least_esn0 = 0.03;

} // namespace

std::vector<float> demodulated::llrs() const
{
    std::vector<float> result(symbols.size());
    for (size_t n = 0; n < result.size(); n++)
        result[n] = 2 * scaled(n).real();
    return result;
}

demodulator::demodulator(size_t samples_per_symbol, const search_range& range)
    : d_samples_per_symbol(samples_per_symbol), d_max_drift(range.max_drift),
      d_filter(range.pulse, samples_per_symbol, false),
      d_slope_filter(pulse_shape::root_raised_cosine, samples_per_symbol, true)
{
}

double demodulator::time_of(const synchronisation& place, double n) const
{
    return place.time + n * (1 + place.clock_error) * d_samples_per_symbol;
}

int64_t demodulator::start_of(const synchronisation& place) const
{
    return std::floor(time_of(place, -double(pulse_reach)));
}

int64_t demodulator::end_of(const synchronisation& place, size_t count) const
{
    return std::ceil(time_of(place, count - 1 + pulse_reach));
}

std::vector<sample>
demodulator::symbols(const front_end& stream, const synchronisation& place, size_t count) const
{
    return filter(d_filter, mixed(stream, place, count), place, count);
}

std::vector<sample>
demodulator::slopes(const front_end& stream, const synchronisation& place, size_t count) const
{
    return filter(d_slope_filter, mixed(stream, place, count), place, count);
}

float demodulator::acquire(const front_end& stream,
                           synchronisation& place,
                           const std::vector<float>& preamble) const
{
    const std::vector<sample> received = symbols(stream, place, preamble.size());
    std::complex<double> sum;
    double count = 0;
    for (const stretch& part :
         power_stretches(received)) { // each at the same power, for a long click
        if (!(part.mean > 0))
            continue;
        const double scale = 1 / std::sqrt(part.mean);
        for (size_t n = part.begin; n < part.end; n++) {
            sum += std::complex<double>(received[n]) * (preamble[n] * scale);
            count += std::abs(preamble[n]);
        }
    }
    const double score = count > 0 ? std::norm(sum) / count : 0;
    place.esn0 = score > 0 ? score / std::max(count - score, score / max_esn0) : 0;
    return score;
}

demodulated
demodulator::fit(const front_end& stream, synchronisation& place, const std::vector<float>& known)
{
    return fit(symbols(stream, place, known.size()), place, known);
}

demodulated demodulator::fit_with_timing(const front_end& stream,
                                         synchronisation& place,
                                         const std::vector<float>& known)
{
    const std::vector<sample> samples = mixed(stream, place, known.size());
    const std::vector<sample> slopes = filter(d_slope_filter, samples, place, known.size());
    demodulated result = fit(filter(d_filter, samples, place, known.size()), place, known);
    const timing_error error =
        estimate_timing(result.symbols, slopes, known, result.channel, place.clock_error);
    place.time += error.delay * d_samples_per_symbol;
    place.clock_error += error.clock_error;
    return result;
}

//! The samples from start_of() on, with the carrier mixed down.
std::vector<sample>
demodulator::mixed(const front_end& stream, const synchronisation& place, size_t count) const
{
    const int64_t start = start_of(place);
    std::vector<sample> samples = stream.read(start, end_of(place, count) - start);
    const double step = 1.0 / d_samples_per_symbol;
    mix_down(samples.data(), samples.size(), place.carrier, (start - place.time) * step, step);
    return samples;
}

std::vector<sample> demodulator::filter(const matched_filter& taps,
                                        const std::vector<sample>& samples,
                                        const synchronisation& place,
                                        size_t count) const
{
    const double first = place.time - start_of(place),
                 step = (1 + place.clock_error) * d_samples_per_symbol;
    std::vector<sample> result(count);
    for (size_t n = 0; n < count; n++)
        result[n] = taps(samples, first + n * step);
    return result;
}

demodulated demodulator::fit(std::vector<sample> symbols,
                             synchronisation& place,
                             const std::vector<float>& known)
{
    const double limit = drift_allowance * d_max_drift;
    channel_estimate channel =
        d_estimator.estimate(symbols, known, std::max(place.esn0, least_esn0),
                             { -limit - place.carrier.drift, limit - place.carrier.drift });
    place.carrier.frequency += channel.carrier.frequency;
    place.carrier.drift += channel.carrier.drift;
    place.esn0 = channel.esn0;
    return { std::move(symbols), std::move(channel) };
}

} // namespace gr::jscc::modem
