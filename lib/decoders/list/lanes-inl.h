// SPDX-License-Identifier: GPL-3.0-or-later
// Rows: one 32-bit lane for each path, over one or more vectors.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_LANES_INL_H
#undef JSCC_LANES_INL_H
#else
#define JSCC_LANES_INL_H
#endif

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <algorithm>
#include <cstring>
#include <new>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::ScalableTag<uint32_t> du;
constexpr hn::ScalableTag<int32_t> di;
using floats = hn::Vec<decltype(df)>;
using words = hn::Vec<decltype(du)>;
using ints = hn::Vec<decltype(di)>;
constexpr size_t vector_lanes = hn::MaxLanes(df);

//! Rows of every kind are stored as words, so that one function permutes them all.
using lane = uint32_t;

template <typename Vector>
HWY_INLINE words as_words(Vector x)
{
    return hn::BitCast(du, x);
}
HWY_INLINE floats as_floats(words x) { return hn::BitCast(df, x); }
HWY_INLINE ints as_ints(words x) { return hn::BitCast(di, x); }
HWY_INLINE words all(uint32_t x) { return hn::Set(du, x); }
HWY_INLINE floats all_floats(float x) { return hn::Set(df, x); }

HWY_INLINE words get(const lane* row, size_t v) { return hn::Load(du, row + v * vector_lanes); }
HWY_INLINE floats get_floats(const lane* row, size_t v) { return as_floats(get(row, v)); }

template <typename Vector>
HWY_INLINE void put(lane* row, size_t v, Vector x)
{
    hn::Store(as_words(x), du, row + v * vector_lanes);
}

HWY_INLINE float float_at(const lane* row, size_t i)
{
    float x;
    std::memcpy(&x, row + i, sizeof x);
    return x;
}

HWY_INLINE void set_float(lane* row, size_t i, float x) { std::memcpy(row + i, &x, sizeof x); }

//! All ones in each lane that has this bit set.
HWY_INLINE words ones_where(words x, uint32_t bit)
{
    return hn::VecFromMask(du, hn::TestBit(x, all(bit)));
}

//! The numbers of the lanes in a row's vector \p v.
HWY_INLINE words lane_numbers(size_t v)
{
    alignas(64) static constexpr uint32_t first[] = { 0, 1, 2,  3,  4,  5,  6,  7,
                                                      8, 9, 10, 11, 12, 13, 14, 15 };
    return hn::Add(hn::Load(du, first), all(v * vector_lanes));
}

//! Lane i of the result is lane from[i] of x, modulo the vector's size.
HWY_INLINE words shuffle(words x, words from)
{
#if HWY_TARGET <= HWY_AVX2 // these instructions ignore the high bits of an index
    return hn::TableLookupLanes(x, decltype(hn::IndicesFromVec(du, from)){ from.raw });
#else
    return hn::TableLookupLanes(x, hn::IndicesFromVec(du, hn::And(from, all(vector_lanes - 1))));
#endif
}

//! The same for the two vectors \p low and \p high.
HWY_INLINE words shuffle_two(words low, words high, words from)
{
#if HWY_TARGET <= HWY_AVX3 // Highway 1.0.3 has no two-table lookup
    return words{ _mm512_permutex2var_epi32(low.raw, from.raw, high.raw) };
#else
    return hn::IfThenElse(hn::TestBit(from, all(vector_lanes)), shuffle(high, from),
                          shuffle(low, from));
#endif
}

//! The same for a row of \p Count vectors.
template <size_t Count>
HWY_INLINE words look_up(const lane* row, words from)
{
    constexpr size_t half = Count / 2 * vector_lanes;
    if constexpr (Count == 1)
        return shuffle(get(row, 0), from);
    else if constexpr (Count == 2)
        return shuffle_two(get(row, 0), get(row, 1), from);
    else
        return hn::IfThenElse(hn::TestBit(from, all(half)), look_up<Count / 2>(row + half, from),
                              look_up<Count / 2>(row, from));
}

/*!
 * How lists lie in a row. A list takes `group` lanes, a power of two.
 *
 * \p Span is the number of vectors that a list takes, and \p Vectors the number in a row. With
 * Span 1 a vector may hold several lists, each for a frame of its own. With both 0 the sizes are
 * known only at run time, and there is one frame.
 */
template <size_t Span, size_t Vectors>
class layout
{
public:
    static constexpr size_t fixed_span = Span, fixed_vectors = Vectors;

