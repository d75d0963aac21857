// SPDX-License-Identifier: GPL-3.0-or-later
// One SC trellis for all the paths at once.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_TRELLIS_INL_H
#undef JSCC_TRELLIS_INL_H
#else
#define JSCC_TRELLIS_INL_H
#endif

#include "decoders/list/engine.h"
#include "decoders/list/odds-inl.h"
#include "decoders/list/subtrees.h"
#include "polar/transform.h"

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! The transform of the lowest 2^level bits of each lane.
HWY_INLINE words transform_word(words x, unsigned level)
{
    for (unsigned stage = 0; stage < level; ++stage)
        x = hn::Xor(x, hn::And(hn::ShiftRightSame(x, 1 << stage), all(stage_masks[stage])));
    return x;
}

/*!
 * The node at each level is 2^level rows of odds, a row for each position. Nodes that start at
 * position 0, the spine, are the same for every path, and hold one value for each frame.
 *
 * Paths are never copied. A node is read twice: at once for its left child, and later for its
 * right child, through the lane permutation that has built up in between.
 */
template <typename Layout>
class trellis
{
public:
    trellis(const Layout& lanes, size_t length, convolution pac)
        : d_lanes(lanes), d_length(length), d_top(ceil_log2(length)), d_pac(pac),
          d_spine(spine_size(lanes, length)), d_rows(row_count(length) * lanes.width()),
          d_strong(lanes.frames())
    {
    }

    static size_t bytes(const Layout& lanes, size_t length)
    {
        return sizeof(lane) * (spine_size(lanes, length) + row_count(length) * lanes.width());
    }

    //! Starts on new frames of LLRs.
    void start(const float* llrs, size_t frames)
    {
        d_position = 0;
        d_moved = false;
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            put(current(), v, all(0));
            put(state(), v, all(0));
        }
        if (d_length == 0)
            return;
        for (size_t frame = 0; frame < frames; ++frame)
            load(llrs + frame * d_length, frame);
        for (unsigned level = d_top; level-- > 0;) {
            const size_t half = d_lanes.frames() << level;
            const lane* above = spine(level + 1);
            for (size_t v = 0; v * vector_lanes < half; ++v)
                put(spine(level), v,
                    odds_of_xor(get_floats(above, v),
                                as_floats(hn::LoadU(du, above + half + v * vector_lanes))));
        }
    }

    bool has_strong_input(size_t frame) const { return d_strong[frame]; }

    //! Computes the node of this level that starts at the next position, and returns its rows.
    HWY_INLINE const lane* descend(unsigned level)
    {
        if (HWY_UNLIKELY(d_position == 0)) {
            for (size_t i = 0; i < size_t{ 1 } << level; ++i)
                for (size_t v = 0; v < d_lanes.vectors(); ++v)
                    put(node(level) + i * d_lanes.width(), v,
                        d_lanes.spread(spine(level) + i * d_lanes.frames(), v));
            d_level = level;
        } else {
            const unsigned sibling = __builtin_ctzll(d_position);
            close_up_to(sibling);
            enter_right_child(sibling);
            while (d_level > level)
                deepen();
        }
        return node(level);
    }

    //! Goes on to the left child of the node at hand.
    HWY_INLINE const lane* deepen()
    {
        const lane* above = node(d_level);
        lane* child = node(--d_level);
        const size_t half = d_lanes.vectors() << d_level;
        for (size_t row = 0; row < half; row += d_lanes.vectors())
            for (size_t v = row; v < row + d_lanes.vectors(); ++v)
                put(child, v, odds_of_xor(get_floats(above, v), get_floats(above, half + v)));
        return child;
    }

    //! Vector \p v of the node's partial sums, in the lowest bits. Call leave() after the last.
    HWY_INLINE void receive(size_t v, words sums)
    {
        put(current(), v,
            hn::Or(get(current(), v), hn::ShiftLeftSame(sums, static_cast<int>(d_position % 32))));
    }

    HWY_INLINE void leave() { d_position += size_t{ 1 } << d_level; }

    //! Each lane now continues the path of lane parents[i].
    HWY_INLINE void follow(const lane* parents)
    {
        if (d_length == 0)
            return;
        permute(d_lanes, current(), parents, spare());
        if (convolved())
            permute(d_lanes, state(), parents, spare());
        if (d_moved)
            permute(d_lanes, recent(), parents, spare());
        else
            copy_row(recent(), parents);
        d_moved = true;
    }

    bool convolved() const { return d_pac.taps != 0; }
    //! The convolution's register.
    lane* state() const { return row(0); }

    //! Shifts the register. \p input is all ones or all zeros in each lane.
    HWY_INLINE words next_state(words before, words input) const
    {
        return hn::Xor(hn::ShiftRight<1>(before), hn::And(input, all(d_pac.taps)));
    }

    //! After the last position: completes the codewords.
    void finish()
    {
        if (d_length == 0)
            return;
        close_up_to(d_top);
        if (d_top < word_level)
            copy_row(sums(0), current());
    }

    void codeword(size_t path, uint8_t* bits) const
    {
        for (size_t i = 0; i < d_length; i += 32) {
            const uint32_t word = sums(i / 32)[path];
            uint64_t bytes[4];
            for (size_t k = 0; k < 4; ++k) { // each bit to a byte of its own
                const uint64_t apart = (word >> 8 * k & 0xFF) * 0x0101010101010101U;
                bytes[k] = ((apart & 0x8040201008040201U) + 0x7F7F7F7F7F7F7F7FU) >> 7 &
                           0x0101010101010101U;
            }
            if (d_length >= 32)
                std::memcpy(bits + i, bytes, 32);
            else
                std::memcpy(bits, bytes, d_length);
        }
    }

