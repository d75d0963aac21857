// SPDX-License-Identifier: GPL-3.0-or-later
// The list engine's loop: every step of a schedule, for all the paths at once.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_FLAT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_FLAT_INL_H
#undef JSCC_FLAT_INL_H
#else
#define JSCC_FLAT_INL_H
#endif

#include "decoders/list/paths-inl.h"
#include "decoders/list/trellis-inl.h"
#include "decoders/simd.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

//! All ones in each lane that has this bit set.
HWY_INLINE words ones_where(words x, uint32_t bit)
{
    return hn::VecFromMask(du, hn::TestBit(x, all(bit)));
}

template <typename Layout>
class flat_engine : public list_engine
{
public:
    flat_engine(const schedule& plan, const Layout& lanes, size_t size, size_t source_length)
        : d_plan(plan), d_subtrees(find_subtrees(plan)), d_lanes(lanes), d_paths(lanes, size),
          d_channel(lanes, plan.channel_length, plan.channel_pac),
          d_source(lanes, source_length, plan.source_pac),
          d_registers((plan.memory_words + 2) * lanes.width()),
          d_given(plan.given_count * lanes.frames())
    {
    }

    static size_t bytes(const schedule& plan, const Layout& lanes, size_t source_length)
    {
        const size_t rows = path_list<Layout>::row_count + plan.memory_words + 2;
        return trellis<Layout>::bytes(lanes, plan.channel_length) +
               trellis<Layout>::bytes(lanes, source_length) + plan.steps.size() * sizeof(subtree) +
               sizeof(lane) * (rows * lanes.width() + plan.given_count * lanes.frames());
    }

    void run(const trellis_inputs& inputs, size_t frames) override
    {
        const flush_subnormals guard;
        start(inputs, frames);
        for (size_t i = 0; i < d_plan.steps.size();)
            i += take(i);
        finish();
    }

    void survivors(size_t frame, std::vector<survivor>& paths) const override
    {
        d_paths.survivors(frame, paths);
    }

    double dropped_metric(size_t frame) const override { return d_paths.dropped_metric(frame); }
    void channel_word(size_t path, uint8_t* word) const override { d_channel.codeword(path, word); }
    void source_word(size_t path, uint8_t* word) const override { d_source.codeword(path, word); }

    bool may_saturate(size_t frame) const override
    {
        return d_channel.has_strong_input(frame) || d_source.has_strong_input(frame);
    }

protected:
    void start(const trellis_inputs& inputs, size_t frames)
    {
        d_paths.start(frames);
        d_channel.start(inputs.channel, frames);
        d_source.start(inputs.source, frames);
        std::fill_n(digit_counts(), (d_plan.memory_words + 1) * d_lanes.width(), 0);
        for (size_t frame = 0; frame < frames; ++frame)
            for (size_t i = 0; i < d_plan.given_count; ++i)
                d_given[i * d_lanes.frames() + frame] =
                    -inputs.given[frame * d_plan.given_count + i];
        d_since_rescale = 0;
    }

    void finish()
    {
        d_channel.finish();
        d_source.finish();
    }

    //! Takes step \p i, or a whole subtree that starts there. Returns the number of steps done.
    HWY_INLINE size_t take(size_t i)
    {
        const step& now = d_plan.steps[i];
        const subtree& tree = d_subtrees[i];
        trellis<Layout>& first = now.on_channel ? d_channel : d_source;
        const bool joint = now.on_channel && now.on_source;
        unsigned level = now.what == action::fixed || tries_subtrees(tree) ? tree.level : 0;
        make_room(1U << level);

        const lane* odds = first.descend(level);
        if (now.what == action::fixed) {
            freeze(now, tree, odds);
        } else if (now.what != action::split) {
            force(now, first, odds);
        } else if (joint) {
            split<second::source>(now, first, odds, d_source.descend(0));
        } else {
            while (level > 0 && !take_reliable(&now, tree, first, odds, level)) {
                odds = first.deepen();
                --level;
            }
            if (level == 0 && now.digit >= 0)
                split<second::prior>(now, first, odds, nullptr);
            else if (level == 0)
                split<second::none>(now, first, odds, nullptr);
        }
        return size_t{ 1 } << level;
    }

    //! Rescales if these steps could otherwise take the best weight out of range.
    HWY_INLINE void make_room(unsigned steps)
    {
        if (d_since_rescale + steps > 32) {
            d_paths.rescale();
            d_since_rescale = 0;
        }
        d_since_rescale += steps;
    }

    //! The odds of the decision, from those of the bit that the trellis receives.
    template <typename Trellis>
    static HWY_INLINE floats decision_odds(const Trellis& side, const lane* odds, size_t v)
    {
        if (!side.convolved())
            return get_floats(odds, v);
        return invert_where(hn::TestBit(get(side.state(), v), all(1)), get_floats(odds, v));
    }

