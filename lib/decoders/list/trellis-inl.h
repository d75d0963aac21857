// SPDX-License-Identifier: GPL-3.0-or-later
// One SC trellis for all the paths at once.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_TRELLIS_INL_H
#undef JSCC_TRELLIS_INL_H
#else
#define JSCC_TRELLIS_INL_H
#endif

#include "decoders/list/crown-inl.h"
#include "decoders/list/engine.h"
#include "decoders/list/packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! Which LLRs of a frame a trellis takes.
using trellis_input = const float* trellis_inputs::*;

/*!
 * The crown computes each word of 16 positions. Within a word, the node at each level is 2^level
 * rows of LLRs, a row for each position. The few that will be read again move with their paths.
 */
template <typename Layout>
class trellis
{
public:
    trellis(const Layout& lanes, size_t length, convolution pac, const occupancy& occupied)
        : d_lanes(lanes), d_length(length), d_top(std::min(ceil_log2(length), word_level)),
          d_taps(pac.taps), d_registers(pac.taps == 0                  ? 0
                                        : pac.taps >> word_length == 0 ? 1
                                                                       : 2),
          d_crown(lanes, length, occupied), d_inputs(lanes.frames()),
          d_rows(row_count * lanes.stride()), d_word(length)
    {
    }

    static size_t bytes(const Layout& lanes, size_t length)
    {
        return crown<Layout>::bytes(lanes, length) + lanes.frames() * sizeof(frame_inputs) +
               sizeof(lane) * (row_count * lanes.stride() + length / word_length);
    }

    void load(const trellis_inputs* frames, size_t count, trellis_input which)
    {
        d_frames = count;
        for (size_t k = 0; k < count && d_length != 0; ++k)
            d_inputs[k].load(frames[k].*which, d_length, d_crown.input(k));
    }

    //! After a pass: loads a frame again at a lower gain, if its best \p path shows a need.
    bool temper(const trellis_inputs& frame, trellis_input which, size_t path)
    {
        const size_t k = d_lanes.frame_of(path);
        const float gain =
            d_length == 0 ? 1 : d_inputs[k].tempering(d_crown.sums(0) + path, d_lanes.stride());
        if (gain != 1)
            d_inputs[k].load(frame.*which, d_length, d_crown.input(k), gain);
        return gain != 1;
    }

    void start()
    {
        d_position = 0;
        std::fill_n(current(), 3 * d_lanes.stride(), 0);
    }

    //! Computes the node of this level that starts at the next position, and returns its rows.
    HWY_NOINLINE const lane* descend(unsigned level)
    {
        if (d_position % word_length == 0) {
            enter_word();
        } else {
            const unsigned sibling = __builtin_ctzll(d_position);
            close_up_to(sibling);
            // Reading the crown again costs less than moving 16 rows at every split.
            if (sibling == word_level - 1 && d_moved)
                d_crown.transpose(node(word_level));
            right_child(sibling, node(sibling));
        }
        while (d_level > level)
            deepen();
        return node(level);
    }

    //! The same for the next leaf. Every decision waits for this, so it stays in registers.
    HWY_INLINE void leaf(lane* llr)
    {
        if (HWY_UNLIKELY(d_length == 1)) {
            copy_row(d_lanes, llr, descend(0));
        } else if (d_position % 2 == 0) {
            descend(1);
            left_child(0, llr);
        } else {
            right_child(0, llr);
        }
    }

    //! Goes on to the left child of the node at hand.
    HWY_INLINE const lane* deepen()
    {
        left_child(d_level - 1, node(d_level - 1));
        return node(d_level);
    }

    //! Vector \p v of the node's partial sums, in the lowest bits. Call leave() after the last.
    HWY_INLINE void receive(size_t v, vec sums)
    {
        put(current(), v, hn::Or(get(current(), v), shift_up(sums, d_position % word_length)));
    }

    HWY_INLINE void leave() { d_position += size_t{ 1 } << d_level; }

    //! Moves all that will be read again. \p deciding says whether it is this trellis's split.
    HWY_INLINE void follow(const typename Layout::moves& moves, bool deciding)
    {
        if (d_length == 0 || (d_position == 0 && !deciding))
            return;
        moves.apply(current(), 1 + d_registers);
        moves.apply(d_crown.slots());
        // A node is read again if the last position that was reached lies in its left half.
        const size_t last = d_position - (deciding ? 0 : 1);
        for (unsigned level = 1; level < word_level; ++level)
            if ((last >> (level - 1) & 1) == 0)
                moves.apply(node(level), size_t{ 1 } << level);
        d_moved = true;
    }

    bool convolved() const { return d_registers != 0; }
    //! What the convolution adds to the next 16 bits.
    HWY_INLINE vec state(size_t v) const { return get(row(1), v); }

