// SPDX-License-Identifier: GPL-3.0-or-later
// The probabilities of the paths, and the choice of those that survive.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_PATHS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_PATHS_INL_H
#undef JSCC_PATHS_INL_H
#else
#define JSCC_PATHS_INL_H
#endif

#include "decoders/list/engine.h"
#include "decoders/list/odds-inl.h"
#include "decoders/list/sort-inl.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

/*!
 * A path's weight is its probability times a power of two that its list shares. An empty lane has
 * weight 0. Positive floats order as their bits do, so a weight whose lowest bits are replaced by
 * its lane's number is a key that remembers its place through a sort.
 */
template <typename Layout>
class path_list
{
public:
    //! The best weight of a list is kept near 2 to this power, which leaves room on both sides.
    static constexpr int level = 64;
    static constexpr size_t row_count = 11;

    path_list(const Layout& lanes, size_t size)
        : d_lanes(lanes), d_size(size), d_rows(row_count * lanes.width())
    {
        for (size_t i = 0; i < lanes.width(); ++i)
            barred()[i] = i % lanes.group() < size ? 0 : INT32_MAX;
    }

    lane* weights() const { return row(0); }
    //! After a split that returned true: the lane that each lane's path came from.
    lane* parents() const { return row(1); }
    //! Rows for the arguments of split(), where they do not fit in registers.
    lane* spare(size_t i) const { return row(8 + i); }

    //! Starts one path in each of the first \p lists lists.
    void start(size_t lists)
    {
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            put(weights(), v, all(0));
            put(dropped(), v, all(0));
            put(exponents(), v, all(level));
        }
        for (size_t i = 0; i < lists; ++i)
            set_float(weights(), i * d_lanes.group(), std::ldexp(1.0F, level));
    }

    //! Scales what was dropped so far by \p factor, and adds \p more.
    HWY_INLINE void drop(size_t v, float factor, floats more)
    {
        put(dropped(), v, hn::MulAdd(get_floats(dropped(), v), all_floats(factor), more));
    }

    /*!
     * Keeps the best of each path's \p better and \p worse child. \p decisions holds the better
     * child's decision, and receives the survivor's. Returns whether any path changed its lane.
     */
    HWY_INLINE bool split(lane* better, lane* worse, lane* decisions, float factor)
    {
        bool moved = false;
        for (size_t first = 0; first < d_lanes.vectors(); first += d_lanes.span()) {
            const size_t offset = first * vector_lanes, last = first + d_lanes.span();
            const auto overtaken = overtakes(worse + offset, better + offset);
            if (hn::AllFalse(di, overtaken)) {
                for (size_t v = first; v < last; ++v) {
                    put(weights(), v, get(better, v));
                    put(parents(), v, lane_numbers(v));
                    drop(v, factor, get_floats(worse, v));
                }
                continue;
            }
            moved = true;
            select(first, overtaken, better, worse, decisions, factor);
        }
        return moved;
    }

    //! For one span: a lane is set in each list in which some challenger beats some holder.
    HWY_INLINE auto overtakes(const lane* challengers, const lane* holders) const
    {
        if (d_lanes.group() == 1)
            return hn::FirstN(di, 0);
        const words place = all(d_lanes.group() - 1);
        ints best = as_ints(get(challengers, 0));
        ints worst = as_ints(hn::Or(get(holders, 0), get(barred(), 0)));
        for (size_t v = 1; v < d_lanes.span(); ++v) {
            best = hn::Max(best, as_ints(get(challengers, v)));
            worst = hn::Min(worst, as_ints(hn::Or(get(holders, v), get(barred(), v))));
        }
        return hn::Gt(group_max(best, d_lanes.group()), hn::Or(worst, as_ints(place)));
    }

    //! Brings the best weight of each list back to its level. Call it every few dozen steps.
    HWY_INLINE void rescale()
    {
        for (size_t first = 0; first < d_lanes.vectors(); first += d_lanes.span()) {
            ints best = as_ints(get(weights(), first));
            for (size_t v = first + 1; v < first + d_lanes.span(); ++v)
                best = hn::Max(best, as_ints(get(weights(), v)));
            const ints biased = hn::ShiftRight<23>(group_max(best, d_lanes.group()));
            const ints shift = hn::Min(hn::Sub(hn::Set(di, 127 + level), biased), hn::Set(di, 127));
            const floats factor =
                as_floats(as_words(hn::ShiftLeft<23>(hn::Add(shift, hn::Set(di, 127)))));
            for (size_t v = first; v < first + d_lanes.span(); ++v) {
                put(weights(), v, hn::Mul(get_floats(weights(), v), factor));
                put(dropped(), v, hn::Mul(get_floats(dropped(), v), factor));
                put(exponents(), v, hn::Add(get(exponents(), v), as_words(shift)));
            }
        }
    }

    void survivors(size_t list, std::vector<survivor>& paths) const
    {
        const size_t first = list * d_lanes.group();
        paths.clear();
        for (size_t i = first; i < first + d_size; ++i)
            if (float_at(weights(), i) > 0)
                paths.push_back({ i, metric(list, float_at(weights(), i)) });
        std::sort(paths.begin(), paths.end(),
                  [](const survivor& a, const survivor& b) { return a.metric < b.metric; });
    }

    double dropped_metric(size_t list) const
    {
        double sum = 0;
        for (size_t i = 0; i < d_lanes.group(); ++i)
            sum += float_at(dropped(), list * d_lanes.group() + i);
        return metric(list, sum);
    }

