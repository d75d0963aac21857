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
          d_channel(lanes, plan.channel_length, plan.channel_pac, d_paths.occupied()),
          d_source(lanes, source_length, plan.source_pac, d_paths.occupied()),
          d_registers(plan, lanes), d_leaves(2 * lanes.stride()), d_metrics(lanes.width())
    {
    }

    static size_t bytes(const schedule& plan, const Layout& lanes, size_t source_length)
    {
        const size_t rows =
            path_list<Layout>::row_count + path_registers<Layout>::row_count(plan) + 2;
        return trellis<Layout>::bytes(lanes, plan.channel_length) +
               trellis<Layout>::bytes(lanes, source_length) + plan.steps.size() * sizeof(subtree) +
               sizeof(lane) * (rows * lanes.stride() + plan.odds.size()) +
               3 * sizeof(double) * lanes.width();
    }

    void run(const trellis_inputs* frames, size_t count) override
    {
        const flush_subnormals guard;
        d_frames = frames;
        d_channel.load(frames, count, &trellis_inputs::channel);
        d_source.load(frames, count, &trellis_inputs::source);
        pass(count);
        bool again = false;
        for (size_t k = 0; k < count; ++k) {
            const size_t best = d_paths.best(k);
            again |= d_channel.temper(frames[k], &trellis_inputs::channel, best);
            again |= d_source.temper(frames[k], &trellis_inputs::source, best);
        }
        if (again)
            pass(count);
        for (size_t k = 0; k < count; ++k)
            for (size_t i = 0; i < d_paths.occupied().paths; ++i)
                d_metrics[k * d_lanes.group() + i] = final_metric(k * d_lanes.group() + i);
    }

    void survivors(size_t frame, std::vector<survivor>& paths) const override
    {
        paths.resize(d_paths.occupied().paths);
        for (size_t i = 0, path = frame * d_lanes.group(); i < paths.size(); ++i, ++path)
            paths[i] = { path, d_metrics[path] };
        std::sort(paths.begin(), paths.end(),
                  [](const survivor& a, const survivor& b) { return a.metric < b.metric; });
    }

    double dropped_metric(size_t frame) const override
    {
        // Costs that saturate make paths tie in fixed point, so its best may not be the exact one.
        const double* const first = d_metrics.data() + frame * d_lanes.group();
        return *std::min_element(first, first + d_paths.occupied().paths) +
               d_paths.dropped_metric(frame);
    }

    double peak_log_odds(size_t frame) const override { return d_paths.peak_log_odds(frame); }

    void channel_word(size_t path, uint8_t* word) const override { d_channel.codeword(path, word); }
    void source_word(size_t path, uint8_t* word) const override { d_source.codeword(path, word); }

    bool may_pass(size_t path, const parity_checks& checks) const override
    {
        return checks.empty() || d_channel.passes(path, checks);
    }

    void channel_bits(size_t path, uint8_t* bits, size_t /*length*/) const override
    {
        d_channel.received_bits(path, bits);
    }

