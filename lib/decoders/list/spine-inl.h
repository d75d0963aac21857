// SPDX-License-Identifier: GPL-3.0-or-later
// The nodes of a trellis that start at position 0, which are the same for every path.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_SPINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_SPINE_INL_H
#undef JSCC_SPINE_INL_H
#else
#define JSCC_SPINE_INL_H
#endif

#include "decoders/list/engine.h"
#include "decoders/list/odds-inl.h"
#include "polar/transform.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! Which LLRs of a frame a trellis takes.
using trellis_input = const float* trellis_inputs::*;

//! Alternates the lanes of \p a and \p b, into two vectors.
HWY_INLINE void zip(words a, words b, words* out)
{
#if HWY_TARGET <= HWY_AVX3 // one instruction for each result
    const words i = lane_numbers(0);
    const words low = hn::Add(hn::ShiftRight<1>(i), hn::Mul(hn::And(i, all(1)), all(vector_lanes)));
    out[0] = shuffle_two(a, b, low);
    out[1] = shuffle_two(a, b, hn::Add(low, all(vector_lanes / 2)));
#else
    HWY_ALIGN lane both[2 * vector_lanes];
    hn::StoreInterleaved2(a, b, du, both);
    out[0] = get(both, 0);
    out[1] = get(both, 1);
#endif
}

//! Interleaves \p Count vectors: the first lane of each, then the second of each, and so on.
template <size_t Count>
HWY_INLINE void interleave(words (&vectors)[Count])
{
    for (size_t round = 1; round < Count; round *= 2) {
        words mixed[Count];
        for (size_t k = 0; k < Count / 2; ++k)
            zip(vectors[k], vectors[k + Count / 2], mixed + 2 * k);
        for (size_t k = 0; k < Count; ++k)
            vectors[k] = mixed[k];
    }
}

//! Each level holds, for each position, the odds of every frame side by side.
class spine
{
public:
    spine(size_t length, size_t frames)
        : d_length(length), d_frames(frames), d_odds(size(length, frames)), d_strong(frames)
    {
    }

    static size_t size(size_t length, size_t frames)
    {
        return 2 * std::max(length, vector_lanes) * frames + (ceil_log2(length) + 1) * vector_lanes;
    }

    HWY_NOINLINE void load(const trellis_inputs* frames, size_t count, trellis_input which)
    {
        load_top<vector_lanes>(frames, count, which);
        for (unsigned k = ceil_log2(d_length); k-- > 0;) {
            const size_t half = d_frames << k;
            const lane* above = level(k + 1);
            lane* below = level(k);
            for (size_t v = 0; v * vector_lanes < half; ++v)
                put(below, v,
                    odds_of_xor(get_floats(above, v),
                                as_floats(hn::LoadU(du, above + half + v * vector_lanes))));
        }
    }

    lane* level(unsigned k) const
    {
        return d_odds + ((d_frames << k) / vector_lanes + k) * vector_lanes;
    }

    bool has_strong_input(size_t frame) const { return d_strong[frame]; }

private:
    //! Transposes \p Count frames at a time, which is as many as there are, or a vector's worth.
    template <size_t Count>
    void load_top(const trellis_inputs* frames, size_t count, trellis_input which)
    {
        if constexpr (Count > 1)
            if (d_frames < Count)
                return load_top<Count / 2>(frames, count, which);
        for (size_t first = 0; first < count; first += Count) {
            const float* llrs[Count];
            HWY_ALIGN float padded[Count][vector_lanes];
            for (size_t k = 0; k < Count; ++k) { // spare places repeat the last frame
                llrs[k] = frames[std::min(first + k, count - 1)].*which;
                if (HWY_UNLIKELY(d_length < vector_lanes)) {
                    std::fill(std::copy_n(llrs[k], d_length, padded[k]), std::end(padded[k]), 0.0F);
                    llrs[k] = padded[k];
                }
            }
            load_block(llrs, first);
        }
    }

    template <size_t Count>
    HWY_INLINE void load_block(const float* const (&llrs)[Count], size_t first)
    {
        lane* const top = level(ceil_log2(d_length)) + first;
        const size_t frames = d_frames, length = d_length;
        floats peak = all_floats(0);
        for (size_t i = 0; i < length; i += vector_lanes) {
            words block[Count];
            for (size_t k = 0; k < Count; ++k)
                block[k] = as_words(hn::LoadU(df, llrs[k] + i));
            interleave(block);
            for (size_t k = 0; k < Count; ++k) {
                const floats llr = known(as_floats(block[k]));
                peak = hn::Max(peak, hn::Abs(llr));
                put(top + i * frames, k * frames / Count, odds_of(llr));
            }
        }
        HWY_ALIGN float peaks[vector_lanes];
        hn::Store(peak, df, peaks);
        std::fill_n(&d_strong[first], Count, 0);
        for (size_t i = 0; i < vector_lanes; ++i)
            d_strong[first + i % Count] |= peaks[i] > strong_llr;
    }

    size_t d_length;
    size_t d_frames;
    lane_buffer d_odds;
    std::vector<uint8_t> d_strong;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
