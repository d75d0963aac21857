// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frequency.h"

#include <optional>

namespace gr::jscc::modem {
namespace {

constexpr size_t block_cells = 256 / cell_length;
constexpr long fft_length = 4 * block_cells; //!< So the squared term's peak is two bins wide.
constexpr long bin_count = fft_length / 2;   //!< The squared term has twice the frequency.
constexpr double bin_width = 1.0 / (fft_length * cell_length);

// The path's prior, in nats. A block at −6 dB gives its true frequency about 10 more than others.
constexpr float step_deviation = 1.5; // bins
constexpr long longest_step = 7;      // bins
constexpr float jump_cost = 14;
//! A step this far from the usual one, in bins, starts a new leg.
constexpr double jump_size = 3.5;
//! In nats. A cut adds four parameters, with which chance gains this much once in 10^5.
constexpr float cut_cost = 15;
//! In nats. It is about the logarithm of the number of drifts that a header can tell apart.
constexpr float drift_cost = 3;

//! Beyond this, a line through the path would miss by more than fit_chirp() reaches.
constexpr size_t max_leg_blocks = 32;
//! From this length on, the symbols tell more of the drift than its limits do.
constexpr size_t long_leg_blocks = 6;
//! The deviation of a block's frequency: at −6 dB, and under fast fading.
constexpr double steady_deviation = 4e-4, fading_deviation = 3e-3;
//! That of the drift which a fit to the preamble leaves, at −6 dB.
constexpr double drift_deviation = 5e-6;

struct block {
    size_t begin = 0, end = 0; //!< In cells.
    double frequency = 0;

    double time() const { return cell_time((begin + end - 1) / 2.0); }
};
using block_range = std::pair<const block*, const block*>;

//! The Viterbi algorithm. Returns a bin for each block.
std::vector<long> best_path(const std::vector<std::vector<float>>& scores)
{
    std::vector<std::vector<float>> totals{ scores[0] };
    const auto step_cost = [](long step) {
        return step * step / (2 * step_deviation * step_deviation);
    };
    const auto top = [](const std::vector<float>& row) {
        return std::max_element(row.begin(), row.end()) - row.begin();
    };
    for (size_t k = 1; k < scores.size(); k++) {
        const std::vector<float>& before = totals.back();
        std::vector<float> now(bin_count, before[top(before)] - jump_cost);
        for (long step = -longest_step; step <= longest_step; step++)
            for (long bin = std::max(0L, step); bin < bin_count + std::min(0L, step); bin++)
                now[bin] = std::max(now[bin], before[bin - step] - step_cost(step));
        for (long bin = 0; bin < bin_count; bin++)
            now[bin] += scores[k][bin];
        totals.push_back(std::move(now));
    }

    std::vector<long> path(scores.size());
    path.back() = top(totals.back());
    for (size_t k = path.size() - 1; k-- > 0;) {
        for (long bin = 0; bin < bin_count; bin++)
            totals[k][bin] -= std::min(step_cost(bin - path[k + 1]), jump_cost);
        path[k] = top(totals[k]);
    }
    return path;
}

//! The frequency of the peak at or beside \p bin.
double peak_frequency(const std::vector<float>& scores, long bin)
{
    bin = std::clamp(bin, 2L, bin_count - 3);
    const float* top = std::max_element(&scores[bin - 1], &scores[bin + 2]);
    const float curvature = 2 * top[0] - top[-1] - top[1];
    const float between = curvature > 0 ? (top[1] - top[-1]) / (2 * curvature) : 0;
    const long from_centre = top - &scores[bin_count / 2];
    return (static_cast<double>(from_centre) + std::clamp(between, -0.5F, 0.5F)) * bin_width;
}

/*!
 * A line through blocks whose frequencies have this \p deviation, by least squares with Huber's
 * weights. The drift has a normal prior.
 */
chirp fit_line(block_range blocks, double deviation, double prior_drift, double prior_deviation)
{
    chirp line;
    for (int round = 0; round < 3; round++) {
        double weights = 0, t = 0, f = 0, tt = 0, tf = 0;
        for (const block* b = blocks.first; b != blocks.second; b++) {
            const double miss = round ? std::abs(b->frequency - line.frequency_at(b->time())) : 0;
            const double weight = 2 * deviation / std::max(miss, 2 * deviation);
            weights += weight;
            t += weight * b->time();
            f += weight * b->frequency;
            tt += weight * b->time() * b->time();
            tf += weight * b->time() * b->frequency;
        }
        const double prior = std::pow(deviation / prior_deviation, 2);
        line.drift = (tf - t * f / weights + prior * prior_drift) / (tt - t * t / weights + prior);
        line.frequency = (f - line.drift * t) / weights;
    }
    return line;
}

//! Cuts a path into legs, and fits them.
class leg_fitter
{
public:
    leg_fitter(const std::vector<phase_evidence>& cells, const drift_limits& limits)
        : d_cells(cells), d_limits(limits)
    {
    }