    //! Shifts the convolution's register by \p count bits, and adds its taps where \p ones is set.
    HWY_INLINE void shift_state(size_t v, unsigned count, vec ones)
    {
        vec low = count < word_length ? shift_down(state(v), count) : hn::Zero(d16);
        if (d_registers == 2) {
            const vec high = get(row(2), v);
            low = hn::Or(low, shift_up(high, word_length - count));
            put(row(2), v,
                hn::Xor(count < word_length ? shift_down(high, count) : hn::Zero(d16),
                        hn::And(ones, all(static_cast<int>(d_taps >> word_length)))));
        }
        put(row(1), v, hn::Xor(low, hn::And(ones, all(static_cast<int>(d_taps & 0xFFFF)))));
    }

    //! After the last position: completes the codewords.
    void finish()
    {
        if (d_length == 0)
            return;
        leave_word();
        d_crown.finish();
    }

    //! −ln of the probability of a path's codeword, exactly.
    double metric(size_t path) const
    {
        return d_length == 0 ? 0
                             : d_inputs[d_lanes.frame_of(path)].metric(d_crown.sums(0) + path,
                                                                       d_lanes.stride());
    }

    void codeword(size_t path, uint8_t* bits) const
    {
        d_word.gather(d_crown.sums(0) + path, d_lanes.stride());
        d_word.unpack(bits);
    }

    bool passes(size_t path, const parity_checks& checks) const
    {
        d_word.gather(d_crown.sums(0) + path, d_lanes.stride());
        return checks.hold(d_word.data());
    }

    //! The transform of the codeword.
    void received_bits(size_t path, uint8_t* bits) const
    {
        d_word.gather(d_crown.sums(0) + path, d_lanes.stride());
        d_word.transform();
        d_word.unpack(bits);
    }

private:
    static constexpr size_t row_count = 2 + 2 * word_length;

    lane* row(size_t i) const { return d_rows + i * d_lanes.stride(); }
    //! The partial sums of the word in progress. The convolution's register follows.
    lane* current() const { return row(0); }
    lane* node(unsigned level) const { return row(2 + (size_t{ 1 } << level)); }

    HWY_INLINE void enter_word()
    {
        if (d_position == 0) {
            d_crown.enter_first(d_frames);
        } else {
            leave_word();
            d_crown.enter(d_position / word_length);
        }
        d_crown.transpose(node(word_level));
        if (HWY_UNLIKELY(d_top < word_level))
            std::copy_n(node(word_level), d_length * d_lanes.stride(), node(d_top));
        d_level = d_top;
        d_moved = false;
    }

    HWY_INLINE void leave_word()
    {
        close_up_to(d_top);
        copy_row(d_lanes, d_crown.sums((d_position - 1) / word_length), current());
        fill_row(d_lanes, current(), 0);
    }

    //! Joins each finished right child to its left sibling, up to level \p top.
    HWY_INLINE void close_up_to(unsigned top)
    {
        const Layout lanes = d_lanes;
        lane* const word = current();
        for (unsigned level = d_level; level < top; ++level) {
            const vec left = all(low_bits(level) << (d_position - (2U << level)) % word_length);
            for (size_t v = 0; v < lanes.vectors(); ++v)
                put(word, v,
                    hn::Xor(get(word, v), hn::And(shift_down(get(word, v), 1U << level), left)));
        }
    }

    HWY_INLINE void left_child(unsigned level, lane* child)
    {
        const Layout lanes = d_lanes;
        const size_t half = lanes.stride() << level;
        const lane* const above = node(level + 1);
        d_level = level;
        for (size_t row = 0; row < half; row += lanes.stride())
            for (size_t v = 0; v < lanes.vectors(); ++v)
                put(child + row, v, llr_of_xor(get(above + row, v), get(above + half + row, v)));
    }

    HWY_INLINE void right_child(unsigned level, lane* child)
    {
        const Layout lanes = d_lanes;
        const size_t half = lanes.stride() << level;
        const lane *const above = node(level + 1), *const word = current();
        vec bit = all(1 << (d_position - (size_t{ 1 } << level)) % word_length);
        d_level = level;
        for (size_t row = 0; row < half; row += lanes.stride(), bit = hn::Add(bit, bit))
            for (size_t v = 0; v < lanes.vectors(); ++v) {
                const vec a = invert_where(ones_where(get(word, v), bit), get(above + row, v));
                put(child + row, v, llr_of_both(a, get(above + half + row, v)));
            }
    }

    const Layout d_lanes;
    size_t d_length;
    unsigned d_top; //!< within a word
    uint32_t d_taps;
    size_t d_registers; //!< the rows that the convolution needs
    crown<Layout> d_crown;
    std::vector<frame_inputs> d_inputs;
    lane_buffer d_rows;
    mutable packed_word d_word; //!< scratch

    size_t d_frames = 0;
    size_t d_position = 0;
    unsigned d_level = 0; //!< of the node at hand
    bool d_moved = false; //!< whether paths have moved within this word
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
