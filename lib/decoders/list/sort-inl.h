// SPDX-License-Identifier: GPL-3.0-or-later
// Sorts and reduces within each list of a row, without branching on the data.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_SORT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_SORT_INL_H
#undef JSCC_SORT_INL_H
#else
#define JSCC_SORT_INL_H
#endif

#include "decoders/list/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! Lane i of the result is lane i XOR \p Distance of x.
template <size_t Distance>
HWY_INLINE ints partner(ints x)
{
#if HWY_TARGET != HWY_SCALAR
    if constexpr (Distance == 1)
        return hn::Shuffle2301(x);
    if constexpr (Distance == 2)
        return hn::Shuffle1032(x);
    if constexpr (Distance == 3)
        return hn::Shuffle0123(x);
#endif
    return as_ints(shuffle(as_words(x), hn::Xor(lane_numbers(0), all(Distance))));
}

//! Gives each lane the greatest key of its group of lanes, or of the vector if that is smaller.
template <size_t Distance = 1>
HWY_INLINE ints group_max(ints x, size_t group)
{
    if constexpr (Distance < vector_lanes)
        if (Distance < group)
            return group_max<2 * Distance>(hn::Max(x, partner<Distance>(x)), group);
    return x;
}

//! Orders each lane with its partner. The one that has bit \p Upper set gets the greater key.
template <size_t Distance, size_t Upper>
HWY_INLINE ints exchange(ints x)
{
    const ints other = partner<Distance>(x), lesser = hn::Min(x, other);
    const auto is_upper = hn::RebindMask(di, hn::TestBit(lane_numbers(0), all(Upper)));
#if HWY_TARGET <= HWY_AVX3 // on Intel's cores only one port takes a minimum or a maximum
    return ints{ _mm512_mask_ternarylogic_epi32(lesser.raw, is_upper.raw, x.raw, other.raw, 0x96) };
#else
    return hn::IfThenElse(is_upper, hn::Max(x, other), lesser);
#endif
}

//! Sorts each bitonic run of \p Size lanes.
template <size_t Size>
HWY_INLINE ints merge_lanes(ints x)
{
    if constexpr (Size > 1)
        return merge_lanes<Size / 2>(exchange<Size / 2, Size / 2>(x));
    return x;
}

//! Sorts each group of lanes, or the vector if that is smaller.
template <size_t Size = 2>
HWY_INLINE ints sort_lanes(ints x, size_t group)
{
    if constexpr (Size <= vector_lanes)
        if (Size <= group)
            return sort_lanes<2 * Size>(merge_lanes<Size / 2>(exchange<Size - 1, Size / 2>(x)),
                                        group);
    return x;
}

//! The stages of a bitonic sort that merge sorted runs into runs of \p size vectors. The last
//! merge leaves the greater half of the keys unsorted.
HWY_INLINE void merge_vectors(lane* keys, size_t count, size_t size)
{
    for (size_t i = 0; i < count / 2; ++i) {
        const size_t low = i + (i & ~(size / 2 - 1)), high = low ^ (size - 1);
        const ints a = as_ints(get(keys, low));
        const ints b = partner<vector_lanes - 1>(as_ints(get(keys, high)));
        put(keys, low, hn::Min(a, b));
        put(keys, high, partner<vector_lanes - 1>(hn::Max(a, b)));
    }
    const size_t wanted = size == count ? count / 2 : count;
    for (size_t distance = size / 4; distance > 0; distance /= 2)
        for (size_t i = 0; i < wanted / 2; ++i) {
            const size_t low = i + (i & ~(distance - 1)), high = low + distance;
            const ints a = as_ints(get(keys, low)), b = as_ints(get(keys, high));
            put(keys, low, hn::Min(a, b));
            put(keys, high, hn::Max(a, b));
        }
    for (size_t v = 0; v < wanted; ++v)
        put(keys, v, merge_lanes<vector_lanes>(as_ints(get(keys, v))));
}

//! Sorts the lesser half, at least, of the signed keys of each list in one span of a row.
template <typename Layout>
HWY_INLINE void sort_span(const Layout& lanes, lane* keys)
{
    for (size_t v = 0; v < lanes.span(); ++v)
        put(keys, v, sort_lanes(as_ints(get(keys, v)), lanes.group()));
    if constexpr (Layout::fixed_span == 0)
        for (size_t size = 2; size <= lanes.span(); size *= 2)
            merge_vectors(keys, lanes.span(), size);
    // Written out, so that the keys stay in registers.
    if constexpr (Layout::fixed_span >= 2)
        merge_vectors(keys, lanes.span(), 2);
    if constexpr (Layout::fixed_span >= 4)
        merge_vectors(keys, lanes.span(), 4);
    if constexpr (Layout::fixed_span >= 8)
        merge_vectors(keys, lanes.span(), 8);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
