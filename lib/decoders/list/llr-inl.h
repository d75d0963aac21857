// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of SC decoding, in 16-bit fixed point.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_LLR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_LLR_INL_H
#undef JSCC_LLR_INL_H
#else
#define JSCC_LLR_INL_H
#endif

#include "decoders/list/lanes-inl.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

// LLRs have the papers' sign: positive means 0. They and the metrics count in 1/128 bit, so a step
// is 0.005 nats, which a source trellis needs near 0, and they saturate at 177 nats.
constexpr int one_bit = 128;
constexpr double one_nat = one_bit / M_LN2;
//! No LLR is further from 0, so that halves of two always add without overflow.
constexpr int surest = 32766;
//! The metric of an empty lane.
constexpr int unlikeliest = INT16_MAX;

/*!
 * ln(1 + e^−x), for an unsigned x in steps of 2^Halvings.
 *
 * It is ln 2 · (1 − x / 5.74)⁴, which errs by at most 0.014 nats: a quarter of what a table of 16
 * entries would. The factor makes the two high products end at exactly one bit for x = 0.
 */
template <int Halvings = 0>
HWY_INLINE vec correction(vec x)
{
    constexpr int reach = 1060 >> Halvings, factor = 13 << Halvings;
    const auto rest = hn::SaturatedSub(as_unsigned(all(reach)), as_unsigned(x));
    const auto scaled = hn::Mul(rest, as_unsigned(all(factor)));
    const auto square = hn::MulHigh(scaled, scaled);
    return as_signed(hn::MulHigh(square, square));
}

//! f: the LLR of the XOR of two bits. It is ln cosh((a + b) / 2) − ln cosh((a − b) / 2).
HWY_INLINE vec llr_of_xor(vec a, vec b)
{
    const vec x = hn::ShiftRight<1>(a), y = hn::ShiftRight<1>(b);
    const vec agree = hn::Abs(hn::Add(x, y)), differ = hn::Abs(hn::Sub(x, y));
    return hn::Add(hn::Sub(agree, differ), hn::Sub(correction<1>(agree), correction<1>(differ)));
}

//! The LLR of the inverted bit, in the lanes where \p ones has all ones.
HWY_INLINE vec invert_where(vec ones, vec llr) { return hn::Sub(hn::Xor(llr, ones), ones); }

//! g: the LLR of a bit that is seen twice.
HWY_INLINE vec llr_of_both(vec a, vec b) { return hn::Max(hn::SaturatedAdd(a, b), all(-surest)); }

//! −ln P(the likelier value)
HWY_INLINE vec least_cost(vec llr) { return correction(hn::Abs(llr)); }

//! −ln P(0)
HWY_INLINE vec cost_of_zero(vec llr)
{
    return hn::SaturatedSub(least_cost(llr), hn::Min(llr, hn::Zero(d16)));
}

//! The metric of either of two events: −ln(e^−a + e^−b).
struct either {
    HWY_INLINE vec operator()(vec a, vec b) const
    {
        const vec least = hn::Min(a, b);
        return hn::SaturatedSub(least, correction(hn::Sub(hn::Max(a, b), least)));
    }
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
