// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/levels.h"

#include "modem/bpsk.h"

#include <numeric>

namespace gr::jscc::modem {
namespace {

//! Less is silence: the square of a smaller sample is no longer a normal float.
constexpr double least_power = 1e-36;
//! In nats, for one more parameter. Chance gains that much in one stretch of 70.
constexpr double own_amplitude_penalty = 3;

//! The levels that share \p power in the ratio \p esn0.
levels with_esn0(const stretch& part, double power, double esn0)
{
    if (!(power > least_power))
        return { part.begin, part.end, 0, 1 };
    const double noise = power / (1 + std::min(esn0, max_esn0));
    return { part.begin, part.end, std::sqrt(power - noise), noise };
}

//! The symbols of one stretch.
class stretch_fit
{
public:
    stretch_fit(const std::vector<sample>& symbols,
                const std::vector<float>& known,
                const stretch& part)
        : d_symbols(symbols), d_known(known), d_part(part)
    {
        for (size_t n = part.begin; n < part.end; n++) {
            d_in_phase += symbols[n].real() * symbols[n].real();
            d_quadrature += symbols[n].imag() * symbols[n].imag();
        }
        d_in_phase /= part.size();
        d_quadrature /= part.size();
    }

    levels at_esn0(double esn0) const { return with_esn0(d_part, power(), esn0); }

    levels at_amplitude(double amplitude) const
    {
        const double signal = amplitude * amplitude;
        return at_esn0(signal < power() ? signal / (power() - signal) : max_esn0);
    }

    levels likeliest() const
    {
        // The signal is in the real part alone, which gives a start by the method of moments.
        levels level = at_amplitude(std::sqrt(std::max(d_in_phase - d_quadrature, 0.0)));
        std::vector<float> terms(d_part.size());
        for (int round = 0; round < 3; round++) {
            const float scale = level.scale();
            for (size_t i = 0; i < terms.size(); i++) {
                const float y = d_symbols[d_part.begin + i].real();
                terms[i] = y * soft_decision(scale * y, d_known[d_part.begin + i]);
            }
            level = at_amplitude(
                std::max(std::accumulate(terms.begin(), terms.end(), 0.0) / terms.size(), 0.0));
        }
        return level;
    }

    double log_likelihood(const levels& level) const
    {
        correlation_sum sum;
        for (size_t n = d_part.begin; n < d_part.end; n++) {
            const float r = level.scale() * d_symbols[n].real();
            sum.add(r, d_known[n], soft_decision(r, d_known[n]));
        }
        return sum.value() -
               d_part.size() * (std::log(level.noise) + power() / level.noise + level.esn0());
    }

private:
    double power() const { return d_in_phase + d_quadrature; }

    const std::vector<sample>& d_symbols;
    const std::vector<float>& d_known;
    stretch d_part;
    double d_in_phase = 0, d_quadrature = 0;
};

} // namespace

std::vector<stretch> power_stretches(const std::vector<sample>& symbols)
{
    std::vector<float> powers(symbols.size());
    std::transform(symbols.begin(), symbols.end(), powers.begin(),
                   [](sample y) { return std::norm(y); });
    return steady_stretches(powers);
}

std::vector<levels> levels_at(double esn0, const std::vector<stretch>& stretches)
{
    std::vector<levels> pieces;
    pieces.reserve(stretches.size());
    for (const stretch& part : stretches)
        pieces.push_back(with_esn0(part, part.mean, esn0));
    return pieces;
}

std::vector<levels> estimate_levels(const std::vector<sample>& symbols,
                                    const std::vector<float>& known,
                                    const std::vector<stretch>& stretches)
{
    const auto shorter = [](const stretch& a, const stretch& b) { return a.size() < b.size(); };
    const stretch& longest = *std::max_element(stretches.begin(), stretches.end(), shorter);
    const levels usual = stretch_fit(symbols, known, longest).likeliest();

    std::vector<levels> pieces;
    for (const stretch& part : stretches) {
        if (&part == &longest) {
            pieces.push_back(usual);
            continue;
        }
        const stretch_fit fit(symbols, known, part);
        levels best = fit.likeliest();
        double best_score = fit.log_likelihood(best) - own_amplitude_penalty;
        for (const levels& other : { fit.at_amplitude(usual.amplitude), fit.at_esn0(usual.esn0()) })
            if (const double score = fit.log_likelihood(other); score > best_score) {
                best = other;
                best_score = score;
            }
        pieces.push_back(best);
    }
    return pieces;
}

std::vector<float> residual_powers(const std::vector<sample>& symbols,
                                   const std::vector<float>& known,
                                   const std::vector<levels>& pieces)
{
    std::vector<float> powers(symbols.size());
    for (const levels& level : pieces) {
        const float amplitude = level.amplitude, scale = level.scale();
        for (size_t n = level.begin; n < level.end; n++) {
            const float soft = soft_decision(scale * symbols[n].real(), known[n]);
            powers[n] = std::norm(symbols[n] - soft * amplitude) +
                        std::abs(1 - soft * soft) * amplitude * amplitude;
        }
    }
    return powers;
}

} // namespace gr::jscc::modem
