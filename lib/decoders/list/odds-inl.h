// SPDX-License-Identifier: GPL-3.0-or-later
// The arithmetic of SC decoding, on odds P(0)/P(1).
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_ODDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_ODDS_INL_H
#undef JSCC_ODDS_INL_H
#else
#define JSCC_ODDS_INL_H
#endif

// On odds the exact rules need no exponential and no logarithm, and cost about what min-sum costs
// on LLRs.

#include "decoders/list/lanes-inl.h"
#include "decoders/list/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

HWY_INLINE floats reciprocal(floats x)
{
#if HWY_TARGET <= HWY_AVX3 // good to 14 bits, which is 6e-5 in an LLR; elsewhere to 12 or 8
    return hn::ApproximateReciprocal(x);
#else
    return hn::Div(all_floats(1), x);
#endif
}

//! Where \p mask is set, the odds of the inverted bit.
template <typename Mask>
HWY_INLINE floats invert_where(Mask mask, floats odds)
{
    return hn::IfThenElse(hn::RebindMask(df, mask), reciprocal(odds), odds);
}

//! NaN is an unknown bit.
HWY_INLINE floats known(floats llr) { return hn::IfThenZeroElse(hn::IsNaN(llr), llr); }

//! e^−llr, to a part in 10^5, which is as good as reciprocal() and quicker than a full exp.
HWY_INLINE floats odds_of(floats llr)
{
    const floats x = hn::Clamp(llr, all_floats(-max_llr), all_floats(max_llr));
    const floats scale = all_floats(-1.44269504F), shifter = all_floats(0x1.8p23F);
    const floats whole = hn::MulAdd(x, scale, shifter); // the nearest integer, in its lowest bits
    const floats rest = hn::MulSub(x, scale, hn::Sub(whole, shifter));
    floats power = all_floats(0.00958285F); // 2^rest, for rest from −1/2 to 1/2
    for (const float coefficient : { 0.05590642F, 0.24024099F, 0.69312419F, 1.0F })
        power = hn::MulAdd(power, rest, all_floats(coefficient));
    return as_floats(hn::Add(as_words(power), hn::ShiftLeft<23>(as_words(whole))));
}

//! f: the odds of the XOR of two bits, (1 + a·b) / (a + b), in an order that cannot overflow.
HWY_INLINE floats odds_of_xor(floats a, floats b)
{
    const floats scale = reciprocal(hn::Add(a, b)), least = hn::Min(a, b);
    return hn::MulAdd(hn::NegMulAdd(least, scale, all_floats(1)), least, scale);
}

//! g: the odds of a bit that is seen twice, kept within 2^±124.
HWY_INLINE floats odds_of_both(floats a, floats b)
{
    return hn::Min(hn::MulAdd(a, b, all_floats(0x1p-124F)), all_floats(0x1p124F));
}

//! The probabilities of 0 and of 1.
struct chances {
    floats zero, one;
};

HWY_INLINE chances chances_of(floats odds)
{
    const floats one = reciprocal(hn::Add(odds, all_floats(1)));
    return { hn::Mul(odds, one), one };
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
