// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/channel_estimator.h"

#include "modem/fading.h"
#include "modem/levels.h"
#include "modem/phase.h"

namespace gr::jscc::modem {
namespace {

//! Above 0 dB the frequency's path would follow every wobble of the phase.
constexpr double max_frequency_esn0 = 1;
//! A phase that wanders faster, in square radians a segment, may be a fading gain's.
constexpr float calm_wander = 1e-3;
//! In deviations. Steady signals pass it in one fit of 30, which only costs time.
constexpr double fading_alarm = 2.5;
//! In nats. The steady model stays unless the other is clearly better.
constexpr double fading_margin = 5;

//! The r of bpsk.h, as for an Es/N0 of at most \p limit.
std::vector<sample>
scaled(std::vector<sample> symbols, const std::vector<levels>& pieces, double limit)
{
    for (const levels& level : pieces) {
        const float scale = level.scale() * limit / std::max(level.esn0(), limit);
        for (size_t n = level.begin; n < level.end; n++)
            symbols[n] *= scale;
    }
    return symbols;
}

//! Cuts \p parts at the borders of \p others too. The means are lost.
std::vector<stretch> cut_at(const std::vector<stretch>& parts, const std::vector<stretch>& others)
{
    constexpr size_t shortest = 8; // closer borders are one step, seen twice
    std::vector<stretch> result;
    auto other = others.begin();
    for (stretch part : parts) {
        for (; other != others.end() && other->begin + shortest <= part.end; ++other)
            if (other->begin >= part.begin + shortest) {
                result.push_back({ part.begin, other->begin });
                part.begin = other->begin;
            }
        result.push_back(part);
    }
    return result;
}

class steady_fit
{
public:
    steady_fit(const std::vector<sample>& symbols,
               const std::vector<float>& known,
               const frequency_track& track,
               std::vector<stretch> stretches,
               double esn0)
        : d_known(known), d_rotations(track.rotations(symbols.size())), d_mixed(symbols.size()),
          d_real(symbols.size()), d_pieces(levels_at(esn0, stretches))
    {
        std::transform(symbols.begin(), symbols.end(), d_rotations.begin(), d_mixed.begin(),
                       product);
        follow_phase();
        d_pieces = estimate_levels(d_real, known, stretches);
        // A change of the noise under a strong signal hardly shows in their joint power.
        if (mean_esn0() > 1)
            stretches = cut_at(stretches, steady_stretches(residuals()));
        if (stretches.size() > 1) {
            d_pieces = estimate_levels(d_real, known, stretches);
            follow_phase();
            d_pieces = estimate_levels(d_real, known, stretches);
        }
    }

    std::vector<float> residuals() const { return residual_powers(d_real, d_known, d_pieces); }

    double mean_esn0() const
    {
        return mean_of([](const levels& level) { return level.esn0(); });
    }

    double signal_power() const
    {
        // Weighted by the Es/N0, so that a loud click's uncertain amplitude counts for little.
        const auto weight = [](const levels& level) { return std::min(level.esn0(), 1.0); };
        return mean_of([&](const levels& level) {
                   return weight(level) * level.amplitude * level.amplitude;
               }) /
               mean_of(weight);
    }

    //! Whether the phase wanders fast, or the amplitude varies more than noise explains.
    bool may_fade(size_t legs) const
    {
        if (d_phase.wander > calm_wander || legs > 1 + d_real.size() / 4096 || d_pieces.size() > 1)
            return true;
        std::vector<float> terms(d_real.size());
        const float scale = d_pieces[0].scale();
        for (size_t n = 0; n < terms.size(); n++) {
            const float r = scale * d_real[n].real();
            terms[n] = r * soft_decision(r, d_known[n]);
        }
        return excess_variance(terms, 32) > fading_alarm ||
               excess_variance(terms, 128) > fading_alarm ||
               excess_variance(terms, 512) > fading_alarm;
    }

