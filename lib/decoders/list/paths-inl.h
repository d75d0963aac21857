// SPDX-License-Identifier: GPL-3.0-or-later
// The metrics of the paths, and the choice of those that survive.
// Highway compiles this once for each target, hence the guard that toggles.
#if defined(JSCC_PATHS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef JSCC_PATHS_INL_H
#undef JSCC_PATHS_INL_H
#else
#define JSCC_PATHS_INL_H
#endif

#include "decoders/list/llr-inl.h"
#include "decoders/list/sort-inl.h"

#include <cstring>
#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

/*!
 * At a split, a path's likelier child is a *holder*, which inherits its place, and the other one a
 * *challenger*. At most splits no challenger beats any holder.
 *
 * Metrics count from a recent best one of their list. Each lane also sums some of the metrics that
 * its list has dropped.
 */
template <typename Layout>
class path_list
{
public:
    static constexpr size_t row_count = 9;

    path_list(const Layout& lanes, size_t size)
        : d_lanes(lanes), d_size(size), d_rows(row_count * lanes.stride()),
          d_births(lanes.width() + 1), d_dying(lanes.group() + 1), d_rising(lanes.group() + 1)
    {
    }

    lane* metrics() const { return row(0); }
    //! All ones in the lanes that hold no path.
    lane* vacant() const { return row(1); }
    //! Rows for the arguments of split(), where they do not fit in registers.
    lane* spare(size_t i) const { return row(5 + i); }
    const occupancy& occupied() const { return d_occupied; }

    //! Starts one path in each of the first \p lists lists.
    void start(size_t lists)
    {
        fill_row(d_lanes, metrics(), unlikeliest);
        fill_row(d_lanes, dropped(), unlikeliest);
        fill_row(d_lanes, closest(), unlikeliest);
        fill_row(d_lanes, vacant(), -1);
        for (size_t i = 0; i < lists; ++i)
            metrics()[i * d_lanes.group()] = vacant()[i * d_lanes.group()] = 0;
        d_occupied = { lists, 1 };
        d_origin = 0;
    }

    //! Halves the probability of what was dropped so far, so many times.
    HWY_INLINE void constrain(size_t v, int halvings)
    {
        put(dropped(), v, hn::SaturatedAdd(get(dropped(), v), all(halvings * one_bit)));
    }

    HWY_INLINE void drop(size_t v, vec metric)
    {
        put(dropped(), v, either()(get(dropped(), v), metric));
    }

    /*!
     * Keeps the best children. It takes the holders' metrics, and the \p llr of each decision, and
     * writes all ones to \p decisions where a survivor decided 1. If paths have changed lanes, it
     * calls \p follow with the moves.
     */
    template <typename Follow>
    HWY_INLINE void
    split(const lane* holders, const lane* llr, lane* decisions, const Follow& follow)
    {
        if constexpr (Layout::fixed_width != 0) {
            local_row<Layout> from(nullptr);
            if (HWY_UNLIKELY(d_occupied.paths < d_size)) {
                replace(holders, llr, decisions);
                for (size_t v = 0; v < d_lanes.vectors(); ++v)
                    put(row(4), v, lane_numbers(v));
                for (size_t i = 0; i < d_birth_count; ++i)
                    row(4)[d_births[i].to] = static_cast<lane>(d_births[i].from);
                copy_row(d_lanes, from, row(4));
            } else if (!sort(holders, llr, decisions, from)) {
                return;
            }
            follow(typename Layout::moves(from));
        } else {
            replace(holders, llr, decisions);
            if (d_birth_count != 0)
                follow(typename Layout::moves{ d_births.data(), d_births.data() + d_birth_count,
                                               d_lanes.stride() });
        }
    }

    //! Whether the list is full, and none of \p challengers beats any of \p holders. For one list.
    HWY_INLINE bool holds(const lane* holders, const lane* challengers) const
    {
        const vec best = across_list(d_lanes, 0, lesser(),
                                     [&](size_t v) HWY_ATTR { return get(challengers, v); });
        return d_occupied.paths == d_size && hn::AllFalse(d16, hn::Lt(best, worst(holders, 0)));
    }

