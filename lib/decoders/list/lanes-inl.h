// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of 16-bit lanes, and rows of them with one lane for each path.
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
#include <new>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! An LLR, a metric, a lane's number or 16 packed bits. One type lets one function move them all.
using lane = int16_t;

//! Rows are a multiple of this, which is a whole number of vectors.
constexpr size_t widest_vector = HWY_TARGET <= HWY_AVX3 ? 32 : 16;
constexpr hn::CappedTag<lane, widest_vector> d16;
constexpr hn::RebindToUnsigned<decltype(d16)> du16;
using vec = hn::Vec<decltype(d16)>;
constexpr size_t vector_lanes = hn::MaxLanes(d16);
//! Byte shuffles work within blocks of 128 bits.
constexpr size_t block_lanes = 8;

HWY_INLINE vec all(int x) { return hn::Set(d16, static_cast<lane>(x)); }
HWY_INLINE auto as_unsigned(vec x) { return hn::BitCast(du16, x); }

template <typename Vector>
HWY_INLINE vec as_signed(Vector x)
{
    return hn::BitCast(d16, x);
}

HWY_INLINE vec get(const lane* row, size_t v) { return hn::Load(d16, row + v * vector_lanes); }
HWY_INLINE void put(lane* row, size_t v, vec x) { hn::Store(x, d16, row + v * vector_lanes); }

//! With zeros shifted in.
HWY_INLINE vec shift_down(vec x, unsigned count)
{
    return as_signed(hn::ShiftRightSame(as_unsigned(x), static_cast<int>(count)));
}

HWY_INLINE vec shift_up(vec x, unsigned count)
{
    return as_signed(hn::ShiftLeftSame(as_unsigned(x), static_cast<int>(count)));
}

//! All ones in each lane that has its \p bit set.
HWY_INLINE vec ones_where(vec x, vec bit) { return hn::VecFromMask(d16, hn::TestBit(x, bit)); }
HWY_INLINE vec ones_where_negative(vec x) { return hn::ShiftRight<15>(x); }

//! The numbers of the lanes in a row's vector \p v.
HWY_INLINE vec lane_numbers(size_t v)
{
    alignas(64) static constexpr lane first[] = { 0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                                  11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                                  22, 23, 24, 25, 26, 27, 28, 29, 30, 31 };
    return hn::Add(get(first, 0), all(static_cast<int>(v * vector_lanes)));
}

#if HWY_TARGET <= HWY_AVX3
//! Lane i of the result is lane from[i] of x. Highway 1.0 has this only for wider lanes.
HWY_INLINE vec pick_lanes(vec x, vec from)
{
    return vec{ _mm512_permutexvar_epi16(from.raw, x.raw) };
}
#endif

#if HWY_TARGET != HWY_SCALAR
//! For a byte shuffle: the two bytes of each of these lanes.
HWY_INLINE vec bytes_of(vec lanes) { return hn::Add(hn::Mul(lanes, all(0x0202)), all(0x0100)); }

/*!
 * Looks up lanes in a table of \p Blocks blocks. Each block is shuffled by indices that give 0
 * where another block holds the lane, so no step crosses blocks, which is slow on AVX2.
 */
template <size_t Blocks>
class table_reader
{
public:
    HWY_INLINE table_reader() = default;

    //! Only the lowest bits of \p index count.
    HWY_INLINE explicit table_reader(vec index)
    {
        const vec bytes = bytes_of(hn::And(index, all(block_lanes - 1)));
        const vec block = hn::And(index, all((Blocks - 1) * block_lanes));
        for (size_t b = 0; b < Blocks; ++b) {
            const auto here = hn::Eq(block, all(static_cast<int>(b * block_lanes)));
            d_bytes[b] = hn::Or(bytes, hn::Not(hn::VecFromMask(d16, here)));
        }
    }

    HWY_INLINE vec operator()(const lane* table) const
    {
        vec found = hn::Zero(d16);
        for (size_t b = 0; b < Blocks; ++b)
            found = hn::Or(found, hn::TableLookupBytesOr0(
                                      hn::LoadDup128(d16, table + b * block_lanes), d_bytes[b]));
        return found;
    }

    //! With one block: each block of \p x is the table of its own lanes.
    HWY_INLINE vec within_blocks(vec x) const { return hn::TableLookupBytes(x, d_bytes[0]); }

private:
    vec d_bytes[Blocks];
};
#endif

//! Lane i of the result is lane i XOR \p Distance of x.
template <size_t Distance>
HWY_INLINE vec partner(vec x)
{
#if HWY_TARGET != HWY_SCALAR
    constexpr auto at = [](size_t i) {
        return static_cast<lane>((i ^ Distance) % block_lanes * 0x0202 + 0x0100);
    };
    alignas(16) static constexpr lane bytes[] = { at(0), at(1), at(2), at(3),
                                                  at(4), at(5), at(6), at(7) };
#if HWY_TARGET <= HWY_AVX3
    if constexpr (Distance >= block_lanes)
        return pick_lanes(x, hn::Xor(lane_numbers(0), all(Distance)));
#endif
    if constexpr (Distance % block_lanes != 0)
        x = hn::TableLookupBytes(x, hn::LoadDup128(d16, bytes));
    if constexpr (Distance >= block_lanes)
        x = hn::SwapAdjacentBlocks(x);
#endif
    return x;
}

//! Gives each lane the result of \p combine over its group of lanes, or over the vector.
template <size_t Distance = 1, typename Combine>
HWY_INLINE vec across_lanes(vec x, size_t group, const Combine& combine)
{
    if constexpr (Distance < vector_lanes)
        if (Distance < group)
            return across_lanes<2 * Distance>(combine(x, partner<Distance>(x)), group, combine);
    return x;
}

struct lesser {
    HWY_INLINE vec operator()(vec a, vec b) const { return hn::Min(a, b); }
};

struct greater {
    HWY_INLINE vec operator()(vec a, vec b) const { return hn::Max(a, b); }
};

//! Aligned and zeroed.
template <typename T>
class aligned_array
{
public:
    explicit aligned_array(size_t count) : d_items(hwy::AllocateAligned<T>(count + widest_vector))
    {
        if (!d_items)
            throw std::bad_alloc();
        std::fill_n(d_items.get(), count + widest_vector, 0);
    }

    operator T*() const { return d_items.get(); }

private:
    hwy::AlignedFreeUniquePtr<T[]> d_items;
};

using lane_buffer = aligned_array<lane>;

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
