// SPDX-License-Identifier: GPL-3.0-or-later
// Belief propagation with a SIMD lane for each butterfly of one frame.
//
// Each stage reads bits j and j + N/2 on its x side, and 2j and 2j + 1 on its u side. That rotates
// the digits of an index once a stage, so every stage fills whole vectors and both ends are in
// natural order. Frames never share a vector: each stops by itself, and one is as fast as many.
#include "decoders/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/bp/simd_graph.cc"
#include <hwy/foreach_target.h>

#include "decoders/bp/graph.h"

#include <hwy/aligned_allocator.h>
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

//! Scaled min-sum on LLRs. It rounds as the reference does, on every target.
template <typename D>
struct min_sum {
    using V = hn::Vec<D>;
    static constexpr float limit = min_sum_limit, unknown = 0;

    static HWY_INLINE V from_llr(V llr) { return llr; }
    static HWY_INLINE V to_llr(V message) { return message; }
    static HWY_INLINE V combine(V a, V b) { return hn::Add(a, b); }
    static HWY_INLINE V both(V a, V b) { return hn::Add(a, b); }
    static HWY_INLINE float both(float a, float b) { return a + b; }

    static HWY_INLINE V box_plus(V a, V b, V scale)
    {
        const V size = hn::Mul(hn::Min(hn::Abs(a), hn::Abs(b)), scale);
        return hn::Or(size, hn::AndNot(hn::Xor(a, b), hn::SignBit(D())));
    }
};

//! The exact rule on odds P(1)/P(0), where it needs no exponential and no logarithm.
template <typename D>
struct exact {
    using V = hn::Vec<D>;
    static constexpr float limit = exact_limit, unknown = 1;
    static constexpr float most = 1.446257e12F, least = 1 / most; // e^±limit

    static HWY_INLINE V from_llr(V llr) { return hn::Exp(D(), llr); }
    static HWY_INLINE V to_llr(V message) { return hn::Log(D(), message); }
    static HWY_INLINE V combine(V a, V b) { return hn::Mul(a, b); }
    static HWY_INLINE float both(float a, float b) { return std::clamp(a * b, least, most); }

    static HWY_INLINE V both(V a, V b)
    {
        return hn::Clamp(hn::Mul(a, b), hn::Set(D(), least), hn::Set(D(), most));
    }

    static HWY_INLINE V box_plus(V a, V b, V /*scale*/)
    {
        return hn::Div(hn::Add(a, b), hn::MulAdd(a, b, hn::Set(D(), 1)));
    }
};

template <typename D, typename Rule>
class simd_graph final : public bp_graph
{
public:
    explicit simd_graph(size_t length)
        : d_length(length), d_stages(ceil_log2(length)), d_pitch(length + padding),
          d_memory(hwy::AllocateAligned<float>(2 * (d_stages + 2) * d_pitch))
    {
        if (!d_memory)
            throw std::bad_alloc();
    }

    void start(const float* u_llrs, const float* x_llrs) override
    {
        const size_t length = d_length;
        const V limit = hn::Set(d, Rule::limit);
        for (const graph_end end : { u_end, x_end }) {
            float* const levels = towards(opposite(end), 0);
            for (size_t i = 0, size = (d_stages + 1) * d_pitch; i < size; i += lanes)
                hn::Store(hn::Set(d, Rule::unknown), d, levels + i);
            const float* const llrs = end == u_end ? u_llrs : x_llrs;
            float *const kept = evidence(end), *const sent = leaving(end);
            for (size_t i = 0; i < length; i += lanes) {
                V llr = hn::LoadU(d, llrs + i);
                llr = hn::Clamp(hn::IfThenZeroElse(hn::IsNaN(llr), llr), hn::Neg(limit), limit);
                const V message = Rule::from_llr(llr);
                hn::Store(message, d, kept + i);
                hn::Store(message, d, sent + i);
            }
        }
    }

    void sweep(graph_end to, const float* scales) override
    {
        if (to == x_end)
            for (size_t k = 0; k < d_stages; ++k)
                update<x_end>(k, scales[k]);
        else
            for (size_t k = d_stages; k-- > 0;)
                update<u_end>(k, scales[k]);
    }

    void tell(graph_end end, const index_set& bits, float* messages) const override
    {
        const float *const own = evidence(end), *const in = arrived(end);
        for (const uint32_t i : bits)
            *messages++ = Rule::both(own[i], in[i]);
    }

