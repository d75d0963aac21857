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
#include "decoders/list/registers-inl.h"
#include "decoders/list/trellis-inl.h"
#include "decoders/simd.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

template <typename Layout>
class flat_engine : public list_engine
{
public:
    flat_engine(const schedule& plan, const Layout& lanes, size_t size, size_t source_length)
        : d_plan(plan), d_subtrees(find_subtrees(plan)), d_lanes(lanes), d_paths(lanes, size),
          d_channel(lanes, plan.channel_length, plan.channel_pac),
          d_source(lanes, source_length, plan.source_pac), d_registers(plan, lanes),
          d_leaves(2 * lanes.width()), d_given(plan.given_count * lanes.frames())
    {
    }

    static size_t bytes(const schedule& plan, const Layout& lanes, size_t source_length)
    {
        const size_t rows =
            path_list<Layout>::row_count + path_registers<Layout>::row_count(plan) + 2;
        return trellis<Layout>::bytes(lanes, plan.channel_length) +
               trellis<Layout>::bytes(lanes, source_length) + plan.steps.size() * sizeof(subtree) +
               sizeof(lane) *
                   (rows * lanes.width() + plan.given_count * lanes.frames() + plan.odds.size());
    }

    void run(const trellis_inputs* frames, size_t count) override
    {
        const flush_subnormals guard;
        start(frames, count);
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

    void channel_bits(size_t path, uint8_t* bits, size_t /*length*/) const override
    {
        d_channel.received_bits(path, bits);
    }

    bool may_saturate(size_t frame) const override
    {
        return d_channel.has_strong_input(frame) || d_source.has_strong_input(frame);
    }

protected:
    void start(const trellis_inputs* frames, size_t count)
    {
        d_paths.start(count);
        d_channel.start(frames, count, &trellis_inputs::channel);
        d_source.start(frames, count, &trellis_inputs::source);
        d_registers.start();
        for (size_t k = 0; k < count; ++k)
            for (size_t i = 0; i < d_plan.given_count; ++i)
                d_given[i * d_lanes.frames() + k] = -frames[k].given[i];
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
        unsigned level = now.what == action::fixed || tries_subtrees(tree) ? tree.level : 0;
        make_room(1U << level);
        if (now.what == action::fixed) {
            freeze(now, tree, first.descend(level));
            return size_t{ 1 } << level;
        }

        local_row<Layout> odds(d_leaves);
        if (level == 0) {
            first.leaf(odds);
        } else {
            const lane* node = first.descend(level);
            for (; level > 0; --level, node = first.deepen())
                if (take_reliable(&now, tree, first, node, level))
                    return size_t{ 1 } << level;
            copy_row(d_lanes, odds, node);
        }
        if (now.what == action::split)
            split(now, first, odds);
        else
            force(now, first, odds);
        return 1;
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
        d_registers.follow(d_paths.parents());
        return true;
    }

    const schedule& d_plan;
    const std::vector<subtree> d_subtrees;
    const Layout d_lanes;
    path_list<Layout> d_paths;
    trellis<Layout> d_channel;

private:
    HWY_INLINE void split(const step& now, trellis<Layout>& first, const lane* odds)
    {
        const bool joint = now.on_channel && now.on_source, digit = now.is_digit();
        local_row<Layout> source_odds(d_leaves + d_lanes.width());
        if (joint)
            d_source.leaf(source_odds);
        else
            copy_row(d_lanes, source_odds, odds); // unused, which the compiler cannot tell

        local_row<Layout> better(d_paths.spare(0)), worse(d_paths.spare(1));
        local_row<Layout> decisions(d_paths.spare(2));
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            floats both = decision_odds(first, odds, v);
            auto [zero, one] = chances_of(both);
            if (joint || digit) {
                const floats other = joint ? decision_odds(d_source, source_odds, v)
                                           : d_registers.digit_odds(now, v);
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
            if (joint)
                received = decide(d_source, true, v, decision);
            if (digit)
                d_registers.count_digit(now, v, decision);
            d_registers.note(now, v, received);
        }
        first.leave();
        if (joint)
            d_source.leave();
    }

    //! A recalled or a given bit.
    HWY_INLINE void force(const step& now, trellis<Layout>& side, const lane* odds)
    {
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            const words decision = now.what == action::given
                                       ? d_lanes.spread(d_given + now.index * d_lanes.frames(), v)
                                       : d_registers.recall(now, v);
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
            return d_lanes.group() == 1 && tree.higher < 0;
        return tree.level > 0 && (tree.higher < 0 || d_registers.all_have_a_one(tree.higher));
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
        for (unsigned i = 0; tree.higher >= 0 && i < size; ++i)
            fair *= steps[i].is_digit() ? 0.5F : 1.0F;
        local_row<Layout> kept(d_paths.spare(0)), lost(d_paths.spare(1)), sums(d_paths.spare(2));
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            floats others = all_floats(0); // the other words' probability, over the best one's
            words hard = all(0), bit = all(1);
            for (size_t i = 0; i < size; ++i, bit = hn::Add(bit, bit)) {
                const floats x = get_floats(odds + i * d_lanes.width(), v);
                const auto is_one = hn::Lt(x, all_floats(1));
                const floats error_odds = hn::IfThenElse(is_one, x, reciprocal(x));
                others = hn::MulAdd(others, hn::Add(error_odds, all_floats(1)), error_odds);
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
            d_registers.note(steps[i], v, received);
            state = side.next_state(
                state, steps->on_source ? received : hn::Xor(received, ones_where(state, 1)));
        }
        put(side.state(), v, state);
    }

    trellis<Layout> d_source;
    path_registers<Layout> d_registers;
    lane_buffer d_leaves;
    lane_buffer d_given;
    unsigned d_since_rescale = 0;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
