// SPDX-License-Identifier: GPL-3.0-or-later
// Sorts each short list of a row, without branching on the data.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_SORT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_SORT_INL_H
#undef JSCC_SORT_INL_H
#else
#define JSCC_SORT_INL_H
#endif

#include "decoders/list/layouts-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

/*!
 * Orders each lane i with lane i XOR \p Distance, in the first \p Vectors vectors. The one that
 * has the bit \p Upper set gets the greater key.
 */
template <size_t Vectors, size_t Distance, size_t Upper>
HWY_INLINE void exchange(vec* keys)
{
    vec others[Vectors];
    for (size_t v = 0; v < Vectors; ++v)
        others[v] = partner<Distance % vector_lanes>(keys[v ^ Distance / vector_lanes]);
    for (size_t v = 0; v < Vectors; ++v) {
        const vec low = hn::Min(keys[v], others[v]), high = hn::Max(keys[v], others[v]);
        if constexpr (Upper >= vector_lanes)
            keys[v] = (v * vector_lanes & Upper) != 0 ? high : low;
        else
            keys[v] = hn::IfThenElse(hn::TestBit(lane_numbers(0), all(Upper)), high, low);
    }
}

//! Sorts each bitonic run of \p Size lanes.
template <size_t Vectors, size_t Size>
HWY_INLINE void merge_runs(vec* keys)
{
    if constexpr (Size > 1) {
        exchange<Vectors, Size / 2, Size / 2>(keys);
        merge_runs<Vectors, Size / 2>(keys);
    }
}

/*!
 * A bitonic sort of each group of lanes in two rows of \p Width lanes, whose steps hide each
 * other's latency. If a group fills the row, its greater half is left unsorted.
 */
template <size_t Width, size_t Size = 2>
HWY_INLINE void sort_groups(vec* first, vec* second, size_t group)
{
    constexpr size_t vectors = Width / vector_lanes, wanted = Size == Width ? vectors / 2 : vectors;
    if (Size > group)
        return;
    exchange<vectors, Size - 1, Size / 2>(first);
    exchange<vectors, Size - 1, Size / 2>(second);
    for (vec* const keys : { first, second }) {
        if constexpr (wanted != 0) {
            merge_runs<wanted, Size / 2>(keys);
        } else { // one vector has both halves, and must end as it does on the other targets
            const vec before = *keys;
            merge_runs<1, Size / 2>(keys);
            *keys = hn::IfThenElse(hn::FirstN(d16, Width / 2), *keys, before);
        }
    }
    if constexpr (Size < Width)
        sort_groups<Width, 2 * Size>(first, second, group);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