    void hear(graph_end end, const index_set& bits, const float* messages) override
    {
        float *const own = evidence(end), *const out = leaving(end);
        for (const uint32_t i : bits)
            out[i] = Rule::both(own[i], *messages++);
    }

    void decide(graph_end end, uint8_t* bits) const override
    {
        const hn::RebindToSigned<D> ints;
        const hn::Rebind<uint8_t, D> bytes;
        const float *const in = arrived(end), *const out = leaving(end);
        for (size_t i = 0, length = d_length; i < length; i += lanes) {
            const V belief = Rule::combine(hn::Load(d, in + i), hn::Load(d, out + i));
            const auto one = hn::RebindMask(ints, hn::Gt(belief, hn::Set(d, Rule::unknown)));
            hn::StoreU(hn::DemoteTo(bytes, hn::IfThenElseZero(one, hn::Set(ints, 1))), bytes,
                       bits + i);
        }
    }

    void add_arrived(graph_end end, float* llrs) const override
    {
        const float* const in = arrived(end);
        for (size_t i = 0, length = d_length; i < length; i += lanes) {
            const V llr = Rule::to_llr(hn::Load(d, in + i));
            hn::StoreU(hn::Add(hn::LoadU(d, llrs + i), llr), d, llrs + i);
        }
    }

private:
    using V = hn::Vec<D>;
    static constexpr D d{};
    static constexpr size_t lanes = hn::MaxLanes(D());
    static constexpr size_t padding = 16; //!< keeps long levels out of each other's cache sets

    float* row(size_t index) const { return d_memory.get() + index * d_pitch; }
    float* evidence(graph_end end) const { return row(end); }
    float* towards(graph_end to, size_t level) const
    {
        return row(2 + to * (d_stages + 1) + level);
    }
    float* arrived(graph_end end) const { return towards(end, end * d_stages); }
    float* leaving(graph_end end) const { return towards(opposite(end), end * d_stages); }

    //! The two bits of butterflies j, j + 1, ... on the u side of a stage.
    static HWY_INLINE void load_pairs(const float* pairs, V& first, V& second)
    {
        const V low = hn::Load(d, pairs), high = hn::Load(d, pairs + lanes);
#if HWY_TARGET != HWY_SCALAR
        if constexpr (lanes > 1) {
            first = hn::ConcatEven(d, high, low);
            second = hn::ConcatOdd(d, high, low);
            return;
        }
#endif
        first = low;
        second = high;
    }

    template <graph_end To>
    HWY_INLINE void update(size_t stage, float weight)
    {
        const size_t half = d_length / 2;
        const V scale = hn::Set(d, weight);
        const float* const from_u = towards(x_end, stage);
        const float* const from_x = towards(u_end, stage + 1);
        float* const out = towards(To, stage + To);
        for (size_t j = 0; j < half; j += lanes) {
            V ua, ub;
            load_pairs(from_u + 2 * j, ua, ub);
            const V xa = hn::Load(d, from_x + j), xb = hn::Load(d, from_x + half + j);
            const V a = Rule::box_plus(To == x_end ? ua : xa, Rule::combine(ub, xb), scale);
            const V b = Rule::both(Rule::box_plus(ua, xa, scale), To == x_end ? ub : xb);
            if constexpr (To == x_end) {
                hn::Store(a, d, out + j);
                hn::Store(b, d, out + half + j);
            } else if constexpr (lanes > 1) {
                hn::StoreInterleaved2(a, b, d, out + 2 * j);
            } else {
                hn::Store(a, d, out + 2 * j);
                hn::Store(b, d, out + 2 * j + 1);
            }
        }
    }

    size_t d_length;
    size_t d_stages;
    size_t d_pitch;
    hwy::AlignedFreeUniquePtr<float[]> d_memory;
};

template <typename D>
std::unique_ptr<bp_graph> make_with(size_t length, bp_rule rule)
{
    if (rule == bp_rule::exact)
        return std::make_unique<simd_graph<D, exact<D>>>(length);
    return std::make_unique<simd_graph<D, min_sum<D>>>(length);
}

} // namespace

std::unique_ptr<bp_graph> make_simd_graph(size_t length, bp_rule rule)
{
    using whole = hn::CappedTag<float, 16>;
    if (length >= 2 * hn::Lanes(whole()))
        return make_with<whole>(length, rule);
    return make_with<hn::CappedTag<float, 1>>(length, rule);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::jscc {

HWY_EXPORT(make_simd_graph);

graph_factory simd_graphs() { return for_chosen_target(HWY_DISPATCH_TABLE(make_simd_graph)); }

} // namespace gr::jscc
#endif
