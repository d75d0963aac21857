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

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

using any_layout = layout<0, 0>;

/*!
 * The flat engine runs the channel trellis. The source trellis has one list for each of its lanes,
 * and each such list is scaled so that it summed to `unit` after the last joint step.
 */
class nested_engine final : public flat_engine<any_layout>
{
public:
    nested_engine(const schedule& plan, list_shape shape)
        : flat_engine(plan, outer(shape), shape.paths, 0), d_inner(inner(shape)),
          d_lists(d_inner, shape.source_paths),
          d_sources(d_inner, plan.source_length, plan.source_pac), d_sums(2 * d_lanes.width())
    {
    }

    static size_t bytes(const schedule& plan, list_shape shape)
    {
        return flat_engine::bytes(plan, outer(shape), 0) +
               trellis<any_layout>::bytes(inner(shape), plan.source_length) +
               path_list<any_layout>::row_count * inner(shape).width() * sizeof(lane);
    }

    void run(const trellis_inputs* frames, size_t count) override
    {
        const flush_subnormals guard;
        start(frames, count);
        d_sources.start(frames, count, &trellis_inputs::source);
        d_lists.start(1);
        for (size_t i = 0; i < d_plan.steps.size();) {
            const step& now = d_plan.steps[i];
            if (!now.on_source) {
                i += take_channel_step(i);
                continue;
            }
            weigh_sources();
            now.on_channel ? split_channel(now) : split_sources();
            ++i;
        }
        finish();
    }

    bool may_saturate(size_t frame) const override
    {
        return flat_engine::may_saturate(frame) || d_sources.has_strong_input(frame);
    }

private:
    static constexpr float unit = 0x1p64F;
    static_assert(path_list<any_layout>::level == 64);

    static any_layout outer(list_shape shape) { return any_layout(ceil_power_of_two(shape.paths)); }

    static any_layout inner(list_shape shape)
    {
        return any_layout(ceil_power_of_two(shape.source_paths), outer(shape).width());
    }

    //! Channel steps that split come after the last joint one, so the sources need not follow.
    HWY_NOINLINE size_t take_channel_step(size_t i) { return take(i); }

    lane* if_zero() const { return d_lists.spare(0); }
    lane* if_one() const { return d_lists.spare(1); }

    //! The weights of each source path's two children.
    void weigh_sources()
    {
        const lane* odds = d_sources.descend(0);
        for (size_t v = 0; v < d_inner.vectors(); ++v) {
            const chances chance = chances_of(decision_odds(d_sources, odds, v));
            put(if_zero(), v, hn::Mul(get_floats(d_lists.weights(), v), chance.zero));
            put(if_one(), v, hn::Mul(get_floats(d_lists.weights(), v), chance.one));
        }
    }

    //! Turns the weights of 0 and 1 into the arguments of path_list::split(), in place.
    static HWY_INLINE void order(lane* zeros, lane* ones, lane* decisions, size_t vectors)
    {
        for (size_t v = 0; v < vectors; ++v) {
            const floats zero = get_floats(zeros, v), one = get_floats(ones, v);
            put(zeros, v, hn::Max(zero, one));
            put(ones, v, hn::Min(zero, one));
            put(decisions, v, hn::VecFromMask(df, hn::Gt(one, zero)));
        }
    }

    void split_sources()
    {
        lane* decisions = d_lists.spare(2);
        order(if_zero(), if_one(), decisions, d_inner.vectors());
        if (d_lists.split(if_zero(), if_one(), decisions, 1))
            d_sources.follow(d_lists.parents());
        decide_sources(decisions);
    }

    void split_channel(const step& now)
    {
        make_room(1);
        const lane* odds = d_channel.descend(0);
        lane* zero_sums = d_sums;
        lane* one_sums = d_sums + d_lanes.width();
        for (size_t path = 0; path < d_lanes.width(); ++path) {
            set_float(zero_sums, path, list_sum(if_zero(), path) / unit);
            set_float(one_sums, path, list_sum(if_one(), path) / unit);
        }
        lane *better = d_paths.spare(0), *worse = d_paths.spare(1), *decisions = d_paths.spare(2);
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            const chances chance = chances_of(decision_odds(d_channel, odds, v));
            const floats weight = get_floats(d_paths.weights(), v);
            put(better, v, hn::Mul(hn::Mul(weight, chance.zero), get_floats(zero_sums, v)));
            put(worse, v, hn::Mul(hn::Mul(weight, chance.one), get_floats(one_sums, v)));
        }
        order(better, worse, decisions, d_lanes.vectors());
        const bool moved = select(better, worse, decisions, now);
        for (size_t v = 0; v < d_lanes.vectors(); ++v)
            decide(d_channel, false, v, get(decisions, v));
        d_channel.leave();

        // Each survivor takes over its parent's source list.
        const size_t group = d_inner.group();
        for (size_t path = 0; path < d_lanes.width(); ++path) {
            const size_t parent = d_paths.parents()[path];
            const lane decision = decisions[path];
            const float sum = float_at(decision ? one_sums : zero_sums, parent);
            const float scale = sum > 0 ? 1 / sum : 0;
            const lane* from = (decision ? if_one() : if_zero()) + parent * group;
            lane* weights = d_lists.weights() + path * group;
            for (size_t i = 0; i < group; ++i)
                set_float(weights, i, float_at(from, i) * scale);
            std::iota(d_lists.parents() + path * group, d_lists.parents() + (path + 1) * group,
                      static_cast<lane>(parent * group));
            std::fill_n(d_lists.spare(2) + path * group, group, decision);
        }
        if (moved)
            d_sources.follow(d_lists.parents());
        decide_sources(d_lists.spare(2));
    }

    float list_sum(const lane* row, size_t list) const
    {
        const size_t group = d_inner.group();
        if (group < vector_lanes) {
            float sum = 0;
            for (size_t i = 0; i < group; ++i)
                sum += float_at(row, list * group + i);
            return sum;
        }
        floats sum = all_floats(0);
        for (size_t v = 0; v < d_inner.span(); ++v)
            sum = hn::Add(sum, get_floats(row + list * group, v));
        return hn::GetLane(hn::SumOfLanes(df, sum));
    }

    void decide_sources(const lane* decisions)
    {
        for (size_t v = 0; v < d_inner.vectors(); ++v)
            decide(d_sources, true, v, get(decisions, v));
        d_sources.leave();
    }

    const any_layout d_inner;
    path_list<any_layout> d_lists;
    trellis<any_layout> d_sources;
    lane_buffer d_sums;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