    //! Makes the best metric of each list 0. Call it every few steps.
    HWY_INLINE void normalise()
    {
        for (size_t first = 0; first < d_lanes.vectors(); first += d_lanes.span()) {
            const vec best = across_list(d_lanes, first, lesser(),
                                         [&](size_t v) HWY_ATTR { return get(metrics(), v); });
            for (size_t v = first; v < first + d_lanes.span(); ++v) {
                put(metrics(), v, vacate(v, hn::Sub(get(metrics(), v), best)));
                const vec sum = get(dropped(), v);
                put(dropped(), v,
                    hn::IfThenElse(hn::Gt(sum, all(negligible)), all(unlikeliest),
                                   hn::SaturatedSub(sum, best)));
                put(closest(), v, hn::Min(get(closest(), v), get(dropped(), v)));
            }
            d_origin += hn::GetLane(best);
        }
    }

    //! \p metric, but for the lanes of vector \p v that hold no path.
    HWY_INLINE vec vacate(size_t v, vec metric) const
    {
        return hn::Max(metric, shift_down(get(vacant(), v), 1));
    }

    size_t best(size_t list) const
    {
        const lane* first = metrics() + list * d_lanes.group();
        return std::min_element(first, first + d_occupied.paths) - metrics();
    }

    //! In nats, if the row holds one list.
    double whole_metric(size_t path) const { return (d_origin + metrics()[path]) / one_nat; }

    //! The metric of all that a list has dropped, less that of its best path, in nats.
    double dropped_metric(size_t list) const
    {
        return sum_of_lanes(dropped(), list) - metrics()[best(list)] / one_nat;
    }

    //! ln of the highest odds that all that was dropped has had against the best path.
    double peak_log_odds(size_t list) const { return -sum_of_lanes(closest(), list); }

    //! For a row of lists that are copied whole: makes the first \p lists like the first.
    void occupy(size_t lists)
    {
        for (; d_occupied.lists < lists; ++d_occupied.lists)
            std::copy_n(vacant(), d_lanes.group(), vacant() + d_occupied.lists * d_lanes.group());
    }

private:
    //! A dropped metric beyond this stands for none, and stays so.
    static constexpr int negligible = 30000;

    lane* row(size_t i) const { return d_rows + i * d_lanes.stride(); }
    lane* dropped() const { return row(2); }
    //! The least that dropped() has been, just after normalise().
    lane* closest() const { return row(8); }
    lane* losers() const { return row(3); }

    //! The metric, in nats, of any of a list's lanes in a row of metrics.
    double sum_of_lanes(const lane* metrics, size_t list) const
    {
        const lane *first = metrics + list * d_lanes.group(), *last = first + d_lanes.group();
        const int least = *std::min_element(first, last);
        if (least > negligible)
            return HUGE_VAL;
        if (d_lanes.group() == 1)
            return least / one_nat;
        float sum = 0;
        for (; first != last; ++first)
            if (*first < least + 12 * one_bit)
                sum += std::exp2(static_cast<float>(least - *first) / one_bit);
        return least / one_nat - std::log(sum);
    }

    HWY_INLINE vec worst(const lane* holders, size_t first) const
    {
        return across_list(d_lanes, first, greater(), [&](size_t v) HWY_ATTR {
            return hn::AndNot(get(vacant(), v), get(holders, v));
        });
    }

