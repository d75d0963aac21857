// SPDX-License-Identifier: GPL-3.0-or-later
// Nested decoding: a source list inside each channel path.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_NESTED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_NESTED_INL_H
#undef JSCC_NESTED_INL_H
#else
#define JSCC_NESTED_INL_H
#endif

#include "decoders/list/flat-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

/*!
 * The flat engine runs the channel trellis. The source trellis has one list for each of its paths,
 * and the probabilities of each such list summed to 1 after the last joint step.
 */
class nested_engine final : public flat_engine<long_lists>
{
public:
    nested_engine(const schedule& plan, list_shape shape)
        : flat_engine(plan, long_lists(shape.paths), shape.paths, 0), d_inner(inner(shape)),
          d_lists(d_inner, shape.source_paths),
          d_sources(d_inner, plan.source_length, plan.source_pac, d_lists.occupied()),
          d_sums(2 * d_lanes.stride())
    {
    }

    static size_t bytes(const schedule& plan, list_shape shape)
    {
        return flat_engine::bytes(plan, long_lists(shape.paths), 0) +
               trellis<long_lists>::bytes(inner(shape), plan.source_length) +
               (path_list<long_lists>::row_count * sizeof(lane) + 2 * sizeof(birth)) *
                   inner(shape).stride();
    }

private:
    static long_lists inner(list_shape shape)
    {
        return long_lists(shape.source_paths, shape.paths);
    }

    void pass(size_t count) override
    {
        start(count);
        d_sources.load(d_frames, count, &trellis_inputs::source);
        d_sources.start();
        d_lists.start(1);
        for (size_t i = 0; i < d_plan.steps.size();) {
            const step& now = d_plan.steps[i];
            if (!now.on_source) {
                i += take_channel_step(i);
                continue;
            }
            const lane* leaves = d_sources.descend(0);
            for (size_t v = 0; v < d_inner.vectors(); ++v)
                put(source_llrs(), v, decision_llr(d_sources, leaves, v));
            now.on_channel ? split_channel(now) : split_sources();
            for (size_t v = 0; v < d_inner.vectors(); ++v)
                decide(d_sources, true, v, get(source_decisions(), v));
            d_sources.leave();
            ++i;
        }
        finish();
    }

    //! The source lists end before their codewords do, so these stay as fixed point has them.
    double final_metric(size_t path) const override { return d_paths.whole_metric(path); }

    //! Channel steps that split come after the last joint one, so the sources need not follow.
    HWY_NOINLINE size_t take_channel_step(size_t i) { return take(i); }

    lane* source_llrs() const { return d_lists.spare(1); }
    lane* source_decisions() const { return d_lists.spare(2); }

    //! The metric of a source path's child. \p ones is all ones for a 1.
    HWY_INLINE vec child(size_t v, vec ones) const
    {
        return hn::SaturatedAdd(get(d_lists.metrics(), v),
                                cost_of_zero(invert_where(ones, get(source_llrs(), v))));
    }

    void split_sources()
    {
        lane* const holders = d_lists.spare(0);
        for (size_t v = 0; v < d_inner.vectors(); ++v)
            put(holders, v,
                hn::SaturatedAdd(get(d_lists.metrics(), v), least_cost(get(source_llrs(), v))));
        d_lists.split(holders, source_llrs(), source_decisions(),
                      [&](const auto& moves) HWY_ATTR { d_sources.follow(moves, true); });
    }

    void split_channel(const step& now)
    {
        lane *const if_zero = d_sums, *const if_one = d_sums + d_lanes.stride();
        for (size_t path = 0; path < d_paths.occupied().paths; ++path) {
            const auto sum = [&](int ones) HWY_ATTR {
                const vec metric =
                    across_list(d_inner, path * d_inner.span(), either(),
                                [&](size_t v) HWY_ATTR { return child(v, all(ones)); });
                return std::max<lane>(hn::GetLane(metric), 0);
            };
            if_zero[path] = sum(0);
            if_one[path] = sum(-1);
        }
        const lane* const leaves = d_channel.descend(0);
        lane *const holders = d_paths.spare(0), *const gaps = d_paths.spare(1),
                    *const decisions = d_paths.spare(2);
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            const vec llr = decision_llr(d_channel, leaves, v);
            const vec zero = hn::SaturatedAdd(cost_of_zero(llr), get(if_zero, v));
            const vec one = hn::SaturatedAdd(cost_of_zero(hn::Neg(llr)), get(if_one, v));
            put(holders, v, hn::SaturatedAdd(get(d_paths.metrics(), v), hn::Min(zero, one)));
            put(gaps, v, hn::Sub(one, zero));
            d_paths.constrain(v, 1);
        }
        d_paths.split(holders, gaps, decisions, [&](const auto& moves) HWY_ATTR {
            follow(moves, now);
            moves.apply(d_sums, 2);
            copy_lists(moves);
        });
        for (size_t v = 0; v < d_lanes.vectors(); ++v)
            decide(d_channel, false, v, get(decisions, v));
        d_channel.leave();
        taken(1);

        for (size_t path = 0; path < d_paths.occupied().paths; ++path) {
            const vec ones = all(decisions[path]),
                      sum = all((decisions[path] != 0 ? if_one : if_zero)[path]);
            for (size_t v = path * d_inner.span(); v < (path + 1) * d_inner.span(); ++v) {
                put(d_lists.metrics(), v, d_lists.vacate(v, hn::Sub(child(v, ones), sum)));
                put(source_decisions(), v, ones);
            }
        }
    }

    //! Gives each new channel path its parent's source list.
    void copy_lists(const long_lists::moves& outer)
    {
        d_lists.occupy(d_paths.occupied().paths);
        const auto group = static_cast<uint32_t>(d_inner.group());
        d_births.clear();
        for (const birth* b = outer.first; b != outer.last; ++b)
            for (uint32_t i = 0; i < d_lists.occupied().paths; ++i)
                d_births.push_back({ b->to * group + i, b->from * group + i });
        const long_lists::moves moves{ d_births.data(), d_births.data() + d_births.size(),
                                       d_inner.stride() };
        moves.apply(d_lists.metrics());
        moves.apply(source_llrs());
        d_sources.follow(moves, true);
    }

    const long_lists d_inner;
    path_list<long_lists> d_lists;
    trellis<long_lists> d_sources;
    lane_buffer d_sums;
    std::vector<birth> d_births;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