    std::vector<chirp_fit> fit_all(const std::vector<block>& blocks)
    {
        // The frequency so far may be right already, where the path strays.
        std::optional<chirp_fit> unchanged;
        if (blocks.size() <= max_leg_blocks)
            unchanged = fit(0, d_cells.size(), {});

        std::vector<double> steps;
        for (size_t k = 1; k < blocks.size(); k++)
            steps.push_back(blocks[k].frequency - blocks[k - 1].frequency);
        std::vector<double> sorted = steps;
        sorted.push_back(0); // which settles a tie for the drift so far
        std::sort(sorted.begin(), sorted.end());
        const double usual = (sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2;
        for (size_t first = 0, k = 1; k <= blocks.size(); k++)
            if (k == blocks.size() || std::abs(steps[k - 1] - usual) > jump_size * bin_width) {
                add_between_jumps({ &blocks[first], blocks.data() + k });
                first = k;
            }
        join_legs();
        float total = cut_cost;
        for (const chirp_fit& leg : d_legs)
            total += leg.log_likelihood - cut_cost;
        if (unchanged && unchanged->log_likelihood + (d_legs.size() == 1 ? drift_cost : 0) >= total)
            return { *unchanged };
        for (size_t i = 1; i < d_legs.size(); i++)
            place_border(d_legs[i - 1], d_legs[i]);
        return std::move(d_legs);
    }

private:
    static chirp line_through(block_range blocks)
    {
        return fit_line(blocks, steady_deviation, 0, drift_deviation);
    }

    /*!
     * The fit near \p guess. Most carriers hardly drift, so a short leg has none unless that fits
     * clearly worse.
     */
    chirp_fit fit(size_t begin, size_t end, const chirp& guess) const
    {
        if (end - begin >= long_leg_blocks * block_cells)
            return fit_chirp(d_cells, begin, end, guess, {});
        const double none = (d_limits.lowest + d_limits.highest) / 2;
        const chirp_fit level = fit_chirp(d_cells, begin, end, guess, { none, none });
        const chirp_fit drifting = fit_chirp(d_cells, begin, end, guess, d_limits);
        return drifting.log_likelihood > level.log_likelihood + drift_cost ? drifting : level;
    }

    chirp_fit fit(block_range blocks) const
    {
        return fit(blocks.first->begin, blocks.second[-1].end, line_through(blocks));
    }

    //! Undoes the cuts where the path jumped only by chance.
    void join_legs()
    {
        std::vector<chirp_fit> joined;
        for (const chirp_fit& leg : d_legs) {
            if (!joined.empty() && leg.end - joined.back().begin <= max_leg_blocks * block_cells) {
                chirp_fit& last = joined.back();
                const chirp_fit& surer = last.log_likelihood > leg.log_likelihood ? last : leg;
                const chirp_fit both = fit(last.begin, leg.end, surer.carrier);
                if (both.log_likelihood + cut_cost > last.log_likelihood + leg.log_likelihood) {
                    last = both;
                    continue;
                }
            }
            joined.push_back(leg);
        }
        d_legs = std::move(joined);
    }

    void add_between_jumps(block_range blocks)
    {
        const size_t count = blocks.second - blocks.first;
        const size_t parts = (count + max_leg_blocks - 1) / max_leg_blocks;
        for (size_t i = 0; i < parts; i++) {
            const block_range part{ blocks.first + i * count / parts,
                                    blocks.first + (i + 1) * count / parts };
            add(part, fit(part));
        }
    }

    static double squared_miss(block_range blocks)
    {
        const chirp line = line_through(blocks);
        double sum = 0;
        for (const block* b = blocks.first; b != blocks.second; b++)
            sum += std::pow(b->frequency - line.frequency_at(b->time()), 2);
        return sum;
    }

    //! Adds \p whole, or its two parts if they fit much better.
    void add(block_range blocks, const chirp_fit& whole)
    {
        const block* cut = nullptr;
        double least = HUGE_VAL;
        for (const block* b = blocks.first + 1; b != blocks.second; b++)
            if (const double miss =
                    squared_miss({ blocks.first, b }) + squared_miss({ b, blocks.second });
                miss < least) {
                least = miss;
                cut = b;
            }
        if (cut) {
            const chirp_fit before = fit({ blocks.first, cut }),
                            after = fit({ cut, blocks.second });
            if (before.log_likelihood + after.log_likelihood > whole.log_likelihood + cut_cost) {
                add({ blocks.first, cut }, before);
                return add({ cut, blocks.second }, after);
            }
        }
        d_legs.push_back(whole);
    }

    //! Moves the border between two legs to the likeliest cell within a block of it.
    void place_border(chirp_fit& a, chirp_fit& b) const
    {
        const auto score = [&](const chirp_fit& leg, size_t cell) {
            return d_cells[cell].at(
                product(leg.rotation, phasor(-leg.carrier.cycles_at(cell_time(cell)))));
        };
        const size_t first = a.end - std::min(block_cells, a.end - a.begin - 1);
        const size_t last = b.begin + std::min(block_cells, b.end - b.begin - 1);
        float gain = 0, best = 0;
        a.end = first;
        for (size_t cell = first; cell < last; cell++)
            if ((gain += score(a, cell) - score(b, cell)) > best) {
                best = gain;
                a.end = cell + 1;
            }
        b.begin = a.end;
    }

    const std::vector<phase_evidence>& d_cells;
    drift_limits d_limits;
    std::vector<chirp_fit> d_legs;
};

//! The longest leg's drift, if that is long enough to tell, through the mean frequency.
chirp trend_of(const std::vector<chirp_fit>& legs, const chirp& otherwise)
{
    const auto size = [](const chirp_fit& leg) { return leg.end - leg.begin; };
    const chirp_fit& longest = *std::max_element(
        legs.begin(), legs.end(), [&](const auto& a, const auto& b) { return size(a) < size(b); });
    // Over a few legs of the greatest length, the line through them all is the better one.
    if (legs.size() > 1 &&
        (size(longest) < 3 * block_cells || legs.back().end > 2 * max_leg_blocks * block_cells))
        return otherwise;
    chirp trend{ 0, longest.carrier.drift };
    for (const chirp_fit& leg : legs) {
        const double centre = cell_time((leg.begin + leg.end - 1) / 2.0);
        trend.frequency +=
            (leg.carrier.frequency_at(centre) - trend.drift * centre) * size(leg) / legs.back().end;
    }
    return trend;
}

} // namespace

std::vector<sample> frequency_track::rotations(size_t symbols) const
{
    std::vector<sample> result(symbols);
    for (const chirp_fit& leg : legs) {
        const size_t first = leg.begin * cell_length,
                     count = std::min(leg.end * cell_length, symbols) - first;
        std::fill_n(&result[first], count, leg.rotation);
        mix_down(&result[first], count, leg.carrier, first);
    }
    return result;
}

frequency_tracker::frequency_tracker() : d_fft(fft_length) {}

//! The bound on each frequency's log-likelihood, from the lowest frequency up.
std::vector<float> frequency_tracker::block_scores(const phase_evidence* cells, size_t count)
{
    std::vector<float> scores(bin_count);
    for (const long harmonic : { 1, 2 }) {
        std::fill_n(d_fft.get_inbuf(), fft_length, 0);
        for (size_t i = 0; i < count; i++)
            d_fft.get_inbuf()[i] = harmonic == 1 ? cells[i].known : cells[i].squared;
        d_fft.execute();
        for (long bin = 0; bin < bin_count; bin++)
            scores[bin] += std::sqrt(std::norm(
                d_fft.get_outbuf()[(harmonic * (bin - bin_count / 2) + fft_length) % fft_length]));
    }
    return scores;
}

frequency_track frequency_tracker::track(const std::vector<sample>& r,
                                         const std::vector<float>& known,
                                         const drift_limits& limits)
{
    const std::vector<phase_evidence> cells = gather_evidence(r, known, cell_length);
    std::vector<block> blocks(std::max<size_t>((cells.size() + block_cells / 2) / block_cells, 1));
    std::vector<std::vector<float>> scores;
    for (size_t k = 0; k < blocks.size(); k++) {
        blocks[k] = { k * cells.size() / blocks.size(), (k + 1) * cells.size() / blocks.size() };
        scores.push_back(block_scores(&cells[blocks[k].begin], blocks[k].end - blocks[k].begin));
    }
    const std::vector<long> path = best_path(scores);
    for (size_t k = 0; k < blocks.size(); k++)
        blocks[k].frequency = peak_frequency(scores[k], path[k]);

    frequency_track result;
    result.legs = leg_fitter(cells, limits).fit_all(blocks);
    // The limits are taken as 2.5 deviations to each side.
    result.centre_line =
        fit_line({ blocks.data(), blocks.data() + blocks.size() }, fading_deviation,
                 (limits.lowest + limits.highest) / 2,
                 std::max((limits.highest - limits.lowest) / 5, drift_deviation / 10));
    if (blocks.size() >= long_leg_blocks &&
        blocks.size() <= max_leg_blocks) // a direct path is steady
        result.centre_line = fit_chirp(cells, 0, cells.size(), result.centre_line, {}).carrier;
    result.trend = trend_of(result.legs, result.centre_line);
    return result;
}

} // namespace gr::jscc::modem
