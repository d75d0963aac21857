// SPDX-License-Identifier: GPL-3.0-or-later
// A frame's floating-point LLRs: into fixed point, and the exact metric of a codeword.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_INPUTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_INPUTS_INL_H
#undef JSCC_INPUTS_INL_H
#else
#define JSCC_INPUTS_INL_H
#endif

#include "decoders/list/llr-inl.h"
#include "decoders/list/reference_trellis.h"
#include "decoders/list/subtrees.h"

#include <cstring>
#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

constexpr hn::CappedTag<float, widest_vector / 2> df;
constexpr hn::RebindToSigned<decltype(df)> di32;
using floats = hn::Vec<decltype(df)>;
constexpr size_t float_lanes = hn::MaxLanes(df);

HWY_INLINE floats all_floats(float x) { return hn::Set(df, x); }

//! NaN is an unknown bit.
HWY_INLINE floats known(floats llr) { return hn::IfThenZeroElse(hn::IsNaN(llr), llr); }

//! e^−x for x from 0 to 86, to a part in 10^5.
HWY_INLINE floats exp_of_minus(floats x)
{
    const floats scale = all_floats(-1.44269504F), shifter = all_floats(0x1.8p23F);
    const floats whole = hn::MulAdd(x, scale, shifter); // the nearest integer, in its lowest bits
    const floats rest = hn::MulSub(x, scale, hn::Sub(whole, shifter));
    floats power = all_floats(0.00958285F); // 2^rest, for rest from −1/2 to 1/2
    for (const float coefficient : { 0.05590642F, 0.24024099F, 0.69312419F, 1.0F })
        power = hn::MulAdd(power, rest, all_floats(coefficient));
    return hn::BitCast(
        df, hn::Add(hn::BitCast(di32, power), hn::ShiftLeft<23>(hn::BitCast(di32, whole))));
}

/*!
 * One trellis's inputs for one frame. Fixed point only decides which paths survive. Their metrics
 * then come from here, so the choice among them is exact.
 */
class frame_inputs
{
public:
    //! Writes the LLRs times \p gain to \p fixed, which has room for at least a word.
    void load(const float* llrs, size_t length, lane* fixed, float gain = 1)
    {
        d_length = length;
        d_llrs = llrs;
        if (length < word_length) {
            std::fill(std::copy_n(llrs, length, d_padded), std::end(d_padded),
                      -reference_trellis::certain);
            d_llrs = d_padded;
        }
        const float scale = gain * static_cast<float>(one_nat);
        const floats limit = all_floats(std::min(surest / scale, reference_trellis::certain));
        // The product of the 1 + e^−|LLR| at most doubles each time, so a float holds 127 of them,
        // and a double 1023.
        constexpr size_t run = std::min<size_t>(64 * float_lanes, 512);
        floats peak = hn::Zero(df);
        d_least_metric = 0;
        for (size_t first = 0; first < padded_length(); first += run) {
            floats product = all_floats(1);
            for (size_t i = first, end = std::min(first + run, padded_length()); i < end;
                 i += float_lanes) {
                const floats llr = known(hn::LoadU(df, d_llrs + i)), size = hn::Abs(llr);
                peak = hn::Max(peak, size);
                product = hn::MulAdd(product, exp_of_minus(hn::Min(size, all_floats(30))), product);
                const floats scaled =
                    hn::Mul(hn::CopySignToAbs(hn::Min(size, limit), llr), all_floats(-scale));
                constexpr hn::Rebind<lane, decltype(di32)> narrow;
                hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(scaled)), narrow, fixed + i);
            }
            HWY_ALIGN float products[float_lanes];
            hn::Store(product, df, products);
            d_least_metric += std::log(
                std::accumulate(products, products + float_lanes, 1.0, std::multiplies<>()));
        }
        d_strong = hn::GetLane(hn::MaxOfLanes(df, peak)) > strong_llr;
    }

    //! −ln P(codeword). It is packed 16 bits to a word, and the words lie \p stride apart.
    double metric(const lane* word, size_t stride) const
    {
        constexpr size_t parts = word_length / float_lanes;
        alignas(64) static constexpr int32_t bits[] = { 1,    2,    4,     8,    16,   32,
                                                        64,   128,  256,   512,  1024, 2048,
                                                        4096, 8192, 16384, 32768 };
        floats sums[parts];
        std::fill_n(sums, parts, hn::Zero(df));
        for (size_t i = 0, end = padded_length(); i < end; i += word_length) {
            const auto ones = hn::Set(di32, word[i / word_length * stride]);
            for (size_t k = 0; k < parts; ++k) {
                const floats llr = hn::LoadU(df, d_llrs + i + k * float_lanes);
                const auto is_one =
                    hn::RebindMask(df, hn::TestBit(ones, hn::Load(di32, bits + k * float_lanes)));
                const floats against = hn::Xor(llr, hn::IfThenElseZero(is_one, all_floats(-0.0F)));
                sums[k] =
                    hn::Add(sums[k], hn::IfThenElseZero(hn::Gt(against, hn::Zero(df)), against));
            }
        }
        for (size_t k = 1; k < parts; ++k)
            sums[0] = hn::Add(sums[0], sums[k]);
        double sum = hn::GetLane(hn::SumOfLanes(df, sums[0]));
        if (sum > 1e5) { // a float would lose the small terms beside the large
            sum = 0;
            for (size_t i = 0; i < d_length; ++i)
                sum += std::max(against(word, stride, i), 0.0);
        }
        return d_least_metric + sum;
    }

    /*!
     * If a codeword contradicts a strong LLR, as it seldom would a true one, the LLRs may be far
     * overstated, and saturation may have lost a better path. This is then the gain that brings
     * them into range, and otherwise 1.
     */
    float tempering(const lane* word, size_t stride) const
    {
        size_t i = 0;
        while (d_strong && i < d_length && against(word, stride, i) <= strong_llr)
            ++i;
        if (!d_strong || i == d_length)
            return 1;
        const float gain = tempered_llr / typical_size();
        return gain < 0.5F ? gain : 1;
    }

private:
    static constexpr float strong_llr = 24;
    //! It leaves room for a path to contradict 40 such LLRs more than the best one does.
    static constexpr float tempered_llr = 4;

    size_t padded_length() const { return std::max(d_length, word_length); }

    double against(const lane* word, size_t stride, size_t i) const
    {
        const int bit = word[i / word_length * stride] >> i % word_length & 1;
        return reference_trellis::input(d_llrs[i]) * (2 * bit - 1);
    }

    //! About the geometric mean of those that are neither unknown nor certain.
    float typical_size() const
    {
        uint64_t sum = 0, count = 0;
        for (size_t i = 0; i < d_length; ++i) {
            const float size = std::abs(d_llrs[i]);
            uint32_t logarithm = 0; // a float's bits rise almost as its logarithm does
            std::memcpy(&logarithm, &size, sizeof size);
            const bool counts = size > 0 && size < reference_trellis::certain;
            sum += counts ? logarithm : 0;
            count += counts ? 1 : 0;
        }
        float typical = reference_trellis::certain;
        if (const auto mean = static_cast<uint32_t>(sum / std::max<uint64_t>(count, 1)); mean != 0)
            std::memcpy(&typical, &mean, sizeof mean);
        return typical;
    }

    const float* d_llrs = nullptr;
    size_t d_length = 0;
    float d_padded[word_length] = {}; //!< a shorter frame, and then certain zeros
    double d_least_metric = 0;        //!< that of the hard decisions
    bool d_strong = false;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