protected:
    //! Runs the schedule on the frames that are loaded.
    virtual void pass(size_t count)
    {
        start(count);
        for (size_t i = 0; i < d_plan.steps.size();)
            i += take(i);
        finish();
    }

    virtual double final_metric(size_t path) const
    {
        const double prior = d_plan.prior_metrics.empty()
                                 ? 0
                                 : d_plan.prior_metrics[d_registers.leading_zeros(path)];
        return d_channel.metric(path) + d_source.metric(path) + prior;
    }

    void start(size_t count)
    {
        d_paths.start(count);
        d_channel.start();
        d_source.start();
        d_registers.start();
        d_since_normalising = 0;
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
        if (now.what == action::fixed) {
            freeze(now, tree, first.descend(level));
            return taken(1U << level);
        }

        local_row<Layout> llr(d_leaves);
        if (level == 0) {
            first.leaf(llr);
        } else {
            const lane* node = first.descend(level);
            for (; level > 0; --level, node = first.deepen())
                if (take_reliable(&now, tree, first, node, level))
                    return taken(1U << level);
            copy_row(d_lanes, llr, node);
        }
        if (now.what == action::split)
            split(now, first, llr);
        else
            force(now, first, llr);
        return taken(1);
    }

    //! Normalises often enough that the best metric stays far from saturating.
    HWY_INLINE size_t taken(unsigned steps)
    {
        d_since_normalising += steps;
        if (d_since_normalising >= steps_between_looks) {
            d_paths.normalise();
            d_since_normalising = 0;
        }
        return steps;
    }

    //! The LLR of the decision, from that of the bit that the trellis receives.
    template <typename Trellis>
    static HWY_INLINE vec decision_llr(const Trellis& side, const lane* llr, size_t v)
    {
        if (!side.convolved())
            return get(llr, v);
        return invert_where(ones_where(side.state(v), all(1)), get(llr, v));
    }

    //! Passes a decision to a trellis and its register. Returns the bit that the trellis received.
    template <typename Trellis>
    static HWY_INLINE vec decide(Trellis& side, bool is_source, size_t v, vec decision)
    {
        vec received = decision;
        if (side.convolved()) {
            received = hn::Xor(decision, ones_where(side.state(v), all(1)));
            side.shift_state(v, 1, is_source ? received : decision);
        }
        side.receive(v, shift_down(received, word_length - 1));
        return received;
    }

    HWY_INLINE void follow(const typename Layout::moves& moves, const step& now)
    {
        d_channel.follow(moves, now.on_channel);
        d_source.follow(moves, now.on_source);
        d_registers.follow(moves);
    }

    const schedule& d_plan;
    const std::vector<subtree> d_subtrees;
    const Layout d_lanes;
    path_list<Layout> d_paths;
    trellis<Layout> d_channel;
    const trellis_inputs* d_frames = nullptr;

