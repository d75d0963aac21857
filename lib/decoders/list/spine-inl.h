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

//! Interleaves \p Count vectors: the first lane of each, then the second of each, and so on.
template <size_t Count>
HWY_INLINE void interleave(words (&vectors)[Count])
{
    const words i = lane_numbers(0);
    const words low = hn::Add(hn::ShiftRight<1>(i), hn::Mul(hn::And(i, all(1)), all(vector_lanes)));
    const words high = hn::Add(low, all(vector_lanes / 2));
    for (size_t round = 1; round < Count; round *= 2) {
        words mixed[Count];
        for (size_t k = 0; k < Count / 2; ++k) {
            mixed[2 * k] = shuffle_two(vectors[k], vectors[k + Count / 2], low);
            mixed[2 * k + 1] = shuffle_two(vectors[k], vectors[k + Count / 2], high);
        }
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

    //! Takes \p count frames of LLRs, one after another.
    HWY_NOINLINE void load(const float* llrs, size_t count)
    {
        load_top<vector_lanes>(llrs, count);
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
    void load_top(const float* llrs, size_t count)
    {
        if constexpr (Count > 1)
            if (d_frames < Count)
                return load_top<Count / 2>(llrs, count);
        lane* const top = level(ceil_log2(d_length));
        const size_t frames = d_frames, length = d_length;
        for (size_t first = 0; first < count; first += Count) {
            const size_t used = std::min(Count, count - first);
            floats peaks[Count], block[Count];
            for (size_t k = 0; k < Count; ++k)
                peaks[k] = block[k] = all_floats(0);
            for (size_t i = 0; i < length; i += vector_lanes) {
                words odds[Count];
                for (size_t k = 0; k < used; ++k) {
                    const floats llr = known(read(llrs + (first + k) * length + i));
                    peaks[k] = hn::Max(peaks[k], hn::Abs(llr));
                    block[k] = odds_of(llr);
                }
                for (size_t k = 0; k < Count; ++k)
                    odds[k] = as_words(block[k < used ? k : 0]);
                interleave(odds);
                for (size_t k = 0; k < Count; ++k)
                    put(top + i * frames + first, k * frames / Count, odds[k]);
            }
            for (size_t k = 0; k < used; ++k)
                d_strong[first + k] = !hn::AllFalse(df, hn::Gt(peaks[k], all_floats(strong_llr)));
        }
    }

    HWY_INLINE floats read(const float* llrs) const
    {
        if (HWY_LIKELY(d_length >= vector_lanes))
            return hn::LoadU(df, llrs);
        HWY_ALIGN float padded[vector_lanes] = {};
        std::copy_n(llrs, d_length, padded);
        return hn::Load(df, padded);
    }

    size_t d_length;
    size_t d_frames;
    lane_buffer d_odds;
    std::vector<uint8_t> d_strong;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
