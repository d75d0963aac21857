// SPDX-License-Identifier: GPL-3.0-or-later
// The polar transform on bits that are packed 16 to a word, the first one lowest.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_PACKED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_PACKED_INL_H
#undef JSCC_PACKED_INL_H
#else
#define JSCC_PACKED_INL_H
#endif

#include "decoders/list/lanes-inl.h"
#include "decoders/list/subtrees.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! The transform of the lowest 2^level bits of each lane.
HWY_INLINE vec transform_word(vec x, unsigned level)
{
    for (unsigned stage = 0; stage < level; ++stage)
        x = hn::Xor(x, hn::And(shift_down(x, 1U << stage), all(stage_masks[stage])));
    return x;
}

//! The stages between the lanes of a vector.
template <size_t Distance = 1>
HWY_INLINE vec transform_lanes(vec x)
{
    if constexpr (Distance < vector_lanes)
        return transform_lanes<2 * Distance>(hn::Xor(
            x, hn::AndNot(ones_where(lane_numbers(0), all(Distance)), partner<Distance>(x))));
    return x;
}

//! One path's bits, on their way out of the engine. It is padded with zeros to whole vectors.
class packed_word
{
public:
    explicit packed_word(size_t length)
        : d_length(length), d_count((length + word_length - 1) / word_length), d_words(d_count)
    {
    }

    void gather(const lane* first, size_t stride)
    {
        lane* const to = d_words;
        for (size_t i = 0, count = d_count; i < count; ++i)
            to[i] = first[i * stride];
    }

    const lane* data() const { return d_words; }

    void transform()
    {
        const size_t vectors = (d_count + vector_lanes - 1) / vector_lanes;
        for (size_t v = 0; v < vectors; ++v)
            put(d_words, v, transform_lanes(transform_word(get(d_words, v), word_level)));
        for (size_t half = 1; half < vectors; half *= 2)
            for (size_t v = 0; v < vectors; v = (v + half + 1) & ~half)
                put(d_words, v, hn::Xor(get(d_words, v), get(d_words, v + half)));
    }

    //! One byte for each bit.
    void unpack(uint8_t* bits) const
    {
        constexpr hn::CappedTag<uint8_t, 2 * widest_vector> bytes;
        constexpr size_t step = hn::MaxLanes(bytes);
        const lane* const from = d_words;
        const size_t length = d_length;
        size_t i = 0;
        for (; step >= 8 && i + step <= length; i += step) {
            const auto set =
                hn::LoadMaskBits(bytes, reinterpret_cast<const uint8_t*>(from) + i / 8);
            hn::StoreU(hn::IfThenElseZero(set, hn::Set(bytes, 1)), bytes, bits + i);
        }
        for (; i < length; ++i)
            bits[i] = from[i / word_length] >> i % word_length & 1;
    }

private:
    size_t d_length;
    size_t d_count; //!< of words
    lane_buffer d_words;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