    //! Passes a decision to a trellis and its register. Returns the bit that the trellis received.
    template <typename Trellis>
    static HWY_INLINE words decide(Trellis& side, bool is_source, size_t v, words decision)
    {
        words received = decision;
        if (side.convolved()) {
            const words state = get(side.state(), v);
            received = hn::Xor(decision, ones_where(state, 1));
            put(side.state(), v, side.next_state(state, is_source ? received : decision));
        }
        side.receive(v, hn::ShiftRight<31>(received));
        return received;
    }

    //! Keeps the best children. \p decisions is as for path_list::split().
    HWY_INLINE bool select(lane* better, lane* worse, lane* decisions, const step& now)
    {
        if (!d_paths.split(better, worse, decisions, now.is_constraint() ? 0.5F : 1.0F))
            return false;
        d_channel.follow(d_paths.parents());
        d_source.follow(d_paths.parents());
        if (!d_plan.odds.empty())
            permute(d_lanes, digit_counts(), d_paths.parents(), d_registers);
        for (size_t word = 0; word < d_plan.memory_words; ++word)
            permute(d_lanes, memory(word), d_paths.parents(), d_registers);
        return true;
    }

    const schedule& d_plan;
    const std::vector<subtree> d_subtrees;
    const Layout d_lanes;
    path_list<Layout> d_paths;
    trellis<Layout> d_channel;

private:
    //! What a split step weighs beside its first trellis.
    enum class second { none, source, prior };

    lane* digit_counts() const { return d_registers + d_lanes.width(); }
    lane* memory(size_t word) const { return d_registers + (2 + word) * d_lanes.width(); }

    HWY_INLINE void note(const step& now, size_t v, words received)
    {
        if (now.note_mask != 0)
            put(memory(now.note_word), v,
                hn::Xor(get(memory(now.note_word), v), hn::And(received, all(now.note_mask))));
    }

    HWY_INLINE floats prior_odds(const step& now, size_t v) const
    {
        const ints count = as_ints(get(digit_counts(), v)), above = hn::Set(di, now.digit + 1);
        // Below its highest 1, a rank's digits are fair coins.
        if (hn::AllFalse(di, hn::Lt(count, above)))
            return all_floats(1);
        return hn::GatherIndex(df, d_plan.odds.data() + now.index, hn::Min(count, above));
    }

