// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/carrier.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::jscc::modem {
namespace {

constexpr size_t segment_length = 32; // symbols that share one phase
constexpr size_t phase_count = 64;
using phase_table = std::array<float, phase_count>;

//! Unlike the operator, this has no special case for infinities, and so can use SIMD.
sample product(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

//! The log-likelihood of a phase θ is Re(known·e^−iθ + squared·e^−2iθ).
struct evidence {
    sample known;
    sample squared;

    float at(sample turn) const { return product(known + product(squared, turn), turn).real(); }

    float best() const
    {
        // Each term has its own best phase. Weigh the two by their curvatures.
        const float phase = std::arg(known);
        const float gap = std::arg(squared * std::polar(1.0F, -2 * phase)) / 2;
        const float pull = 4 * std::abs(squared);
        return at(std::polar(1.0F, -phase - gap * pull / (pull + std::abs(known) + 1e-9F)));
    }
};

std::vector<evidence>
gather(const std::vector<sample>& symbols, const std::vector<float>& known, levels level)
{
    std::vector<evidence> segments((symbols.size() + segment_length - 1) / segment_length);
    for (size_t n = 0; n < symbols.size(); n++) {
        const sample r = symbols[n] * (level.llr_scale() / 2);
        evidence& segment = segments[n / segment_length];
        if (known[n] != 0)
            segment.known += known[n] * r;
        else // the second harmonic of ln cosh Re(r·e^−iθ), exact for small and for large r
            segment.squared += product(r, r) * (0.25F / std::sqrt(1 + 0.347F * std::norm(r)));
    }
    return segments;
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

//! Each segment's phase given the segments up to it. Returns the log-likelihood of \p spread.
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
        score += std::log(observe(belief, likelihood));
        beliefs.push_back(belief);
    }
    return score;
}

} // namespace

std::vector<float>
soft_symbols(const std::vector<sample>& symbols, const std::vector<float>& known, levels level)
{
    std::vector<float> soft(symbols.size());
    constexpr float limit = 4.9718F;
    const float scale = level.llr_scale() / 2;
    for (size_t n = 0; n < soft.size(); n++) {
        const float x = known[n] != 0 ? known[n] * limit : symbols[n].real() * scale;
        soft[n] = std::clamp(x, -limit, limit);
    }
    for (float& x : soft) { // a continued fraction of tanh: good to 1e-4, and 1 at the limit
        const float s = x * x;
        x *= (135135 + s * (17325 + s * (378 + s))) / (135135 + s * (62370 + s * (3150 + s * 28)));
    }
    return soft;
}

levels
refine_levels(const std::vector<sample>& symbols, const std::vector<float>& known, levels level)
{
    double energy = 0;
    double count = 1e-9;
    for (const sample y : symbols) {
        energy += std::norm(y);
        count += y != sample(); // holes say nothing about the noise
    }
    for (int round = 0; round < 3; round++) { // expectation-maximisation
        const std::vector<float> soft = soft_symbols(symbols, known, level);
        double sum = 0;
        for (size_t n = 0; n < symbols.size(); n++)
            sum += soft[n] * symbols[n].real();
        const double amplitude = std::max(sum / count, 1e-9);
        level.amplitude = amplitude;
        level.noise =
            std::max(energy / count - amplitude * amplitude, 1e-4 * amplitude * amplitude);
    }
    return level;
}

void remove_frequency(std::vector<sample>& items, double frequency)
{
    // A table for one stretch and an exact phase for each: no error builds up in a long burst.
    constexpr size_t stretch = 64;
    std::array<sample, stretch> turns;
    for (size_t i = 0; i < stretch; i++)
        turns[i] = std::polar(1.0, -2 * pi * frequency * i);
    for (size_t start = 0; start < items.size(); start += stretch) {
        const sample phase(std::polar(1.0, -2 * pi * frequency * start));
        const size_t count = std::min(stretch, items.size() - start);
        for (size_t i = 0; i < count; i++)
            items[start + i] = product(items[start + i], product(phase, turns[i]));
    }
}

double estimate_frequency(const std::vector<sample>& symbols,
                          const std::vector<float>& known,
                          levels level)
{
    const std::vector<evidence> segments = gather(symbols, known, level);
    constexpr int reach = 16;
    const double step = 2.0 / reach / symbols.size();
    std::array<float, 2 * reach + 1> scores;
    for (int trial = -reach; trial <= reach; trial++) {
        const sample advance(std::polar(1.0, -2 * pi * trial * step * segment_length));
        sample turn = 1;
        evidence total;
        for (const evidence& segment : segments) {
            total.known += product(segment.known, turn);
            total.squared += product(segment.squared, product(turn, turn));
            turn = product(turn, advance);
        }
        scores[trial + reach] = total.best();
    }
    const float* top = std::max_element(scores.data() + 1, scores.data() + 2 * reach);
    const float curvature = 2 * top[0] - top[-1] - top[1];
    const float between = curvature > 0 ? (top[1] - top[-1]) / (2 * curvature) : 0;
    return (top - scores.data() - reach + std::clamp(between, -1.0F, 1.0F)) * step;
}

std::vector<sample>
track_phase(const std::vector<sample>& symbols, const std::vector<float>& known, levels level)
{
    static const auto turns = [] {
        std::array<sample, phase_count> table;
        for (size_t i = 0; i < phase_count; i++)
            table[i] = std::polar(1.0, -2 * pi * i / phase_count);
        return table;
    }();

    // Above 10 dB the likelihood would be narrower than the grid of phases.
    level.noise = std::max(level.noise, level.amplitude * level.amplitude / 10);
    std::vector<phase_table> likelihoods;
    for (const evidence& segment : gather(symbols, known, level)) {
        phase_table& table = likelihoods.emplace_back();
        std::transform(turns.begin(), turns.end(), table.begin(),
                       [&](sample turn) { return segment.at(turn); });
        const float top = *std::max_element(table.begin(), table.end());
        for (float& value : table)
            value = std::exp(std::max(value - top, -30.0F)); // clear of denormal numbers
    }

    // The forward-backward algorithm, for the rate of wander that explains the symbols best.
    std::vector<phase_table> beliefs;
    std::vector<phase_table> trial;
    double best_score = -HUGE_VAL;
    float best_spread = 0;
    for (const float spread : { 0.006F, 0.04F, 0.25F, 1.5F, 8.0F }) {
        const double score = filter_forward(likelihoods, spread, trial);
        if (!beliefs.empty() && score < best_score - 5)
            break;
        if (beliefs.empty() || score > best_score) {
            best_score = score;
            best_spread = spread;
            beliefs.swap(trial);
        }
    }
    std::vector<sample> factors(likelihoods.size() * segment_length);
    phase_table later;
    later.fill(1);
    for (size_t k = likelihoods.size(); k-- > 0;) {
        // The mean is shorter than 1 where the phase is in doubt, and so weakens those LLRs.
        observe(beliefs[k], later);
        const sample mean =
            std::inner_product(turns.begin(), turns.end(), beliefs[k].begin(), sample());
        std::fill_n(&factors[k * segment_length], segment_length, mean);
        observe(later, likelihoods[k]);
        diffuse(later, best_spread);
    }
    factors.resize(symbols.size());
    return factors;
}

} // namespace gr::jscc::modem