    explicit layout(size_t group, size_t groups = 1)
        : d_group(group), d_vectors(std::max<size_t>(group * groups / vector_lanes, 1))
    {
    }

    size_t group() const { return Span > 1 ? Span * vector_lanes : d_group; }
    size_t span() const { return Span != 0 ? Span : std::max<size_t>(d_group / vector_lanes, 1); }
    size_t vectors() const { return Vectors != 0 ? Vectors : d_vectors; }
    size_t width() const { return vectors() * vector_lanes; }
    size_t frames() const { return Span == 1 ? width() / d_group : 1; }

    //! Vector \p v of a row after each lane i has taken the value of lane from[i].
    HWY_INLINE words pick(const lane* row, size_t v, words from) const
    {
        // Four loads cost less than a shuffle of each of four or more vectors.
        if constexpr (Span == 0 || (vector_lanes == 4 && Span >= 4))
            return hn::GatherIndex(du, row, as_ints(from));
        else
            return look_up<Span>(row + v / Span * Span * vector_lanes, from);
    }

    //! Whether pick() costs enough to make with_picker() pay. AVX-512 reads two vectors at once.
    static constexpr bool picks_slowly = vector_lanes < 16 && (Span == 0 || Span > 2);

    /*!
     * Calls \p use with a function that is pick() for this \p from. Paths have few distant
     * ancestors, so a vector's worth of them often comes from only one or two vectors.
     */
    template <typename Use>
    HWY_INLINE void with_picker(words from, Use use) const
    {
        const words source = hn::AndNot(all(vector_lanes - 1), from);
        const words lowest = hn::MinOfLanes(du, source), highest = hn::MaxOfLanes(du, source);
        const size_t low = hn::GetLane(lowest), high = hn::GetLane(highest);
        const auto is_high = hn::Eq(source, highest);
        if (low == high)
            use([&](const lane* row, size_t) HWY_ATTR { return shuffle(get(row + low, 0), from); });
        else if (hn::AllTrue(du, hn::Or(is_high, hn::Eq(source, lowest))))
            use([&](const lane* row, size_t) HWY_ATTR {
                return hn::IfThenElse(is_high, shuffle(get(row + high, 0), from),
                                      shuffle(get(row + low, 0), from));
            });
        else
            use([&](const lane* row, size_t v) HWY_ATTR { return pick(row, v, from); });
    }

    //! Vector \p v of a row in which each frame's lanes hold that frame's entry of \p values.
    HWY_INLINE words spread(const lane* values, size_t v) const
    {
        if constexpr (Span != 1)
            return all(*values);
        const int shift = __builtin_ctzll(d_group);
        return shuffle(hn::LoadU(du, values + (v * vector_lanes >> shift)),
                       hn::ShiftRightSame(lane_numbers(0), shift));
    }

private:
    size_t d_group;
    size_t d_vectors;
};

//! Aligned, zeroed lanes, with room to read one vector past the end.
class lane_buffer
{
public:
    explicit lane_buffer(size_t count) : d_lanes(hwy::AllocateAligned<lane>(count + vector_lanes))
    {
        if (!d_lanes)
            throw std::bad_alloc();
        std::fill_n(d_lanes.get(), count + vector_lanes, 0);
    }

    operator lane*() const { return d_lanes.get(); }

private:
    hwy::AlignedFreeUniquePtr<lane[]> d_lanes;
};

//! A row for the span of one function: in registers if its size is fixed, and else in \p spare.
template <typename Layout>
class local_row
{
public:
    HWY_INLINE explicit local_row(lane* spare) : d_spare(spare) {}
    HWY_INLINE operator lane*() { return Layout::fixed_vectors != 0 ? d_own : d_spare; }

private:
    HWY_ALIGN lane d_own[std::max<size_t>(Layout::fixed_vectors, 1) * vector_lanes];
    lane* d_spare;
};

template <typename Layout>
HWY_INLINE void copy_row(const Layout& lanes, lane* to, const lane* from)
{
    for (size_t v = 0; v < lanes.vectors(); ++v)
        put(to, v, get(from, v));
}

//! Gives each lane i of a row the value of lane from[i].
template <typename Layout>
HWY_INLINE void permute(const Layout& lanes, lane* row, const lane* from, lane* spare)
{
    local_row<Layout> moved(spare);
    for (size_t v = 0; v < lanes.vectors(); ++v)
        put(moved, v, lanes.pick(row, v, get(from, v)));
    copy_row(lanes, row, moved);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