    template <second Second>
    HWY_INLINE void
    split(const step& now, trellis<Layout>& first, const lane* odds, const lane* source_odds)
    {
        local_row<Layout> better(d_paths.spare(0)), worse(d_paths.spare(1));
        local_row<Layout> decisions(d_paths.spare(2));
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            floats both = decision_odds(first, odds, v);
            auto [zero, one] = chances_of(both);
            if constexpr (Second != second::none) {
                const floats other = Second == second::source
                                         ? decision_odds(d_source, source_odds, v)
                                         : prior_odds(now, v);
                const chances more = chances_of(other);
                zero = hn::Mul(zero, more.zero);
                one = hn::Mul(one, more.one);
                both = hn::Mul(both, other);
            }
            const auto is_one = hn::Lt(both, all_floats(1));
            const floats weight = get_floats(d_paths.weights(), v);
            put(better, v, hn::Mul(weight, hn::IfThenElse(is_one, one, zero)));
            put(worse, v, hn::Mul(weight, hn::IfThenElse(is_one, zero, one)));
            put(decisions, v, hn::VecFromMask(df, is_one));
        }
        select(better, worse, decisions, now);
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            const words decision = get(decisions, v);
            words received = decide(first, !now.on_channel, v, decision);
            if constexpr (Second == second::source)
                received = decide(d_source, true, v, decision);
            if constexpr (Second == second::prior)
                put(digit_counts(), v,
                    hn::Max(as_ints(get(digit_counts(), v)),
                            as_ints(hn::And(decision, all(now.digit + 1)))));
            note(now, v, received);
        }
        first.leave();
        if constexpr (Second == second::source)
            d_source.leave();
    }

    //! A recalled or a given bit.
    HWY_INLINE void force(const step& now, trellis<Layout>& side, const lane* odds)
    {
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            words decision;
            if (now.what == action::given) {
                decision = d_lanes.spread(d_given + now.index * d_lanes.frames(), v);
            } else {
                lane* word = memory(now.index / 32);
                const uint32_t bit = 1U << now.index % 32;
                decision = hn::Xor(ones_where(get(word, v), bit), all(now.value ? ~0U : 0));
                put(word, v, hn::AndNot(all(bit), get(word, v)));
            }
            const chances chance = chances_of(decision_odds(side, odds, v));
            const auto is_one = hn::MaskFromVec(as_floats(decision));
            put(d_paths.weights(), v,
                hn::Mul(get_floats(d_paths.weights(), v),
                        hn::IfThenElse(is_one, chance.one, chance.zero)));
            d_paths.drop(v, 0.5F, all_floats(0));
            decide(side, !now.on_channel, v, decision);
        }
        side.leave();
    }

    //! A subtree of fixed steps. Its probability is the product of those of its partial sums.
    HWY_INLINE void freeze(const step& now, const subtree& tree, const lane* odds)
    {
        const unsigned size = 1U << tree.level;
        const bool convolved = d_channel.convolved() && !now.shortened;
        const float halvings =
            now.shortened ? 1 : 1 / (static_cast<float>(low_bits(tree.level)) + 1);
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            words sums = all(tree.sums);
            if (convolved) { // fixed values are 0 here, so the register just runs out
                const words state = get(d_channel.state(), v);
                sums = transform_word(hn::And(state, all(low_bits(tree.level))), tree.level);
                put(d_channel.state(), v, size < 32 ? hn::ShiftRightSame(state, size) : all(0));
            }
            floats weight = get_floats(d_paths.weights(), v);
            words bit = all(1);
            for (size_t i = 0; i < size; ++i, bit = hn::Add(bit, bit)) {
                const chances chance = chances_of(get_floats(odds + i * d_lanes.width(), v));
                const auto is_one = hn::RebindMask(df, hn::TestBit(sums, bit));
                weight = hn::Mul(weight, hn::IfThenElse(is_one, chance.one, chance.zero));
            }
            put(d_paths.weights(), v, weight);
            d_paths.drop(v, halvings, all_floats(0));
            d_channel.receive(v, sums);
        }
        d_channel.leave();
    }

    /*!
     * Whether to try a subtree of split steps at once. Where lists share a row, one's luck would
     * change another's rounding, so they do not, unless they cannot fail.
     */
    HWY_INLINE bool tries_subtrees(const subtree& tree) const
    {
        if (d_lanes.frames() > 1)
            return d_lanes.group() == 1 && tree.top_digit < 0;
        return tree.level > 0 && (tree.top_digit < 0 || digits_are_fair(tree.top_digit));
    }

    HWY_INLINE bool digits_are_fair(int32_t top_digit) const
    {
        ints least = as_ints(get(digit_counts(), 0));
        for (size_t v = 1; v < d_lanes.vectors(); ++v)
            least = hn::Min(least, as_ints(get(digit_counts(), v)));
        return hn::AllTrue(di, hn::Gt(least, hn::Set(di, top_digit)));
    }

    /*!
     * Takes the hard decisions of a subtree of split steps, if that is what the steps one by one
     * would do: if all that any path gives up weighs less than every path keeps.
     */
    HWY_INLINE bool take_reliable(const step* steps,
                                  const subtree& tree,
                                  trellis<Layout>& side,
                                  const lane* odds,
                                  unsigned level)
    {
        const unsigned size = 1U << level;
        float fair = 1;
        for (unsigned i = 0; tree.top_digit >= 0 && i < size; ++i)
            fair *= steps[i].digit >= 0 ? 0.5F : 1.0F;
        local_row<Layout> kept(d_paths.spare(0)), lost(d_paths.spare(1)), sums(d_paths.spare(2));
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            floats others = all_floats(0); // the other words' probability, over the best one's
            words hard = all(0), bit = all(1);
            for (size_t i = 0; i < size; ++i, bit = hn::Add(bit, bit)) {
                const floats x = get_floats(odds + i * d_lanes.width(), v);
                const auto is_one = hn::Lt(x, all_floats(1));
                const floats doubt = hn::IfThenElse(is_one, x, reciprocal(x));
                others = hn::MulAdd(others, hn::Add(doubt, all_floats(1)), doubt);
                hard = hn::Or(hard, hn::IfThenElseZero(hn::RebindMask(du, is_one), bit));
            }
            const floats weight = hn::Mul(get_floats(d_paths.weights(), v), all_floats(fair));
            put(kept, v, hn::Mul(weight, reciprocal(hn::Add(others, all_floats(1)))));
            put(lost, v, hn::Mul(get_floats(kept, v), others));
            put(sums, v, hard);
        }
        if (!hn::AllFalse(di, d_paths.overtakes(lost, kept)))
            return false;
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            put(d_paths.weights(), v, get(kept, v));
            d_paths.drop(v, fair, get_floats(lost, v));
            side.receive(v, get(sums, v));
            if (side.convolved() || tree.has_notes)
                replay(steps, side, v, transform_word(get(sums, v), level), size);
        }
        side.leave();
        return true;
    }

    //! Brings the register and the memory up to date with the bits that a trellis has received.
    HWY_INLINE void
    replay(const step* steps, trellis<Layout>& side, size_t v, words bits, unsigned count)
    {
        words state = get(side.state(), v);
        for (unsigned i = 0; i < count; ++i) {
            const words received = ones_where(bits, 1U << i);
            note(steps[i], v, received);
            state = side.next_state(
                state, steps->on_source ? received : hn::Xor(received, ones_where(state, 1)));
        }
        put(side.state(), v, state);
    }

    trellis<Layout> d_source;
    lane_buffer d_registers; //!< a spare row, the digit counts, then the memory
    lane_buffer d_given;
    unsigned d_since_rescale = 0;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