    //! As channel_fit::score.
    double score() const
    {
        correlation_sum sum;
        double score = 0;
        for (const levels& level : d_pieces)
            for (size_t first = level.begin, last = 0; first < level.end; first = last) {
                const size_t segment = first / phase_track::segment_length;
                last = std::min(level.end, (segment + 1) * phase_track::segment_length);
                const sample rotation = d_phase.predictions[segment];
                const double signal = level.amplitude * level.amplitude,
                             coherent = signal * std::norm(rotation);
                const double spread = level.noise + std::max(signal - coherent, 0.0);
                for (size_t n = first; n < last; n++) {
                    const float r =
                        product(d_mixed[n], rotation).real() * (2 * level.amplitude / spread);
                    sum.add(r, d_known[n], soft_decision(r, d_known[n]));
                    score -= (std::norm(d_mixed[n]) + coherent) / spread;
                }
                score -= (last - first) * std::log(spread);
            }
        return score + sum.value();
    }

    channel_estimate estimate() const
    {
        channel_estimate channel;
        channel.weights.resize(d_real.size());
        channel.esn0s.resize(d_real.size());
        for (const levels& level : d_pieces) {
            const float scale = level.scale(), esn0 = level.esn0();
            for (size_t n = level.begin; n < level.end; n++) {
                const sample rotation = d_phase.rotations[n / phase_track::segment_length];
                channel.weights[n] = product(d_rotations[n], rotation) * scale;
                channel.esn0s[n] = esn0 * std::norm(rotation);
            }
        }
        channel.esn0 = mean_esn0();
        return channel;
    }

private:
    void follow_phase()
    {
        d_phase = track_phase(scaled(d_mixed, d_pieces, max_tracking_esn0), d_known);
        for (size_t first = 0; first < d_real.size(); first += phase_track::segment_length) {
            const sample rotation =
                std::polar(1.0F, std::arg(d_phase.rotations[first / phase_track::segment_length]));
            for (size_t n = first; n < std::min(first + phase_track::segment_length, d_real.size());
                 n++)
                d_real[n] = product(d_mixed[n], rotation);
        }
    }

    //! Over the symbols that have any signal.
    template <typename Value>
    double mean_of(const Value& value) const
    {
        double sum = 0, count = 0;
        for (const levels& level : d_pieces)
            if (level.amplitude > 0) {
                sum += value(level) * (level.end - level.begin);
                count += level.end - level.begin;
            }
        return count > 0 ? sum / count : 0;
    }

    //! An analysis of variance between groups of \p length terms: the excess, in deviations.
    static double excess_variance(const std::vector<float>& terms, size_t length)
    {
        const size_t groups = terms.size() / length;
        if (groups < 2)
            return 0;
        double sum = 0, squares = 0, group_squares = 0;
        for (size_t k = 0; k < groups; k++) {
            float group = 0, square = 0;
            for (size_t n = k * length; n < (k + 1) * length; n++) {
                group += terms[n];
                square += terms[n] * terms[n];
            }
            sum += group;
            squares += square;
            group_squares += double(group) * group / length;
        }
        const double between = (group_squares - sum * sum / (groups * length)) / (groups - 1);
        const double within = (squares - group_squares) / (groups * (length - 1));
        return within > 0 ? (between / within - 1) * std::sqrt((groups - 1) / 2.0) : 0;
    }

    const std::vector<float>& d_known;
    std::vector<sample> d_rotations; //!< By the frequency's track.
    std::vector<sample> d_mixed;     //!< The symbols after those.
    std::vector<sample> d_real;      //!< And after the phase's, so on the real axis.
    std::vector<levels> d_pieces;
    phase_track d_phase;
};

} // namespace

channel_estimate channel_estimator::estimate(const std::vector<sample>& symbols,
                                             const std::vector<float>& known,
                                             double esn0,
                                             const drift_limits& limits)
{
    const std::vector<stretch> stretches = power_stretches(symbols);
    const frequency_track track = d_tracker.track(
        scaled(symbols, levels_at(esn0, stretches), max_frequency_esn0), known, limits);
    const steady_fit steady(symbols, known, track, stretches, esn0);

    if (steady.may_fade(track.legs.size()) && steady.mean_esn0() > 0) {
        std::vector<sample> mixed = symbols;
        mix_down(mixed.data(), mixed.size(), track.centre_line);
        channel_fit fading = fit_fading(mixed, known, steady.signal_power(), steady.residuals());
        if (fading.score > steady.score() + fading_margin) {
            mix_down(fading.estimate.weights.data(), symbols.size(), track.centre_line);
            fading.estimate.carrier = track.centre_line;
            return std::move(fading.estimate);
        }
    }
    channel_estimate channel = steady.estimate();
    channel.carrier = track.trend;
    return channel;
}

} // namespace gr::jscc::modem