    /*!
     * For full short lists. With the holders sorted from the worst and the challengers from the
     * best, the better of each pair are the best of all. Returns whether anything changed.
     *
     * A key is a metric in 11 bits, above its lane's number. Only the order of those from the best
     * challenger on matters, so it counts from there, in 1/32 bit. Vacant lanes stay at the end.
     */
    HWY_INLINE bool sort(const lane* holders, const lane* llr, lane* decisions, lane* from)
    {
        constexpr size_t vectors = Layout::vectors(), span = Layout::span();
        constexpr int lane_bits = 5, lane_mask = 31, coarseness = 2, top = 2047;
        vec challengers[vectors], base[vectors], changes[vectors], any = hn::Zero(d16);
        for (size_t v = 0; v < vectors; ++v)
            challengers[v] = hn::SaturatedAdd(get(holders, v), hn::Abs(get(llr, v)));
        for (size_t v = 0; v < vectors; v += span) {
            base[v] = across_list(d_lanes, v, lesser(),
                                  [&](size_t i) HWY_ATTR { return challengers[i]; });
            changes[v] = hn::VecFromMask(d16, hn::Lt(base[v], worst(holders, v)));
            any = hn::Or(any, changes[v]);
        }
        if (hn::AllFalse(d16, hn::MaskFromVec(any))) {
            for (size_t v = 0; v < vectors; ++v) {
                put(metrics(), v, get(holders, v));
                put(decisions, v, ones_where_negative(get(llr, v)));
                drop(v, challengers[v]);
            }
            return false;
        }

        // The sign bit's offset makes signed keys order as unsigned ones.
        const auto key = [&](size_t v, vec metric, int inverted) HWY_ATTR {
            const vec over = as_signed(
                hn::SaturatedSub(as_unsigned(metric), as_unsigned(base[v / span * span])));
            const vec rank = hn::Min(hn::ShiftRight<coarseness>(over), all(top));
            return hn::Xor(shift_up(rank, lane_bits),
                           hn::Or(lane_numbers(v), all(INT16_MIN ^ inverted << lane_bits)));
        };
        vec falling[vectors], rising[vectors];
        for (size_t v = 0; v < vectors; ++v) {
            falling[v] = key(v, hn::AndNot(get(vacant(), v), get(holders, v)), top);
            rising[v] = key(v, challengers[v], 0);
        }
        sort_groups<Layout::fixed_width>(falling, rising, d_lanes.group());

        vec replaced[vectors];
        for (size_t v = 0; v < vectors; ++v) {
            const vec holder = hn::Not(hn::ShiftRight<lane_bits>(falling[v]));
            const vec challenger = hn::ShiftRight<lane_bits>(rising[v]);
            const auto wins = hn::Lt(challenger, holder);
            replaced[v] = hn::VecFromMask(d16, wins);
            vec source = hn::And(hn::IfThenElse(wins, rising[v], falling[v]), all(lane_mask));
            const vec rank = hn::Add(hn::Max(holder, challenger), all((top + 1) / 2));
            vec loser = hn::SaturatedAdd(base[v / span * span], hn::ShiftLeft<coarseness>(rank));
            if constexpr (Layout::shared) { // a list's result must not depend on its neighbours
                const auto changed = hn::MaskFromVec(changes[v / span * span]);
                source = hn::IfThenElse(changed, source, lane_numbers(v));
                loser = hn::IfThenElse(changed, loser, challengers[v]);
            }
            put(from, v, source);
            drop(v, loser);
        }
        const typename Layout::moves moves(from);
        for (size_t v = 0; v < vectors; ++v) {
            const vec gap = moves.pick(llr, v);
            put(metrics(), v,
                hn::SaturatedAdd(moves.pick(holders, v), hn::And(replaced[v], hn::Abs(gap))));
            put(decisions, v, hn::Xor(ones_where_negative(gap), replaced[v]));
        }
        return true;
    }

    //! For long lists, and any that are still growing. Leaves the moves in d_births.
    HWY_INLINE void replace(const lane* holders, const lane* llr, lane* decisions)
    {
        for (size_t v = 0; v < d_lanes.vectors(); ++v) {
            put(metrics(), v, get(holders, v));
            put(losers(), v, hn::SaturatedAdd(get(holders, v), hn::Abs(get(llr, v))));
            put(chosen(), v, ones_where_negative(get(llr, v)));
        }
        find_births();
        for (size_t v = 0; v < d_lanes.vectors(); ++v)
            drop(v, get(losers(), v));
        if constexpr (Layout::fixed_width != 0)
            copy_row(d_lanes, decisions, chosen());
    }

    lane* chosen() const { return spare(2); }

    HWY_NOINLINE void find_births()
    {
        d_birth_count = 0;
        const size_t paths = std::min(2 * d_occupied.paths, d_size);
        for (size_t list = 0; list < d_occupied.lists; ++list) {
            if (d_occupied.paths < d_size)
                grow(list * d_lanes.group(), paths);
            else if constexpr (Layout::fixed_width == 0)
                contest(list * d_lanes.group());
        }
        d_occupied.paths = paths;
    }

    HWY_INLINE void give_birth(uint32_t to, uint32_t from)
    {
        std::swap(metrics()[to], losers()[from]);
        chosen()[to] = static_cast<lane>(~chosen()[from]);
        d_births[d_birth_count++] = { to, from };
    }

