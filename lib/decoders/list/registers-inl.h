// SPDX-License-Identifier: GPL-3.0-or-later
// What each path remembers beside its trellises.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_REGISTERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_REGISTERS_INL_H
#undef JSCC_REGISTERS_INL_H
#else
#define JSCC_REGISTERS_INL_H
#endif

#include "decoders/list/lanes-inl.h"
#include "decoders/list/schedule.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! The memory that steps note bits in and recall them from, and a rank's count of leading zeros.
template <typename Layout>
class path_registers
{
public:
    path_registers(const schedule& plan, const Layout& lanes)
        : d_lanes(lanes), d_words(plan.memory_words), d_odds(plan.odds.size()),
          d_rows(row_count(plan) * lanes.width()), d_first(plan.odds.empty() ? 1 : 0)
    {
        for (size_t i = 0; i < plan.odds.size(); ++i)
            set_float(d_odds, i, plan.odds[i]);
    }

    static size_t row_count(const schedule& plan) { return plan.memory_words + 2; }

    void start() { std::fill_n(zeros(), (d_words + 1) * d_lanes.width(), 0); }

    HWY_INLINE void follow(const lane* parents)
    {
        for (size_t i = d_first; i <= d_words; ++i)
            permute(d_lanes, zeros() + i * d_lanes.width(), parents, d_rows);
    }

    HWY_INLINE void note(const step& now, size_t v, words received)
    {
        lane* word = memory(now.note_word);
        if (now.note_mask != 0)
            put(word, v, hn::Xor(get(word, v), hn::And(received, all(now.note_mask))));
    }

    //! The decision of a recall step.
    HWY_INLINE words recall(const step& now, size_t v)
    {
        lane* word = memory(now.index / 32);
        const uint32_t bit = 1U << now.index % 32;
        const words before = get(word, v);
        put(word, v, hn::AndNot(all(bit), before));
        return hn::Xor(ones_where(before, bit), all(now.value ? ~0U : 0));
    }

    HWY_INLINE floats digit_odds(const step& now, size_t v) const
    {
        const ints entry = hn::Clamp(hn::Sub(as_ints(get(zeros(), v)), hn::Set(di, now.higher - 1)),
                                     hn::Zero(di), hn::Set(di, odds_per_digit - 1));
        if constexpr (vector_lanes < 8)
            return as_floats(hn::GatherIndex(du, d_odds + now.index, entry));
        else
            return as_floats(
                look_up<odds_per_digit / vector_lanes>(d_odds + now.index, as_words(entry)));
    }

    HWY_INLINE void count_digit(const step& now, size_t v, words decision)
    {
        const ints count = as_ints(get(zeros(), v)), higher = hn::Set(di, now.higher);
        const ints next = hn::IfThenElse(hn::MaskFromVec(as_ints(decision)), higher,
                                         hn::Add(count, hn::Set(di, 1)));
        put(zeros(), v, hn::IfThenElse(hn::Lt(count, higher), count, next));
    }

    //! Whether every path has a 1 among the highest \p higher digits, which makes the rest fair.
    HWY_INLINE bool all_have_a_one(int32_t higher) const
    {
        ints most = as_ints(get(zeros(), 0));
        for (size_t v = 1; v < d_lanes.vectors(); ++v)
            most = hn::Max(most, as_ints(get(zeros(), v)));
        return hn::AllTrue(di, hn::Lt(most, hn::Set(di, higher)));
    }

private:
    lane* zeros() const { return d_rows + d_lanes.width(); }
    lane* memory(size_t word) const { return d_rows + (2 + word) * d_lanes.width(); }

    Layout d_lanes;
    size_t d_words;
    lane_buffer d_odds;
    lane_buffer d_rows; //!< a spare row, the zeros, then the memory
    size_t d_first;     //!< skips the zeros if no step counts them
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
