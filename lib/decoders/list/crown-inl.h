// SPDX-License-Identifier: GPL-3.0-or-later
// The upper levels of a trellis, whose nodes fill whole vectors by themselves.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_CROWN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_CROWN_INL_H
#undef JSCC_CROWN_INL_H
#else
#define JSCC_CROWN_INL_H
#endif

#include "decoders/list/inputs-inl.h"
#include "decoders/list/layouts-inl.h"
#include "decoders/list/subtrees.h"
#include "polar/transform.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

alignas(32) constexpr lane word_bits[] = { 1,   2,   4,    8,    16,   32,   64,    128,
                                           256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN };

/*!
 * A *word* is 16 positions. Here a node of level k has 2^k words of LLRs for each path, side by
 * side in a slot that has the number of the path's lane at that time. Paths are never copied: a
 * later path finds its ancestor's slot, so a path costs the same in a list of any length.
 */
template <typename Layout>
class crown
{
public:
    using place = typename Layout::place;

    crown(const Layout& lanes, size_t length, const occupancy& occupied)
        : d_lanes(lanes), d_occupied(occupied), d_words(words_in(length)),
          d_top(ceil_log2(d_words)), d_nodes(node_lanes(lanes, d_words)),
          d_sums((d_words + 1) * lanes.stride()), d_places((d_top + 1) * lanes.stride())
    {
    }

    static size_t bytes(const Layout& lanes, size_t length)
    {
        const size_t words = words_in(length);
        return sizeof(lane) * (node_lanes(lanes, words) + (words + 1) * lanes.stride()) +
               sizeof(place) * (ceil_log2(words) + 1) * lanes.stride();
    }

    //! Where a frame's LLRs go.
    lane* input(size_t frame) const { return level(d_top)(frame * d_lanes.group()); }

    //! Each path's slot for the word at hand. It must move with the paths.
    place* slots() const { return d_places; }
    //! The partial sums of a finished word. After the last, those of the codeword.
    lane* sums(size_t word) const { return d_sums + word * d_lanes.stride(); }

    //! Computes the first word of each of so many frames, which all their paths share.
    void enter_first(size_t frames)
    {
        for (size_t i = 0; i < d_lanes.width(); ++i)
            slots()[i] = static_cast<place>(d_lanes.frame_of(i) * d_lanes.group());
        descend(d_top, { frames, 1 });
    }

    //! Computes a later word for every path, once sums() has the one before.
    HWY_NOINLINE void enter(size_t word)
    {
        const unsigned k = __builtin_ctzll(word);
        close_up_to(k, word);
        std::copy_n(slots(), d_lanes.width(), bridge(k));
        right_child(k, word);
        std::iota(slots(), slots() + d_lanes.width(), 0);
        descend(k, d_occupied);
    }

    void finish() { close_up_to(d_top, d_words); }

    //! Writes the word at hand as 16 rows, with a lane for each path.
    HWY_NOINLINE void transpose(lane* rows) const
    {
        const Layout lanes = d_lanes;
        const size_t used = (d_occupied.lists - 1) * lanes.group() + d_occupied.paths;
        const lane* const nodes = d_nodes;
        const place* slot = slots();
        for (size_t v = 0; v * vector_lanes < used; ++v, slot += vector_lanes)
            for (size_t first = 0; first < word_length;
                 first += std::min(block_lanes, vector_lanes)) {
#if HWY_TARGET == HWY_SCALAR
                rows[first * lanes.stride() + v] = nodes[*slot * word_length + first];
#else
                vec square[block_lanes], mixed[block_lanes];
                for (size_t j = 0; j < block_lanes; ++j)
                    square[j] = load_blocks(d16, nodes + first, slot + j);
                for (size_t round = 1; round < block_lanes; round *= 2) {
                    for (size_t j = 0; j < block_lanes / 2; ++j) {
                        mixed[2 * j] =
                            hn::InterleaveLower(d16, square[j], square[j + block_lanes / 2]);
                        mixed[2 * j + 1] =
                            hn::InterleaveUpper(d16, square[j], square[j + block_lanes / 2]);
                    }
                    for (size_t j = 0; j < block_lanes; ++j)
                        square[j] = mixed[j];
                }
                for (size_t j = 0; j < block_lanes; ++j)
                    put(rows + (first + j) * lanes.stride(), v, square[j]);
#endif
            }
    }

private:
    //! Whether a vector holds two words, and so the smallest nodes of two paths.
    static constexpr bool paired = vector_lanes > word_length;

    static size_t words_in(size_t length) { return std::max<size_t>(length / word_length, 1); }

    static size_t node_lanes(const Layout& lanes, size_t words)
    {
        return word_length *
               (std::max<size_t>(words - 1, 1) * lanes.width() + words * lanes.frames());
    }

#if HWY_TARGET != HWY_SCALAR
    //! Each block gets the start of another path's slot.
    template <typename Tag>
    static HWY_INLINE hn::Vec<Tag> load_blocks(Tag d, const lane* nodes, const place* slot)
    {
        if constexpr (hn::MaxLanes(Tag()) == block_lanes) {
            return hn::Load(d, nodes + slot[0] * word_length);
        } else {
            constexpr hn::Half<Tag> half;
            return hn::Combine(d, load_blocks(half, nodes, slot + hn::MaxLanes(half)),
                               load_blocks(half, nodes, slot));
        }
    }
#endif