private:
    lane* row(size_t i) const { return d_rows + i * d_lanes.width(); }
    lane* dropped() const { return row(2); }
    lane* exponents() const { return row(3); }
    //! INT32_MAX in the lanes of a group beyond the list's size.
    lane* barred() const { return row(4); }

    double metric(size_t list, double weight) const
    {
        return static_cast<int32_t>(exponents()[list * d_lanes.group()]) * M_LN2 - std::log(weight);
    }

    /*!
     * With the better children sorted upward and the worse ones downward, the greater of each pair
     * are the best of all. Barred lanes sort to the end, and are never replaced. Nor is the upper
     * half, since no worse child beats its own sibling.
     */
    template <typename Mask>
    HWY_INLINE void
    select(size_t first, Mask overtaken, lane* better, lane* worse, lane* decisions, float factor)
    {
        const words place = all(d_lanes.group() - 1);
        local_row<Layout> holders(row(5)), challengers(row(6)), chosen(row(7));
        for (size_t v = 0; v < d_lanes.span(); ++v) {
            const words number = hn::And(lane_numbers(v), place);
            const words held = hn::Or(get(better, first + v), get(barred(), v));
            put(holders, v, hn::Or(hn::AndNot(place, held), number));
            put(challengers, v, hn::Not(hn::Or(hn::AndNot(place, get(worse, first + v)), number)));
        }
        sort_span(d_lanes, holders);
        sort_span(d_lanes, challengers);

        // A list that needed no change stays as it is, whatever shares its vector.
        const auto sorted = lists_with(overtaken);
        for (size_t v = 0; v < d_lanes.span(); ++v) {
            const words own = lane_numbers(first + v);
            const words holder = get(holders, v), challenger = hn::Not(get(challengers, v));
            if (2 * v >= d_lanes.span() && v > 0) {
                const words from = hn::Or(hn::AndNot(place, own), hn::And(holder, place));
                put(parents(), first + v, from);
                put(weights(), first + v, d_lanes.pick(better, first + v, from));
                put(chosen, v, d_lanes.pick(decisions, first + v, from));
                drop(first + v, factor, as_floats(hn::AndNot(place, challenger)));
                continue;
            }
            const auto replaced =
                hn::RebindMask(du, hn::Gt(as_ints(challenger), as_ints(hn::Or(holder, place))));
            const words winner = hn::IfThenElse(replaced, challenger, holder);
            words from = hn::Or(hn::AndNot(place, own), hn::And(winner, place));
            words loser = hn::AndNot(place, hn::IfThenElse(replaced, holder, challenger));
            if (d_lanes.group() < vector_lanes) {
                from = hn::IfThenElse(sorted, from, own);
                loser = hn::IfThenElse(sorted, loser, get(worse, first + v));
            }
            put(parents(), first + v, from);
            put(weights(), first + v,
                hn::IfThenElse(replaced, d_lanes.pick(worse, first + v, from),
                               d_lanes.pick(better, first + v, from)));
            put(chosen, v,
                hn::Xor(d_lanes.pick(decisions, first + v, from), hn::VecFromMask(du, replaced)));
            drop(first + v, factor, as_floats(loser));
        }
        for (size_t v = 0; v < d_lanes.span(); ++v)
            put(decisions, first + v, get(chosen, v));
    }

    //! All the lanes of each list that has one set in \p mask.
    template <typename Mask>
    HWY_INLINE auto lists_with(Mask mask) const
    {
        const ints any = group_max(hn::IfThenElseZero(mask, hn::Set(di, 1)), d_lanes.group());
        return hn::RebindMask(du, hn::Gt(any, hn::Zero(di)));
    }

    Layout d_lanes;
    size_t d_size;
    lane_buffer d_rows;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
