// SPDX-License-Identifier: GPL-3.0-or-later
// One SC trellis for all the paths at once.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_TRELLIS_INL_H
#undef JSCC_TRELLIS_INL_H
#else
#define JSCC_TRELLIS_INL_H
#endif

#include "decoders/list/packed-inl.h"
#include "decoders/list/spine-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

/*!
 * The node at each level is 2^level rows of odds, a row for each position.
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
          d_spine(length, lanes.frames()), d_rows(row_count(length) * lanes.width()), d_word(length)
    {
    }

    static size_t bytes(const Layout& lanes, size_t length)
    {
        return sizeof(lane) * (spine::size(length, lanes.frames()) +
                               row_count(length) * lanes.width() + length / 32);
    }

    //! Starts on new frames of LLRs.
    void start(const trellis_inputs* frames, size_t count, trellis_input which)
    {
        d_position = 0;
        d_moved = false;
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            put(current(), v, all(0));
            put(state(), v, all(0));
        }
        if (d_length != 0)
            d_spine.load(frames, count, which);
    }

    bool has_strong_input(size_t frame) const { return d_spine.has_strong_input(frame); }

    //! Computes the node of this level that starts at the next position, and returns its rows.
    HWY_NOINLINE const lane* descend(unsigned level)
    {
        if (HWY_UNLIKELY(d_position == 0)) {
            for (size_t i = 0; i < size_t{ 1 } << level; ++i)
                for (size_t v = 0; v < d_lanes.vectors(); ++v)
                    put(node(level) + i * d_lanes.width(), v,
                        d_lanes.spread(d_spine.level(level) + i * d_lanes.frames(), v));
            d_level = level;
            return node(level);
        }
        const unsigned sibling = __builtin_ctzll(d_position);
        local_row<Layout> word(current()), from(recent());
        close_up_to(sibling, word, from);
        if (HWY_UNLIKELY(d_position == size_t{ 1 } << sibling))
            right_child<parent::on_spine>(sibling, word, from, node(sibling));
        else if (d_moved)
            right_child<parent::moved>(sibling, word, from, node(sibling));
        else
            right_child<parent::in_place>(sibling, word, from, node(sibling));
        while (d_level > level)
            deepen();
        return node(level);
    }

    //! The same for the next leaf. Every decision waits for this, so it stays in registers.
    HWY_INLINE void leaf(lane* odds)
    {
        if (HWY_UNLIKELY(d_position < 2)) {
            copy_row(d_lanes, odds, descend(0));
        } else if (d_position % 2 == 0) {
            descend(1);
            left_child(0, odds);
        } else if (d_moved) {
            right_child<parent::moved>(0, current(), recent(), odds);
        } else {
            right_child<parent::in_place>(0, current(), recent(), odds);
        }
    }

    //! Goes on to the left child of the node at hand.
    HWY_INLINE const lane* deepen()
    {
        left_child(d_level - 1, node(d_level - 1));
        return node(d_level);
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
            copy_row(d_lanes, recent(), parents);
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
        local_row<Layout> word(current()), from(recent());
        close_up_to(d_top, word, from);
        if (d_top < word_level)
            copy_row(d_lanes, sums(0), current());
    }

    void codeword(size_t path, uint8_t* bits) const
    {
        d_word.gather(sums(0) + path, d_lanes.width());
        d_word.unpack(bits);
    }

    //! The transform of the codeword.
    void received_bits(size_t path, uint8_t* bits) const
    {
        d_word.gather(sums(0) + path, d_lanes.width());
        d_word.transform();
        d_word.unpack(bits);
    }

private:
    static constexpr size_t max_levels = 32, first_node = 4 + max_levels;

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

    /*!
     * Joins each finished right child to its left sibling, up to level \p top. Leaves the partial
     * sums in \p word, and in \p from what recent() would be for the node that this completes.
     */
    HWY_INLINE void close_up_to(unsigned top, lane* word, lane* from)
    {
        const Layout lanes = d_lanes;
        const size_t position = d_position;
        copy_row(lanes, word, current());
        copy_row(lanes, from, recent());
        for (unsigned level = d_level; level < std::min(top, word_level); ++level) {
            const words left = all(low_bits(level) << (position - (2U << level)) % 32);
            for (size_t v = 0; v < lanes.vectors(); ++v)
                put(word, v,
                    hn::Xor(get(word, v),
                            hn::And(hn::ShiftRightSame(get(word, v), 1 << level), left)));
            cross_bridge(level, from);
        }
        if (top < word_level) {
            copy_row(lanes, current(), word);
            return;
        }
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            put(sums(position / 32 - 1), v, get(word, v));
            put(current(), v, all(0));
        }
        for (unsigned level = word_level; level < top; ++level) {
            const size_t count = size_t{ 1 } << (level - word_level);
            for (size_t i = position / 32 - 2 * count; i < position / 32 - count; ++i) {
                if (d_moved)
                    permute(lanes, sums(i), from, spare());
                for (size_t v = 0; v < lanes.vectors(); ++v)
                    put(sums(i), v, hn::Xor(get(sums(i), v), get(sums(i + count), v)));
            }
            cross_bridge(level, from);
        }
    }

    //! Extends a permutation back from the start of a right child to the start of its parent.
    HWY_INLINE void cross_bridge(unsigned level, lane* from)
    {
        if (!(d_bridged >> level & 1))
            return;
        if (d_moved)
            for (size_t v = 0; v < d_lanes.vectors(); ++v)
                put(from, v, d_lanes.pick(bridge(level), v, get(from, v)));
        else
            copy_row(d_lanes, from, bridge(level));
        d_moved = true;
    }

    HWY_INLINE void left_child(unsigned level, lane* child)
    {
        const size_t vectors = d_lanes.vectors(), half = vectors << level;
        const lane* above = node(level + 1);
        d_level = level;
        for (size_t row = 0; row < half; row += vectors)
            for (size_t v = 0; v < vectors; ++v)
                put(child, row + v,
                    odds_of_xor(get_floats(above, row + v), get_floats(above, half + row + v)));
    }

    enum class parent { on_spine, in_place, moved };

    template <parent Where>
    HWY_INLINE void right_child(unsigned level, const lane* word, const lane* from, lane* child)
    {
        const Layout lanes = d_lanes;
        const size_t half = size_t{ 1 } << level, start = d_position - half;
        const size_t stride = Where == parent::on_spine ? lanes.frames() : lanes.width();
        const lane* above = Where == parent::on_spine ? d_spine.level(level + 1) : node(level + 1);
        if (d_moved)
            copy_row(lanes, bridge(level), from);
        d_bridged = (d_bridged & ~(1U << level)) | static_cast<uint32_t>(d_moved) << level;
        d_moved = false;
        d_level = level;

        local_row<Layout> left(spare());
        for (size_t block = 0; block < half; block += 32) {
            if (level < word_level)
                copy_row(lanes, left, word);
            else
                copy_row(lanes, left, sums((start + block) / 32));
            // The block's rows, in vectors from `first` up to `last`.
            const auto fill = [&](size_t first, size_t last, auto fetch) HWY_ATTR {
                words bit = all(1U << start % 32);
                for (size_t i = block; i < std::min(half, block + 32); ++i, bit = hn::Add(bit, bit))
                    for (size_t v = first; v < last; ++v) {
                        const floats a = as_floats(fetch(above + i * stride, v));
                        const floats b = as_floats(fetch(above + (half + i) * stride, v));
                        put(child + i * lanes.width(), v,
                            odds_of_both(invert_where(hn::TestBit(get(left, v), bit), a), b));
                    }
            };
            if constexpr (Where == parent::moved && Layout::picks_slowly)
                if (level >= 3) { // enough rows to repay the choice of a picker
                    for (size_t v = 0; v < lanes.vectors(); ++v)
                        lanes.with_picker(get(from, v),
                                          [&](auto pick) HWY_ATTR { fill(v, v + 1, pick); });
                    continue;
                }
            fill(0, lanes.vectors(), [&](const lane* row, size_t v) HWY_ATTR {
                return read<Where>(lanes, row, v, from);
            });
        }
    }

    template <parent Where>
    static HWY_INLINE words read(const Layout& lanes, const lane* row, size_t v, const lane* from)
    {
        if constexpr (Where == parent::on_spine)
            return lanes.spread(row, v);
        else if constexpr (Where == parent::moved)
            return lanes.pick(row, v, get(from, v));
        else
            return get(row, v);
    }

    Layout d_lanes;
    size_t d_length;
    unsigned d_top;
    convolution d_pac;
    spine d_spine;
    lane_buffer d_rows;
    mutable packed_word d_word; //!< scratch

    size_t d_position = 0;
    unsigned d_level = 0;   //!< of the node at hand
    bool d_moved = false;   //!< whether recent() holds anything but the identity
    uint32_t d_bridged = 0; //!< the same for each level's bridge
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