    //! Extends the list that starts at lane \p first to so many \p paths.
    void grow(uint32_t first, size_t paths)
    {
        const size_t before = d_occupied.paths;
        uint32_t *const rising = d_rising.data(), *const dying = d_dying.data();
        std::iota(rising, rising + before, first);
        size_t count = paths - before;
        std::iota(dying, dying + count, first + before);
        std::fill_n(vacant() + first + before, count, 0);
        if (count < before) {
            uint32_t* const held = dying + count;
            std::iota(held, held + before, first);
            std::stable_sort(rising, rising + before,
                             [&](uint32_t a, uint32_t b) { return losers()[a] < losers()[b]; });
            std::stable_sort(held, held + before,
                             [&](uint32_t a, uint32_t b) { return metrics()[a] > metrics()[b]; });
            while (count < before && losers()[rising[count]] < metrics()[dying[count]])
                ++count;
        }
        for (size_t i = 0; i < count; ++i)
            give_birth(dying[i], rising[i]);
    }

    //! Bisects for the metric that as many children reach as the list that starts here can hold.
    HWY_INLINE void contest(uint32_t first)
    {
        const size_t start = first / vector_lanes, end = start + d_lanes.span();
        const lane *const holders = metrics(), *const challengers = losers(),
                          *const empty = vacant();
        int low = hn::GetLane(across_list(d_lanes, start, lesser(),
                                          [&](size_t v) HWY_ATTR { return get(challengers, v); }));
        int high = hn::GetLane(worst(holders, start));
        if (low >= high)
            return;
        // Too few reach `low`, and too many `high`, unless the two are equal.
        for (--low; high - low > 1;) {
            const int middle = (low + high) >> 1;
            vec holders_over = hn::Zero(d16), challengers_over = holders_over;
            for (size_t v = start; v < end; ++v) {
                holders_over = hn::Sub(holders_over,
                                       hn::VecFromMask(d16, hn::Gt(get(holders, v), all(middle))));
                challengers_over =
                    hn::Sub(challengers_over,
                            hn::VecFromMask(d16, hn::Gt(get(challengers, v), all(middle))));
            }
            const size_t kept =
                2 * d_lanes.group() -
                hn::GetLane(across_lanes(hn::Add(holders_over, challengers_over), vector_lanes,
                                         [](vec a, vec b) HWY_ATTR { return hn::Add(a, b); }));
            low = kept <= d_size ? middle : low;
            high = kept >= d_size ? middle : high;
        }
        uint32_t *const rising = d_rising.data(), *const dying = d_dying.data();
        size_t born = find(start, end, rising, SIZE_MAX, [&](size_t v) HWY_ATTR {
            return hn::Lt(get(challengers, v), all(low + 1));
        });
        size_t dead = find(start, end, dying, SIZE_MAX, [&](size_t v) HWY_ATTR {
            return hn::Gt(hn::AndNot(get(empty, v), get(holders, v)), all(high));
        });
        // Those that tie at the limit make up the difference. Vacant lanes come last.
        if (born < dead)
            born += find(start, end, rising + born, dead - born,
                         [&](size_t v) HWY_ATTR { return hn::Eq(get(challengers, v), all(high)); });
        else if (dead < born)
            dead += find(start, end, dying + dead, born - dead,
                         [&](size_t v) HWY_ATTR { return hn::Eq(get(holders, v), all(high)); });
        for (size_t i = 0; i < std::min(born, dead); ++i)
            give_birth(dying[i], rising[i]);
    }

    //! Writes the numbers of the first lanes that pass a test, up to \p most, and returns their
    //! count.
    template <typename Test>
    static HWY_INLINE size_t
    find(size_t start, size_t end, uint32_t* numbers, size_t most, const Test& passes)
    {
        constexpr size_t per_word = 64 / vector_lanes;
        size_t count = 0;
        for (size_t first = start; first < end && count < most; first += per_word) {
            uint64_t found = 0;
            for (size_t v = first; v < std::min(end, first + per_word); ++v) {
                uint8_t bits[8] = {};
                hn::StoreMaskBits(d16, passes(v), bits);
                uint32_t mask = 0;
                std::memcpy(&mask, bits, sizeof mask);
                found |= uint64_t{ mask } << (v - first) * vector_lanes;
            }
            for (; found != 0 && count < most; found &= found - 1)
                numbers[count++] = first * vector_lanes + __builtin_ctzll(found);
        }
        return count;
    }

    Layout d_lanes;
    size_t d_size;
    lane_buffer d_rows;
    occupancy d_occupied;
    double d_origin = 0; //!< all that normalise() has taken off
    std::vector<birth> d_births;
    size_t d_birth_count = 0;
    std::vector<uint32_t> d_dying, d_rising;
};

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
