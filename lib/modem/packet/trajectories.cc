// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet/trajectories.h"

#include "modem/bpsk.h"

#include <algorithm>
#include <array>

namespace gr::jscc::modem {
namespace {

//! Rivals differ by a cycle or two over the packet, and so by little within one of so many
//! segments.
constexpr size_t segment_count = 24;
constexpr size_t beam_width = 8;
//! A trajectory that is e to this power less likely than the best is dropped.
constexpr double beam_depth = 9;
//! RMS differences in radians: maxima this near are one, and trajectories this near decode alike.
constexpr double same_maximum = 0.3, same_to_decoder = 0.15;
//! A trajectory with less of the probability than this is not worth decoding.
constexpr double least_weight = 0.03;
//! In radians at the newest symbol. Maxima of the squared signal lie about π apart there.
constexpr std::array<double, 2> exploring_steps = { -2.4, 2.4 };
//! The prior on the drift is normal, with this standard deviation in units of max_drift.
constexpr double drift_deviation = 0.7;

//! The phase in radians is p₀ + p₁·u + p₂·u², where u runs from −1 to 1 over the symbols.
using polynomial = std::array<double, 3>;
using matrix = std::array<polynomial, 3>;

polynomial powers(double u) { return { 1, u, u * u }; }
double dot(const polynomial& a, const polynomial& b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

polynomial times(const matrix& m, const polynomial& v)
{
    return { dot(m[0], v), dot(m[1], v), dot(m[2], v) };
}

//! A covariance, as the inverse of a Fisher information.
struct covariance {
    explicit covariance(const matrix& m)
    {
        for (size_t i = 0; i < 3; i++)
            for (size_t j = 0; j < 3; j++)
                values[i][j] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                               m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
        determinant = 1 / dot(m[0], values[0]);
        for (polynomial& row : values)
            for (double& value : row)
                value *= determinant;
    }

    matrix values{};
    double determinant;
};

double rms_difference(const trajectory& a, const trajectory& b, size_t length)
{
    // Gauss-Legendre points, which are exact for the square of a quadratic.
    const auto at = [&](double u) {
        const double time = (u + 1) * static_cast<double>(length) / 2;
        return a.cycles_at(time) - b.cycles_at(time);
    };
    const double whole = std::round(at(0)), node = std::sqrt(0.6);
    const auto square = [&](double u) { return std::pow(at(u) - whole, 2); };
    return 2 * pi * std::sqrt((5 * square(-node) + 8 * square(0) + 5 * square(node)) / 18);
}

//! The likelihood of the symbols so far.
class likelihood
{
public:
    likelihood(const std::vector<sample>& symbols,
               const std::vector<float>& known,
               const chirp& removed,
               double esn0,
               double max_drift)
        : d_removed(removed), d_half(static_cast<double>(symbols.size()) / 2),
          d_deviation(drift_deviation * max_drift * pi * d_half * d_half)
    {
        // The Fisher information of a pilot, and of an unknown symbol with its squaring loss.
        const double of_pilot = 2 * esn0, of_unknown = of_pilot * 2 * esn0 / (1 + 2 * esn0);
        for (size_t j = 0; j < segment_count; j++) {
            const size_t first = j * symbols.size() / segment_count;
            const size_t end = (j + 1) * symbols.size() / segment_count;
            segment& part = d_segments[j];
            part.u = static_cast<double>(first + end - 1) / 2 / d_half - 1;
            for (size_t i = first; i < end; i++) {
                part.evidence.add(symbols[i], known[i]);
                part.information += known[i] != 0 ? of_pilot : of_unknown;
            }
        }
    }

    polynomial polynomial_of(const trajectory& path) const
    {
        return { 2 * pi * (path.cycles_at(d_half) - d_removed.cycles_at(d_half)),
                 2 * pi * d_half *
                     (path.carrier.frequency_at(d_half) - d_removed.frequency_at(d_half)),
                 pi * d_half * d_half * (path.carrier.drift - d_removed.drift) };
    }

    //! The phase at which the pilots agree best with a trajectory's shape.
    double best_phase(const polynomial& p) const
    {
        sample sum;
        for (const segment& part : d_segments)
            sum += part.evidence.known * phasor(-dot(p, powers(part.u)) / (2 * pi));
        return p[0] + std::arg(sum);
    }

    //! That of the estimate from the symbols before \p end.
    covariance uncertainty(bool steady, size_t end) const
    {
        matrix sum{};
        for (const segment& part : d_segments) {
            const polynomial g = powers(part.u);
            for (size_t i = 0; i < 9 && (part.u + 1) * d_half < static_cast<double>(end); i++)
                sum[i / 3][i % 3] += part.information * g[i / 3] * g[i % 3];
        }
        for (size_t i = 0; i < 3; i++)
            sum[i][i] += 1e-3; // keeps it invertible in silence
        sum[2][2] += drift_precision(steady);
        return covariance(sum);
    }

    //! The maximum that Fisher scoring reaches from \p p, weighed by Laplace's method.
    trajectory climb(polynomial p, bool steady, const covariance& spread) const
    {
        constexpr int most_steps = 6;
        constexpr double settled = 0.03, longest_step = 0.8; // radians at the ends
        const double no_drift = -pi * d_half * d_half * d_removed.drift;
        double value = 0;
        for (int step = 0; step < most_steps; step++) {
            const double pull = drift_precision(steady) * (no_drift - p[2]);
            polynomial gradient = { 0, 0, pull };
            value = pull * (p[2] - no_drift) / 2;
            for (const segment& part : d_segments) {
                const polynomial g = powers(part.u);
                const sample rotation = phasor(-dot(p, g) / (2 * pi));
                const sample once = product(part.evidence.known, rotation);
                const sample twice = product(part.evidence.squared, product(rotation, rotation));
                value += once.real() + twice.real();
                for (size_t i = 0; i < 3; i++)
                    gradient[i] += g[i] * (once.imag() + 2 * twice.imag());
            }
            const polynomial move = times(spread.values, gradient);
            const double size = std::abs(move[0] + move[2]) + std::abs(move[1]);
            // The curvature can exceed its expectation, so whole steps could overshoot.
            const double share = std::min(0.85, longest_step / size);
            for (size_t i = 0; i < 3; i++)
                p[i] += share * move[i];
            if (size < settled)
                break;
        }
        trajectory path;
        path.steady = steady;
        path.carrier.drift = steady ? 0 : d_removed.drift + p[2] / (pi * d_half * d_half);
        path.carrier.frequency =
            d_removed.frequency_at(d_half) + p[1] / (2 * pi * d_half) - path.carrier.drift * d_half;
        path.phase = d_removed.cycles_at(d_half) + p[0] / (2 * pi) - path.carrier.cycles_at(d_half);
        path.log_weight = value + std::log(spread.determinant * drift_precision(steady)) / 2;
        return path;
    }

private:
    struct segment {
        double u = 0, information = 0;
        phase_evidence evidence;
    };

    double drift_precision(bool steady) const
    {
        constexpr double none = 1e-4; // radians
        return std::pow(steady ? none : std::max(d_deviation, none), -2);
    }

    chirp d_removed;
    double d_half;      //!< Half the length.
    double d_deviation; //!< Of the prior on p₂.
    std::array<segment, segment_count> d_segments;
};

} // namespace

trajectory_beam::trajectory_beam(const chirp& found, size_t length, double max_drift)
    : d_max_drift(max_drift), d_length(length)
{
    d_beam.push_back({ 0, { found.frequency_at(static_cast<double>(length) / 2), 0 }, true });
    if (max_drift > 0)
        d_beam.push_back({ 0, found, false });
}

void trajectory_beam::update(const std::vector<sample>& r,
                             const std::vector<float>& known,
                             const chirp& removed,
                             double esn0,
                             bool explore)
{
    const likelihood fit(r, known, removed, esn0, d_max_drift);
    d_length = r.size();
    std::vector<trajectory> found;
    for (const bool steady : { false, true }) {
        const covariance spread = fit.uncertainty(steady, d_length);
        // The change that moves the newest phase by 1 and disturbs the earlier symbols least.
        const polynomial loose = times(fit.uncertainty(steady, d_explored).values, powers(1));
        const double variance = dot(loose, powers(1));
        for (const trajectory& path : d_beam) {
            if (path.steady != steady)
                continue;
            polynomial p = fit.polynomial_of(path);
            p[0] = fit.best_phase(p);
            found.push_back(fit.climb(p, steady, spread));
            for (const double step : exploring_steps)
                if (explore && d_explored != 0 &&
                    step * step / (2 * variance) < 2 * (beam_depth + path.log_weight)) {
                    const double k = step / variance;
                    found.push_back(
                        fit.climb({ p[0] + k * loose[0], p[1] + k * loose[1], p[2] + k * loose[2] },
                                  steady, spread));
                }
        }
    }
    if (explore)
        d_explored = d_length;

    std::sort(found.begin(), found.end(),
              [](const trajectory& a, const trajectory& b) { return a.log_weight > b.log_weight; });
    const double best = found.front().log_weight;
    d_beam.clear();
    for (trajectory& path : found) {
        path.log_weight -= best;
        const auto is_same = [&](const trajectory& kept) {
            return kept.steady == path.steady &&
                   rms_difference(kept, path, d_length) < same_maximum;
        };
        if (d_beam.size() < beam_width && path.log_weight > -beam_depth &&
            std::none_of(d_beam.begin(), d_beam.end(), is_same))
            d_beam.push_back(path);
    }
}

std::vector<trajectory> trajectory_beam::distinct(size_t most) const
{
    std::vector<trajectory> chosen;
    std::vector<double> weights;
    for (const trajectory& path : d_beam) {
        size_t like = 0;
        while (like < chosen.size() &&
               rms_difference(chosen[like], path, d_length) > same_to_decoder)
            like++;
        const double weight = std::exp(path.log_weight);
        if (like < chosen.size()) {
            weights[like] += weight;
        } else if (chosen.size() < most && weight > least_weight) {
            chosen.push_back(path);
            weights.push_back(weight);
        }
    }
    double sum = 0;
    for (const double weight : weights)
        sum += weight;
    for (size_t i = 0; i < chosen.size(); i++)
        chosen[i].log_weight = std::log(weights[i] / sum);
    return chosen;
}

std::vector<sample>
derotate(std::vector<sample> symbols, const chirp& removed, const trajectory& path)
{
    mix_down(symbols.data(), symbols.size(),
             { path.carrier.frequency - removed.frequency, path.carrier.drift - removed.drift });
    const sample rotation = phasor(-path.phase);
    for (sample& symbol : symbols)
        symbol = product(symbol, rotation);
    return symbols;
}

} // namespace gr::jscc::modem
