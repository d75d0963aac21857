// SPDX-License-Identifier: GPL-3.0-or-later
// What each path remembers beside its trellises.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_REGISTERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_REGISTERS_INL_H
#undef JSCC_REGISTERS_INL_H
#else
#define JSCC_REGISTERS_INL_H
#endif

#include "decoders/list/layouts-inl.h"
#include "decoders/list/llr-inl.h"
#include "decoders/list/subtrees.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! The memory that steps note bits in and recall them from, and a rank's count of leading zeros.
template <typename Layout>
class path_registers
{
public:
    path_registers(const schedule& plan, const Layout& lanes)
        : d_lanes(lanes), d_row_count(row_count(plan)), d_priors(plan.odds.size()),
          d_rows(d_row_count * lanes.stride()), d_first(plan.odds.empty() ? 1 : 0)
    {
        for (size_t i = 0; i < plan.odds.size(); ++i)
            d_priors[i] = static_cast<lane>(
                std::lround(std::clamp<double>(std::log(plan.odds[i]) * one_nat, -surest, surest)));
    }

    static size_t row_count(const schedule& plan) { return 1 + 2 * plan.memory_words; }

    void start()
    {
        std::fill_n(zeros(), d_row_count * d_lanes.stride(), 0);
        d_end = 1;
    }

    HWY_INLINE void follow(const typename Layout::moves& moves)
    {
        moves.apply(row(d_first), d_end - d_first);
    }

    HWY_INLINE void note(const step& now, size_t v, vec received)
    {
        size_t i = 1 + 2 * now.note_word;
        for (uint32_t mask = now.note_mask; mask != 0; mask >>= word_length, ++i) {
            put(row(i), v,
                hn::Xor(get(row(i), v), hn::And(received, all(static_cast<int>(mask & 0xFFFF)))));
            d_end = std::max(d_end, i + 1);
        }
    }

    //! The decision of a recall step.
    HWY_INLINE vec recall(const step& now, size_t v)
    {
        lane* const word = row(1 + now.index / word_length);
        const vec bit = all(1 << now.index % word_length), before = get(word, v);
        put(word, v, hn::AndNot(bit, before));
        return hn::Xor(ones_where(before, bit), all(now.value ? -1 : 0));
    }

    HWY_INLINE vec digit_llr(const step& now, size_t v) const
    {
        const vec entry = hn::Clamp(hn::Sub(get(zeros(), v), all(now.higher - 1)), hn::Zero(d16),
                                    all(odds_per_digit - 1));
#if HWY_TARGET == HWY_SCALAR
        return all(d_priors[now.index + hn::GetLane(entry)]);
#else
        return table_reader<odds_per_digit / block_lanes>(entry)(d_priors + now.index);
#endif
    }

    HWY_INLINE void count_digit(const step& now, size_t v, vec decision)
    {
        const vec count = get(zeros(), v), higher = all(now.higher);
        const vec next = hn::IfThenElse(hn::MaskFromVec(decision), higher, hn::Add(count, all(1)));
        put(zeros(), v, hn::IfThenElse(hn::Lt(count, higher), count, next));
    }

    //! Whether every path has a 1 among the highest \p higher digits, which makes the rest fair.
    HWY_INLINE bool all_have_a_one(int32_t higher, const lane* vacant) const
    {
        vec most = hn::Zero(d16);
        for (size_t v = 0; v < d_lanes.vectors(); ++v)
            most = hn::Max(most, hn::AndNot(get(vacant, v), get(zeros(), v)));
        return hn::AllTrue(d16, hn::Lt(most, all(higher)));
    }

    size_t leading_zeros(size_t path) const { return zeros()[path]; }

private:
    lane* row(size_t i) const { return d_rows + i * d_lanes.stride(); }
    lane* zeros() const { return row(0); }

    const Layout d_lanes;
    size_t d_row_count;
    lane_buffer d_priors;
    lane_buffer d_rows; //!< the zeros, then the memory
    size_t d_first;     //!< skips the zeros if no step counts them
    size_t d_end = 1;   //!< the rows from here on are still empty
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