private:
    static constexpr size_t max_levels = 32, first_node = 4 + max_levels;

    static size_t spine_size(const Layout& lanes, size_t length)
    {
        return 2 * length * lanes.frames() + (max_levels + 1) * vector_lanes;
    }
    static size_t row_count(size_t length) { return first_node + length + length / 32 + 2; }

    lane* row(size_t i) const { return d_rows + i * d_lanes.width(); }
    //! The partial sums of the word in progress.
    lane* current() const { return row(1); }
    //! If d_moved: each path's lane when the node at hand was computed.
    lane* recent() const { return row(2); }
    lane* spare() const { return row(3); }
    //! For a right child: each path's lane at its start, to its lane at the parent's start.
    lane* bridge(unsigned level) const { return row(4 + level); }
    lane* node(unsigned level) const { return row(first_node + (size_t{ 1 } << level)); }
    //! The partial sums of finished words.
    lane* sums(size_t word) const { return row(first_node + d_length + 1 + word); }

    lane* spine(unsigned level) const
    {
        const size_t below = d_lanes.frames() << level;
        return d_spine + (below / vector_lanes + level) * vector_lanes;
    }

    HWY_INLINE void copy_row(lane* to, const lane* from) const
    {
        for (size_t v = 0; v < d_lanes.vectors(); ++v)
            put(to, v, get(from, v));
    }

    void load(const float* llrs, size_t frame)
    {
        HWY_ALIGN float padded[vector_lanes] = {};
        if (d_length < vector_lanes)
            llrs = std::copy_n(llrs, d_length, padded) - d_length;
        const size_t stride = d_lanes.frames();
        lane* top = spine(d_top) + frame;
        auto strong = hn::FirstN(df, 0);
        for (size_t i = 0; i < d_length; i += vector_lanes) {
            const floats llr = hn::LoadU(df, llrs + i);
            strong = hn::Or(strong, hn::Gt(hn::Abs(llr), all_floats(strong_llr)));
            HWY_ALIGN lane odds[vector_lanes];
            put(stride == 1 ? top + i : odds, 0, odds_of(llr));
            for (size_t k = 0; stride != 1 && k < std::min(vector_lanes, d_length); ++k)
                top[(i + k) * stride] = odds[k];
        }
        d_strong[frame] = !hn::AllFalse(df, strong);
    }

    //! Joins each finished right child to its left sibling, up to this level.
    HWY_INLINE void close_up_to(unsigned top)
    {
        const size_t vectors = d_lanes.vectors();
        for (unsigned level = d_level; level < std::min(top, word_level); ++level) {
            const words left = all(low_bits(level) << (d_position - (2U << level)) % 32);
            for (size_t v = 0; v < vectors; ++v) {
                const words word = get(current(), v);
                put(current(), v,
                    hn::Xor(word, hn::And(hn::ShiftRightSame(word, 1 << level), left)));
            }
            cross_bridge(level);
        }
        if (top < word_level)
            return;
        for (size_t v = 0; v < vectors; ++v) {
            put(sums(d_position / 32 - 1), v, get(current(), v));
            put(current(), v, all(0));
        }
        for (unsigned level = word_level; level < top; ++level) {
            const size_t count = size_t{ 1 } << (level - word_level);
            for (size_t i = d_position / 32 - 2 * count; i < d_position / 32 - count; ++i) {
                if (d_moved)
                    permute(d_lanes, sums(i), recent(), spare());
                for (size_t v = 0; v < vectors; ++v)
                    put(sums(i), v, hn::Xor(get(sums(i), v), get(sums(i + count), v)));
            }
            cross_bridge(level);
        }
    }

    //! Extends recent() back from the start of a right child to the start of its parent.
    HWY_INLINE void cross_bridge(unsigned level)
    {
        if (!(d_bridged >> level & 1))
            return;
        if (d_moved)
            for (size_t v = 0; v < d_lanes.vectors(); ++v)
                put(recent(), v, d_lanes.pick(bridge(level), v, get(recent(), v)));
        else
            copy_row(recent(), bridge(level));
        d_moved = true;
    }

    enum class parent { on_spine, in_place, moved };

    HWY_INLINE void enter_right_child(unsigned level)
    {
        d_level = level;
        d_bridged = (d_bridged & ~(1U << level)) | static_cast<uint32_t>(d_moved) << level;
        if (d_moved)
            copy_row(bridge(level), recent());
        if (HWY_UNLIKELY(d_position == size_t{ 1 } << level))
            right_child<parent::on_spine>(level);
        else if (d_moved)
            right_child<parent::moved>(level);
        else
            right_child<parent::in_place>(level);
        d_moved = false;
    }

    template <parent Where>
    HWY_INLINE void right_child(unsigned level)
    {
        const Layout lanes = d_lanes;
        const size_t half = size_t{ 1 } << level, start = d_position - half;
        const size_t stride = Where == parent::on_spine ? lanes.frames() : lanes.width();
        const lane* above = Where == parent::on_spine ? spine(level + 1) : node(level + 1);
        lane* child = node(level);
        local_row<Layout> from(spare());
        if constexpr (Where == parent::moved)
            copy_row(from, recent());
        for (size_t block = 0; block < half; block += 32) {
            const lane* left_sums = level < word_level ? current() : sums((start + block) / 32);
            words bit = all(1U << start % 32);
            for (size_t i = block; i < std::min(half, block + 32); ++i, bit = hn::Add(bit, bit))
                for (size_t v = 0; v < lanes.vectors(); ++v) {
                    const floats a = read<Where>(lanes, above + i * stride, v, from);
                    const floats b = read<Where>(lanes, above + (half + i) * stride, v, from);
                    put(child + i * lanes.width(), v,
                        odds_of_both(invert_where(hn::TestBit(get(left_sums, v), bit), a), b));
                }
        }
    }

    template <parent Where>
    static HWY_INLINE floats read(const Layout& lanes, const lane* row, size_t v, const lane* from)
    {
        if constexpr (Where == parent::on_spine)
            return as_floats(lanes.spread(row, v));
        else if constexpr (Where == parent::moved)
            return as_floats(lanes.pick(row, v, get(from, v)));
        else
            return get_floats(row, v);
    }

    Layout d_lanes;
    size_t d_length;
    unsigned d_top;
    convolution d_pac;
    lane_buffer d_spine;
    lane_buffer d_rows;
    std::vector<uint8_t> d_strong;

    size_t d_position = 0;
    unsigned d_level = 0;   //!< of the node at hand
    bool d_moved = false;   //!< whether recent() holds anything but the identity
    uint32_t d_bridged = 0; //!< the same for each level's bridge
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