private:
    HWY_INLINE void split(const step& now, trellis<Layout>& first, const lane* llr)
    {
        const Layout lanes = d_lanes;
        const bool joint = now.on_channel && now.on_source,
                   digit = now.is_digit() && !is_fair(now.higher);
        local_row<Layout> source_llr(d_leaves + lanes.stride());
        if (joint)
            d_source.leaf(source_llr);
        else if constexpr (Layout::fixed_width != 0)
            fill_row(lanes, source_llr, 0); // unused, which the compiler cannot tell

        local_row<Layout> holders(d_paths.spare(0)), gaps(d_paths.spare(1));
        local_row<Layout> decisions(d_paths.spare(2));
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            vec both = decision_llr(first, llr, v);
            vec metric = hn::SaturatedAdd(get(d_paths.metrics(), v), least_cost(both));
            if (joint || digit) {
                const vec other =
                    joint ? decision_llr(d_source, source_llr, v) : d_registers.digit_llr(now, v);
                // Where the two disagree, the weaker is overruled.
                const vec overruled = hn::And(ones_where_negative(hn::Xor(both, other)),
                                              hn::Min(hn::Abs(both), hn::Abs(other)));
                metric = hn::SaturatedAdd(metric, hn::SaturatedAdd(overruled, least_cost(other)));
                both = llr_of_both(both, other);
                d_paths.constrain(v, 1);
            }
            put(holders, v, metric);
            put(gaps, v, both);
        }
        d_paths.split(holders, gaps, decisions,
                      [&](const auto& moves) HWY_ATTR { follow(moves, now); });
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            const vec decision = get(decisions, v);
            vec received = decide(first, !now.on_channel, v, decision);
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
    HWY_INLINE void force(const step& now, trellis<Layout>& side, const lane* llr)
    {
        lane* const given = d_paths.spare(0);
        for (size_t k = 0; now.what == action::given && k < d_paths.occupied().lists; ++k)
            std::fill_n(given + k * d_lanes.group(), d_lanes.group(),
                        -d_frames[k].given[now.index]);
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            const vec decision =
                now.what == action::given ? get(given, v) : d_registers.recall(now, v);
            const vec cost = cost_of_zero(invert_where(decision, decision_llr(side, llr, v)));
            put(d_paths.metrics(), v, hn::SaturatedAdd(get(d_paths.metrics(), v), cost));
            d_paths.constrain(v, 1);
            decide(side, !now.on_channel, v, decision);
        }
        side.leave();
    }

    //! A subtree of fixed steps. Its probability is the product of those of its partial sums.
    HWY_INLINE void freeze(const step& now, const subtree& tree, const lane* llrs)
    {
        const Layout lanes = d_lanes;
        const unsigned size = 1U << tree.level;
        const bool convolved = d_channel.convolved() && !now.shortened;
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            vec sums = all(static_cast<int>(tree.sums));
            if (convolved) { // fixed values are 0 here, so the register just runs out
                sums = transform_word(hn::And(d_channel.state(v), all(low_bits(tree.level))),
                                      tree.level);
                d_channel.shift_state(v, size, hn::Zero(d16));
            }
            vec metric = get(d_paths.metrics(), v), bit = all(1);
            for (size_t i = 0; i < size; ++i, bit = hn::Add(bit, bit)) {
                const vec llr =
                    invert_where(ones_where(sums, bit), get(llrs + i * lanes.stride(), v));
                metric = hn::SaturatedAdd(metric, cost_of_zero(llr));
            }
            put(d_paths.metrics(), v, metric);
            d_paths.constrain(v, now.shortened ? 0 : static_cast<int>(size));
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
        return tree.level > 0 && (tree.higher < 0 || is_fair(tree.higher));
    }

    //! A digit that is fair for all costs the paths and what was dropped the same: it is left out.
    HWY_INLINE bool is_fair(int32_t higher) const
    {
        return d_lanes.frames() == 1 && d_registers.all_have_a_one(higher, d_paths.vacant());
    }

    /*!
     * Takes the hard decisions of a subtree of split steps, if that is what the steps one by one
     * would do: if all that any path gives up is less likely than what every path keeps.
     */
    HWY_INLINE bool take_reliable(const step* steps,
                                  const subtree& tree,
                                  trellis<Layout>& side,
                                  const lane* llrs,
                                  unsigned level)
    {
        const Layout lanes = d_lanes;
        const unsigned size = 1U << level;
        local_row<Layout> kept(d_paths.spare(0)), lost(d_paths.spare(1)), sums(d_paths.spare(2));
        const auto llr = [&](size_t i, size_t v)
                             HWY_ATTR { return get(llrs + i * lanes.stride(), v); };
        if (lanes.group() > 1) { // a quick test, which most that fail do not pass
            for (size_t v = 0; v < lanes.vectors(); ++v) {
                vec weakest = hn::Abs(llr(0, v));
                for (size_t i = 1; i < size; ++i)
                    weakest = hn::Min(weakest, hn::Abs(llr(i, v)));
                put(lost, v, hn::SaturatedAdd(get(d_paths.metrics(), v), weakest));
            }
            if (!d_paths.holds(d_paths.metrics(), lost))
                return false;
        }
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            // The metric of all the words with one error, less that of the hard decisions.
            vec errors = all(unlikeliest), cost = hn::Zero(d16), hard = cost, bit = all(1);
            for (size_t i = 0; i < size; i += 2, bit = hn::ShiftLeft<2>(bit)) {
                const vec a = llr(i, v), b = llr(i + 1, v);
                errors = either()(errors, either()(hn::Abs(a), hn::Abs(b)));
                cost = hn::Add(cost, hn::Add(least_cost(a), least_cost(b)));
                hard = hn::Or(hard, hn::Or(hn::And(ones_where_negative(a), bit),
                                           hn::And(ones_where_negative(b), hn::Add(bit, bit))));
            }
            put(kept, v, hn::SaturatedAdd(get(d_paths.metrics(), v), cost));
            put(lost, v, d_paths.vacate(v, hn::SaturatedAdd(get(kept, v), errors)));
            put(sums, v, hard);
        }
        if (lanes.group() > 1 && !d_paths.holds(kept, lost))
            return false;
        for (size_t v = 0; v < lanes.vectors(); ++v) {
            put(d_paths.metrics(), v, get(kept, v));
            d_paths.drop(v, get(lost, v));
            side.receive(v, get(sums, v));
            if (side.convolved() || tree.has_notes)
                replay(steps, side, v, transform_word(get(sums, v), level), size);
        }
        side.leave();
        return true;
    }

    //! Brings the register and the memory up to date with the bits that a trellis has received.
    HWY_INLINE void
    replay(const step* steps, trellis<Layout>& side, size_t v, vec bits, unsigned count)
    {
        for (unsigned i = 0; i < count; ++i) {
            const vec received = ones_where(bits, all(1 << i));
            d_registers.note(steps[i], v, received);
            if (side.convolved())
                side.shift_state(v, 1,
                                 steps->on_source
                                     ? received
                                     : hn::Xor(received, ones_where(side.state(v), all(1))));
        }
    }

    trellis<Layout> d_source;
    path_registers<Layout> d_registers;
    lane_buffer d_leaves;
    std::vector<double> d_metrics; //!< the exact ones, after a run
    unsigned d_since_normalising = 0;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
