// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/phase.h"

#include "modem/bpsk.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::jscc::modem {
namespace {

constexpr size_t phase_count = 64;
using phase_table = std::array<float, phase_count>;

/*!
 * The variances of a step that are tried, in squared grid steps. The first is a good crystal's, and
 * the last, 0.3 radians in 32 symbols, is the most that can be followed.
 */
constexpr std::array<float, 5> spreads{ 0.006F, 0.04F, 0.25F, 1.5F, 8.0F };
//! Once the log-likelihood has fallen by this much, faster walks are not tried.
constexpr double hopeless = 5;

const std::array<sample, phase_count>& grid()
{
    static const auto rotations = [] {
        std::array<sample, phase_count> table;
        for (size_t i = 0; i < phase_count; i++)
            table[i] = phasor(-double(i) / phase_count);
        return table;
    }();
    return rotations;
}

sample mean_rotation(const phase_table& belief)
{
    return std::inner_product(grid().begin(), grid().end(), belief.begin(), sample());
}

phase_table likelihood_of(const phase_evidence& segment)
{
    phase_table table;
    std::transform(grid().begin(), grid().end(), table.begin(),
                   [&](sample rotation) { return segment.at(rotation); });
    const float top = *std::max_element(table.begin(), table.end());
    for (float& value : table) // no phase is ruled out, which keeps clear of denormal numbers
        value = value - top > -30 ? std::exp(value - top) : 1e-13F;
    return table;
}

//! One step of a random walk whose variance is \p spread, in squared phase steps.
void diffuse(phase_table& belief, float spread)
{
    const int passes = std::ceil(2 * spread);
    const float side = spread / (2 * passes);
    constexpr float jump = 1e-10F; // to anywhere, as after dropped samples
    for (int pass = 0; pass < passes; pass++) {
        std::array<float, phase_count + 2> ring;
        std::copy(belief.begin(), belief.end(), ring.begin() + 1);
        ring.front() = belief.back();
        ring.back() = belief.front();
        for (size_t i = 0; i < phase_count; i++)
            belief[i] = side * (ring[i] + ring[i + 2]) + (1 - 2 * side) * ring[i + 1] + jump;
    }
}

//! Multiplies and normalises. Returns the sum that it divided by.
float observe(phase_table& belief, const phase_table& likelihood)
{
    float total;
    volk_32f_x2_dot_prod_32f(&total, belief.data(), likelihood.data(), phase_count);
    for (size_t i = 0; i < phase_count; i++)
        belief[i] *= likelihood[i] * (1 / total);
    return total;
}

//! Each segment's phase given the segments before it. Returns the log-likelihood of \p spread.
double filter_forward(const std::vector<phase_table>& likelihoods,
                      float spread,
                      std::vector<phase_table>& beliefs)
{
    phase_table belief;
    belief.fill(1.0F / phase_count);
    beliefs.clear();
    double score = 0;
    for (const phase_table& likelihood : likelihoods) {
        diffuse(belief, spread);
        beliefs.push_back(belief);
        score += std::log(observe(belief, likelihood));
    }
    return score;
}

} // namespace

phase_track track_phase(const std::vector<sample>& r, const std::vector<float>& known)
{
    std::vector<phase_table> likelihoods;
    for (const phase_evidence& segment : gather_evidence(r, known, phase_track::segment_length))
        likelihoods.push_back(likelihood_of(segment));

    std::vector<phase_table> beliefs;
    std::vector<phase_table> trial;
    double best_score = -HUGE_VAL;
    float best_spread = 0;
    for (const float spread : spreads) {
        const double score = filter_forward(likelihoods, spread, trial);
        if (!beliefs.empty() && score < best_score - hopeless)
            break;
        if (beliefs.empty() || score > best_score) {
            best_score = score;
            best_spread = spread;
            beliefs.swap(trial);
        }
    }

    phase_track track;
    track.wander = best_spread * std::pow(2 * pi / phase_count, 2);
    track.rotations.resize(likelihoods.size());
    track.predictions.resize(likelihoods.size());
    phase_table later;
    later.fill(1);
    for (size_t k = likelihoods.size(); k-- > 0;) {
        observe(beliefs[k], later);
        track.predictions[k] = mean_rotation(beliefs[k]);
        observe(beliefs[k], likelihoods[k]);
        track.rotations[k] = mean_rotation(beliefs[k]);
        observe(later, likelihoods[k]);
        diffuse(later, best_spread);
    }
    return track;
}

} // namespace gr::jscc::modem
