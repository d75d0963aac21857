// SPDX-License-Identifier: GPL-3.0-or-later
// With the time τ running from −1/2 to 1/2, a trial adds slope·τ + bend·4τ² cycles to the guess.
#include "modem/chirp_fit.h"

#include <array>
#include <utility>

namespace gr::jscc::modem {
namespace {

constexpr size_t chunk_count = 32;
// Half a step of either loses the squared term at most a tenth.
constexpr double slope_step = 1.0 / 4, bend_step = 1.0 / 8;
constexpr int slope_steps = 10, bend_steps = 5;

struct chunk {
    phase_evidence evidence;
    double time = 0;
};
using chunks = std::array<chunk, chunk_count>;

struct trial {
    double slope = 0;
    double bend = 0;

    sample rotation(double time) const { return phasor(-(slope + 4 * bend * time) * time); }
};

chunks
sum_chunks(const std::vector<phase_evidence>& cells, size_t begin, size_t end, const chirp& guess)
{
    const size_t count = end - begin;
    std::vector<sample> rotations(count, 1);
    mix_down(rotations.data(), count, guess, cell_time(begin), cell_length);
    chunks sums;
    for (size_t k = 0; k < chunk_count; k++) {
        const size_t first = k * count / chunk_count, last = (k + 1) * count / chunk_count;
        for (size_t i = first; i < last; i++)
            sums[k].evidence.add(cells[begin + i], rotations[i]);
        sums[k].time = (first + last) / (2.0 * count) - 0.5;
    }
    return sums;
}

phase_evidence total(const chunks& sums, const trial& change)
{
    phase_evidence all;
    for (const chunk& part : sums)
        all.add(part.evidence, change.rotation(part.time));
    return all;
}

float score(const phase_evidence& all) { return all.at(all.best_rotation()); }

//! A complex number for each chunk, with the parts apart so that the compiler can use SIMD.
struct chunk_row {
    std::array<float, chunk_count> real, imag;

    void set(size_t k, sample value)
    {
        real[k] = value.real();
        imag[k] = value.imag();
    }

    //! Returns the sum, and then multiplies each by its own factor.
    sample sum_and_turn(const chunk_row& factors)
    {
        constexpr size_t lanes = 4;
        std::array<float, lanes> x{}, y{};
        for (size_t k = 0; k < chunk_count; k += lanes)
            for (size_t lane = 0; lane < lanes; lane++) {
                x[lane] += real[k + lane];
                y[lane] += imag[k + lane];
            }
        for (size_t k = 0; k < chunk_count; k++)
            set(k, product({ real[k], imag[k] }, { factors.real[k], factors.imag[k] }));
        return { x[0] + x[1] + x[2] + x[3], y[0] + y[1] + y[2] + y[3] };
    }
};

trial search_grid(const chunks& sums, double least_bend, double most_bend)
{
    chunk_row known, squared, once, twice;
    for (size_t k = 0; k < chunk_count; k++) {
        const sample advance = trial{ slope_step, 0 }.rotation(sums[k].time);
        once.set(k, advance);
        twice.set(k, product(advance, advance));
    }
    trial best;
    float best_score = -HUGE_VALF;
    double last_bend = HUGE_VAL;
    for (int b = -bend_steps; b <= bend_steps; b++) {
        const double bend = std::clamp(b * bend_step, least_bend, most_bend);
        if (bend == std::exchange(last_bend, bend))
            continue;
        for (size_t k = 0; k < chunk_count; k++) {
            phase_evidence first;
            first.add(sums[k].evidence,
                      trial{ -slope_steps * slope_step, bend }.rotation(sums[k].time));
            known.set(k, first.known);
            squared.set(k, first.squared);
        }
        for (int s = -slope_steps; s <= slope_steps; s++) {
            const phase_evidence all{ known.sum_and_turn(once), squared.sum_and_turn(twice) };
            if (all.bound() > best_score && score(all) > best_score) {
                best_score = score(all);
                best = { s * slope_step, bend };
            }
        }
    }
    return best;
}

//! Moves one parameter to the top of the parabola through three scores.
void refine(const chunks& sums, trial& best, double trial::*parameter, double step)
{
    std::array<float, 3> scores;
    for (int i = 0; i < 3; i++) {
        trial moved = best;
        moved.*parameter += (i - 1) * step;
        scores[i] = score(total(sums, moved));
    }
    if (const float curvature = 2 * scores[1] - scores[0] - scores[2]; curvature > 0)
        best.*parameter +=
            step * std::clamp((scores[2] - scores[0]) / (2 * curvature), -1.5F, 1.5F);
}

} // namespace

chirp_fit fit_chirp(const std::vector<phase_evidence>& cells,
                    size_t begin,
                    size_t end,
                    const chirp& guess,
                    const drift_limits& limits)
{
    const double length = (end - begin) * cell_length, centre = cell_time((begin + end - 1) / 2.0);
    const double bend_per_drift = length * length / 8;
    const double least_bend = (limits.lowest - guess.drift) * bend_per_drift;
    const double most_bend = (limits.highest - guess.drift) * bend_per_drift;

    const chunks sums = sum_chunks(cells, begin, end, guess);
    trial best = search_grid(sums, least_bend, most_bend);
    for (const double share : { 0.5, 0.2 }) {
        refine(sums, best, &trial::slope, share * slope_step);
        refine(sums, best, &trial::bend, share * bend_step);
        best.bend = std::clamp(best.bend, least_bend, most_bend);
    }

    const double drift = best.bend / bend_per_drift;
    const chirp change{ best.slope / length - drift * centre, drift };
    const phase_evidence all = total(sums, best);
    return { begin,
             end,
             { guess.frequency + change.frequency, guess.drift + change.drift },
             all.best_rotation() * phasor(change.cycles_at(centre)),
             score(all) };
}

} // namespace gr::jscc::modem
