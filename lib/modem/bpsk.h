// SPDX-License-Identifier: GPL-3.0-or-later
// What the estimators share about BPSK symbols of which only some are known.
//
// A format is a value here: `known` holds each symbol that is known, as ±1, and 0 for each that is
// not. A received symbol is y = g·x + noise, for the sent symbol x and a complex gain g. With the
// noise's variance N, and r = 2·y·conj(g) / N, the log-likelihood of x is x·Re r. So the LLR is
// 2·Re r, and for an unknown x the likelihood of g goes with cosh Re r.
#pragma once

#include "modem/sample.h"

#include <algorithm>
#include <cmath>

namespace gr::jscc::modem {

//! The mean of a symbol, given Re r and what is known. For an unknown one that is tanh Re r.
inline float soft_decision(float real_r, float known)
{
    // Lambert's continued fraction for tanh, to seven terms. It is good to 1e-4, and reaches 1
    // here:
    constexpr float limit = 4.9718F;
    const float x = std::min(std::max(real_r + 1e30F * known, -limit), limit), s = x * x;
    return x * (135135 + s * (17325 + s * (378 + s))) /
           (135135 + s * (62370 + s * (3150 + s * 28)));
}

//! The logarithm of a product of many factors between 1 and 2, at one logarithm for each 512.
class log_product
{
public:
    void multiply(double factor)
    {
        d_product *= factor;
        if (++d_factors % 512 == 0) {
            d_sum += std::log(d_product);
            d_product = 1;
        }
    }
    double value() const { return d_sum + std::log(d_product); }

private:
    double d_sum = 0, d_product = 1;
    size_t d_factors = 0;
};

//! Sums the symbols' log-likelihoods: x·Re r for known ones, and ln cosh Re r for the others.
class correlation_sum
{
public:
    //! \p soft is the symbol's soft_decision(). cosh a = exp|a| / (1 + |tanh a|).
    void add(float real_r, float known, float soft)
    {
        d_sum += known != 0 ? known * real_r : std::abs(real_r);
        d_divisors.multiply(known != 0 ? 1 : 1 + std::abs(soft));
    }
    double value() const { return d_sum - d_divisors.value(); }

private:
    double d_sum = 0;
    log_product d_divisors;
};

/*!
 * What some symbols say of a further phase θ of the gain: its log-likelihood is
 * Re(known·e^−iθ + squared·e^−2iθ). The second term is the second harmonic of ln cosh Re(r·e^−iθ).
 */
struct phase_evidence {
    sample known;
    sample squared;

    void add(sample r, float symbol)
    {
        // The harmonic is r²/4 for a small r, and 4|r|/3π for a large one. This joins the two.
        constexpr float knee = (3 * pi / 16) * (3 * pi / 16);
        if (symbol != 0)
            known += symbol * r;
        else
            squared += product(r, r) * (0.25F / std::sqrt(1 + knee * std::norm(r)));
    }

    //! Adds evidence that is first turned by \p rotation.
    void add(const phase_evidence& other, sample rotation)
    {
        known += product(other.known, rotation);
        squared += product(other.squared, product(rotation, rotation));
    }

    //! The log-likelihood of the phase whose e^−iθ is \p rotation.
    float at(sample rotation) const
    {
        return product(known + product(squared, rotation), rotation).real();
    }

    //! e^−iθ for the likeliest phase. Each term has its own, and counts by its curvature.
    sample best_rotation() const
    {
        const float phase = std::arg(known);
        const float gap = std::arg(product(squared, std::polar(1.0F, -2 * phase))) / 2;
        const float pull = 4 * std::abs(squared), total = pull + std::abs(known);
        return std::polar(1.0F, -phase - (total > 0 ? gap * pull / total : 0));
    }

    //! No phase has a higher log-likelihood. It is quick, and close at the right frequency.
    float bound() const { return std::sqrt(std::norm(known)) + std::sqrt(std::norm(squared)); }
};

//! The evidence of each \p length symbols.
inline std::vector<phase_evidence>
gather_evidence(const std::vector<sample>& r, const std::vector<float>& known, size_t length)
{
    std::vector<phase_evidence> groups((r.size() + length - 1) / length);
    for (size_t k = 0; k < groups.size(); k++)
        for (size_t n = k * length; n < std::min(r.size(), (k + 1) * length); n++)
            groups[k].add(r[n], known[n]);
    return groups;
}

} // namespace gr::jscc::modem
