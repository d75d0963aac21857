// SPDX-License-Identifier: GPL-3.0-or-later
// The two ways in which lists lie in a row, and how each moves its paths.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_LAYOUTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_LAYOUTS_INL_H
#undef JSCC_LAYOUTS_INL_H
#else
#define JSCC_LAYOUTS_INL_H
#endif

#include "decoders/list/lanes-inl.h"

#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! A path's less likely child takes over a lane.
struct birth {
    uint32_t to, from;
};

//! The lanes that hold paths: the first few of each of the first few lists.
struct occupancy {
    size_t lists = 0, paths = 0;
};

#if HWY_TARGET != HWY_SCALAR
/*!
 * A row has 32 lanes. A list takes a power of two of them, in \p Blocks blocks, and each list is
 * for a frame of its own. Paths move by byte shuffles.
 */
template <size_t Blocks>
class short_lists
{
public:
    static constexpr size_t fixed_width = 32;
    //! Whether a row holds several lists.
    static constexpr bool shared = Blocks * block_lanes < fixed_width;
    //! A lane's number.
    using place = lane;

    explicit short_lists(size_t group) : d_group(group) {}

    size_t group() const { return Blocks > 1 ? Blocks * block_lanes : d_group; }
    size_t frames() const { return fixed_width / group(); }
    size_t frame_of(size_t lane_number) const { return lane_number >> __builtin_ctzll(group()); }
    static constexpr size_t width() { return fixed_width; }
    static constexpr size_t stride() { return fixed_width; }
    static constexpr size_t vectors() { return fixed_width / vector_lanes; }
    //! The vectors that a list takes.
    static constexpr size_t span()
    {
        return std::max<size_t>(Blocks * block_lanes / vector_lanes, 1);
    }

    //! Gives each lane i the value of lane from[i].
    class moves
    {
    public:
#if HWY_TARGET <= HWY_AVX3
        HWY_INLINE explicit moves(const place* from) : d_from(get(from, 0)) {}
        HWY_INLINE vec pick(const lane* row, size_t /*v*/) const
        {
            return pick_lanes(get(row, 0), d_from);
        }
#else
        HWY_INLINE explicit moves(const place* from)
        {
            for (size_t v = 0; v < vectors(); ++v)
                d_readers[v] = table_reader<Blocks>(get(from, v));
        }

        HWY_INLINE vec pick(const lane* row, size_t v) const
        {
            if constexpr (Blocks == 1)
                return d_readers[v].within_blocks(get(row, v));
            else
                return d_readers[v](row + v / span() * span() * vector_lanes);
        }
#endif

        HWY_INLINE void apply(lane* rows, size_t count = 1) const
        {
            for (; count > 0; --count, rows += fixed_width) {
                vec moved[vectors()];
                for (size_t v = 0; v < vectors(); ++v)
                    moved[v] = pick(rows, v);
                for (size_t v = 0; v < vectors(); ++v)
                    put(rows, v, moved[v]);
            }
        }

    private:
#if HWY_TARGET <= HWY_AVX3
        vec d_from;
#else
        table_reader<Blocks> d_readers[vectors()];
#endif
    };

    HWY_INLINE void permute(lane* rows, size_t count, const place* from, lane* /*spare*/) const
    {
        moves(from).apply(rows, count);
    }

    //! Replaces each of \p from with the entry of \p earlier that it names.
    HWY_INLINE void trace_back(place* from, const place* earlier) const
    {
        const moves back(from);
        for (size_t v = 0; v < vectors(); ++v)
            put(from, v, back.pick(earlier, v));
    }

private:
    size_t d_group;
};
#endif

/*!
 * One frame's list of any size, or several such lists. Shuffling a long row would cost the square
 * of its length. So survivors keep their lanes, and only the few new paths are copied.
 */
class long_lists
{
public:
    static constexpr size_t fixed_width = 0;
    using place = uint32_t;

    explicit long_lists(size_t size, size_t lists = 1)
        : d_group((size + widest_vector - 1) / widest_vector * widest_vector),
          d_width(d_group * lists)
    {
    }

    size_t group() const { return d_group; }
    static constexpr size_t frames() { return 1; }
    static constexpr size_t frame_of(size_t /*lane_number*/) { return 0; }
    size_t width() const { return d_width; }
    //! An odd number of cache lines, so that a lane's rows fall in different sets of the cache.
    size_t stride() const { return (d_width + 31) / 32 * 32 | 32; }
    size_t vectors() const { return d_width / vector_lanes; }
    size_t span() const { return d_group / vector_lanes; }

    //! No lane may both give and take.
    struct moves {
        const birth *first, *last;
        size_t stride;

        template <typename T>
        HWY_INLINE void apply(T* row) const
        {
            for (const birth* b = first; b != last; ++b)
                row[b->to] = row[b->from];
        }

        template <size_t Count>
        HWY_INLINE void apply_each(lane* rows) const
        {
            for (const birth* b = first; b != last; ++b) {
                lane* to = rows + b->to;
                const lane* from = rows + b->from;
                for (size_t i = 0; i < Count; ++i)
                    to[i * stride] = from[i * stride];
            }
        }

        HWY_INLINE void apply(lane* rows, size_t count) const
        {
            for (; count >= 4; count -= 4, rows += 4 * stride)
                apply_each<4>(rows);
            if (count >= 2)
                apply_each<2>(rows);
            if (count % 2 != 0)
                apply(rows + (count - 1) * stride);
        }
    };

    void permute(lane* rows, size_t count, const place* from, lane* spare) const
    {
        for (; count > 0; --count, rows += stride()) {
            std::copy_n(rows, d_width, spare);
            for (size_t i = 0, end = d_width; i < end; ++i)
                rows[i] = spare[from[i]];
        }
    }

    void trace_back(place* from, const place* earlier) const
    {
        for (size_t i = 0, end = d_width; i < end; ++i)
            from[i] = earlier[from[i]];
    }

private:
    size_t d_group;
    size_t d_width;
};

//! A row for the span of one function: in registers if its size is fixed, and else in \p spare.
template <typename Layout>
class local_row
{
public:
    HWY_INLINE explicit local_row(lane* spare) : d_spare(spare) {}
    HWY_INLINE operator lane*() { return Layout::fixed_width != 0 ? d_own : d_spare; }

private:
    HWY_ALIGN lane d_own[std::max<size_t>(Layout::fixed_width, 1)];
    lane* d_spare;
};

template <typename Layout>
HWY_INLINE void copy_row(const Layout& lanes, lane* to, const lane* from)
{
    for (size_t v = 0; v < lanes.vectors(); ++v)
        put(to, v, get(from, v));
}

template <typename Layout>
HWY_INLINE void fill_row(const Layout& lanes, lane* row, int value)
{
    for (size_t v = 0; v < lanes.vectors(); ++v)
        put(row, v, all(value));
}

//! For the lists in the span that starts at vector \p first: \p combine over value(v), in each
//! lane.
template <typename Layout, typename Combine, typename Value>
HWY_INLINE vec across_list(const Layout& lanes, size_t first, Combine combine, const Value& value)
{
    vec result = value(first);
    for (size_t v = 1; v < lanes.span(); ++v)
        result = combine(result, value(first + v));
    return across_lanes(result, lanes.group(), combine);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