    //! Finds a level's slots. The top one has only the inputs, once for each frame.
    struct slot_finder {
        lane* first;
        unsigned shared, size; //!< log₂ of the lanes that share a slot, and of its length

        lane* operator()(size_t slot) const { return first + (slot >> shared << size); }
    };

    slot_finder level(unsigned k) const
    {
        const unsigned shared = k == d_top && k != 0 ? ceil_log2(d_lanes.group()) : 0;
        return { d_nodes + ((word_length << k) - word_length) * d_lanes.width(), shared,
                 k + word_level };
    }

    //! For a right child: each path's lane at its start, to its slot in the parent.
    place* bridge(unsigned k) const { return d_places + (k + 1) * d_lanes.stride(); }

    template <size_t Step = 1, typename Work>
    HWY_INLINE void for_each_path(occupancy occupied, const Work& work) const
    {
        const size_t group = d_lanes.group();
        if (occupied.paths == group)
            occupied = { 1, occupied.lists * group };
        for (size_t first = 0; first < occupied.lists * group; first += group)
            for (size_t i = first; i < first + occupied.paths; i += Step)
                work(i);
    }

    /*!
     * Joins each finished right child to its left sibling, up to level \p top. It leaves in slots()
     * each path's lane at the start of the node that this completes.
     */
    HWY_INLINE void close_up_to(unsigned top, size_t end)
    {
        const Layout lanes = d_lanes;
        for (unsigned k = 0; k < top; ++k) {
            const size_t count = size_t{ 1 } << k;
            lane* const left = sums(end - 2 * count);
            if (lanes.group() > 1) {
                lanes.permute(left, count, slots(), sums(d_words));
                lanes.trace_back(slots(), bridge(k));
            }
            for (size_t v = 0, vectors = count * lanes.stride() / vector_lanes; v < vectors; ++v)
                put(left, v, hn::Xor(get(left, v), get(left, vectors + v)));
        }
    }

    //! Calls \p work with \p count, as a constant if it is so small that a loop would cost.
    template <typename Work>
    static HWY_INLINE void with_count(size_t count, const Work& work)
    {
        if (count == 1)
            work(std::integral_constant<size_t, 1>());
        else if (count == 2)
            work(std::integral_constant<size_t, 2>());
        else if (paired && count == 4)
            work(std::integral_constant<size_t, 4>());
        else
            work(count);
    }

    //! g, for the positions of a vector that starts at \p first. The words lie \p stride apart.
    static HWY_INLINE vec right_llrs(vec a, vec b, const lane* left, size_t stride, size_t first)
    {
        const lane* const word = left + first / word_length * stride;
#if HWY_TARGET <= HWY_AVX3
        const uint16_t bits[4] = { static_cast<uint16_t>(word[0]),
                                   static_cast<uint16_t>(word[stride]) };
        const auto ones = hn::LoadMaskBits(d16, reinterpret_cast<const uint8_t*>(bits));
        return llr_of_both(hn::IfThenElse(ones, hn::Neg(a), a), b);
#else
        const vec ones = ones_where(all(*word), get(word_bits + first % word_length, 0));
        return llr_of_both(invert_where(ones, a), b);
#endif
    }

    /*!
     * Fills level \p k for each path i, from the slot parent(i) above. \p rule takes the parent's
     * two halves, the path, the position, and how far apart the partial sums of two words lie.
     */
    template <typename Parent, typename Rule>
    HWY_INLINE void fill(unsigned k, occupancy occupied, const Parent& parent, const Rule& rule)
    {
        const slot_finder above = level(k + 1), below = level(k);
        const size_t stride = d_lanes.stride();
#if HWY_TARGET <= HWY_AVX3
        if (k == 0)
            return for_each_path<2>(occupied, [&](size_t i) HWY_ATTR {
                const vec low = get(above(parent(i)), 0), high = get(above(parent(i + 1)), 0);
                put(below.first + i * word_length, 0,
                    rule(hn::ConcatLowerLower(d16, high, low), hn::ConcatUpperUpper(d16, high, low),
                         i, 0, 1));
            });
#endif
        with_count(size_t{ 1 } << k, [&](auto words) HWY_ATTR {
            const size_t vectors = words * word_length / vector_lanes;
            for_each_path(occupied, [&](size_t i) HWY_ATTR {
                const lane* const node = above(parent(i));
                lane* const child = below.first + i * words * word_length;
                for (size_t v = 0; v < vectors; ++v)
                    put(child, v,
                        rule(get(node, v), get(node, vectors + v), i, v * vector_lanes, stride));
            });
        });
    }

    HWY_INLINE void right_child(unsigned k, size_t word)
    {
        const lane* const left = sums(word - (size_t{ 1 } << k));
        const place* const from = slots();
        fill(
            k, d_occupied, [=](size_t i) { return from[i]; },
            [=](vec a, vec b, size_t i, size_t position, size_t stride)
                HWY_ATTR { return right_llrs(a, b, left + i, stride, position); });
    }

    //! Computes the left children below level \p k.
    HWY_NOINLINE void descend(unsigned k, occupancy occupied)
    {
        while (k-- > 0)
            fill(
                k, occupied, [](size_t i) { return i; },
                [](vec a, vec b, size_t, size_t, size_t) HWY_ATTR { return llr_of_xor(a, b); });
    }

    const Layout d_lanes;
    const occupancy& d_occupied;
    size_t d_words;
    unsigned d_top;
    lane_buffer d_nodes;
    lane_buffer d_sums; //!< and a spare row
    aligned_array<place> d_places;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
