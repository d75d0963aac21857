// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polar/transform.h"

#include <algorithm>
#include <cmath>
#include <memory>

namespace gr::jscc {

//! ln(1 + e^x)
inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

/*!
 * One path's SC trellis, with the papers' sign: a positive LLR means 0.
 *
 * A level is never changed, only replaced, so copies of a path share it.
 */
class reference_trellis
{
public:
    reference_trellis(const float* inputs, size_t length)
        : d_llrs(ceil_log2(length) + 1), d_sums(d_llrs.size())
    {
        llrs top(length);
        for (size_t i = 0; i < length; ++i)
            top[i] = input(inputs[i]);
        d_llrs.back() = std::make_shared<const llrs>(std::move(top));
        d_sums.back() = std::make_shared<const bit_vector>(); // the codeword, if the length is 0
    }

    //! Certainty is finite, so that two opposite ones cancel.
    static constexpr float certain = 1e9F;

    //! From the library's sign.
    static double input(float llr)
    {
        return std::isnan(llr) ? 0 : -std::clamp(llr, -certain, certain);
    }

    //! The LLR of the next bit, given those before it.
    double next_llr()
    {
        for (size_t level = d_llrs.size() - 1; level-- > 0;) {
            const size_t half = size_t{ 1 } << level;
            if (d_position % half != 0)
                continue;
            const llrs& above = *d_llrs[level + 1];
            llrs node(half);
            for (size_t i = 0; i < half; ++i)
                node[i] = d_position & half ? g(above[i], above[half + i], (*d_sums[level])[i])
                                            : f(above[i], above[half + i]);
            d_llrs[level] = std::make_shared<const llrs>(std::move(node));
        }
        return d_llrs[0]->front();
    }

    void receive(bool bit)
    {
        bit_vector sums = { bit };
        size_t level = 0;
        for (; d_position >> level & 1; ++level) {
            bit_vector both = *d_sums[level];
            for (size_t i = 0; i < sums.size(); ++i)
                both[i] ^= sums[i];
            both.insert(both.end(), sums.begin(), sums.end());
            sums = std::move(both);
        }
        d_sums[level] = std::make_shared<const bit_vector>(std::move(sums));
        ++d_position;
    }

    //! Once every bit is in.
    const bit_vector& codeword() const { return *d_sums.back(); }

    //! −ln P(bit), for a bit with this LLR.
    static double cost(double llr, bool bit) { return softplus(bit ? llr : -llr); }

private:
    using llrs = std::vector<double>;

    //! ln((e^(a+b) + 1) / (e^a + e^b)), in a form that keeps a weak LLR beside a certain one.
    static double f(double a, double b)
    {
        return std::copysign(std::min(std::abs(a), std::abs(b)), a * b) +
               softplus(-std::abs(a + b)) - softplus(-std::abs(a - b));
    }

    static double g(double a, double b, bool u) { return u ? b - a : b + a; }

    std::vector<std::shared_ptr<const llrs>> d_llrs;       //!< by level; the inputs are the last
    std::vector<std::shared_ptr<const bit_vector>> d_sums; //!< of the finished left child
    size_t d_position = 0;
};

} // namespace gr::jscc
