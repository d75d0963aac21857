// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/timing.h"

#include "modem/bpsk.h"

namespace gr::jscc::modem {
namespace {

// The priors, which keep the equations regular. The detector places a symbol to within a quarter,
// and two crystals of ±50 ppm differ by about 70.
constexpr double delay_deviation = 0.3;
constexpr double clock_deviation = 70e-6;

// Of the raised cosine g with our roll-off: −g″(0), and Σ g′(n)² over the symbols.
constexpr double pulse_curvature = 3.519;
constexpr double pulse_slopes = 1.792;

/*!
 * The share of a known symbol's Fisher information that an unknown one has. Each counts by its own
 * Es/N0, or the doubtful symbols in a fade would make the step overshoot for all the strong ones.
 */
double unknown_share(const std::vector<float>& soft,
                     const std::vector<float>& known,
                     const std::vector<float>& esn0s)
{
    double sure = 0, self_noise = 0, total = 1e-30;
    for (size_t n = 0; n < soft.size(); n++)
        if (known[n] == 0) {
            sure += esn0s[n] * soft[n] * soft[n];
            self_noise += esn0s[n] * (1 - soft[n] * soft[n]) * 2 * esn0s[n];
            total += esn0s[n];
        }
    // Uncertain neighbours add self-noise. The bound keeps the step from overshooting.
    return std::max(sure - self_noise * pulse_slopes / pulse_curvature, sure / 2) / total;
}

} // namespace

timing_error estimate_timing(const std::vector<sample>& symbols,
                             const std::vector<sample>& slopes,
                             const std::vector<float>& known,
                             const channel_estimate& channel,
                             double clock_error)
{
    std::vector<float> soft(symbols.size());
    for (size_t n = 0; n < soft.size(); n++)
        soft[n] = soft_decision(product(symbols[n], channel.weights[n]).real(), known[n]);
    const double share = unknown_share(soft, known, channel.esn0s);

    // The normal equations: the information's moments in n, and the score's.
    const double clock_prior = 1 / (clock_deviation * clock_deviation);
    double information_0 = 1 / (delay_deviation * delay_deviation), information_1 = 0,
           information_2 = clock_prior;
    double score_0 = 0, score_1 = -clock_error * clock_prior;
    for (size_t n = 0; n < soft.size(); n++) {
        const double information =
            2 * pulse_curvature * channel.esn0s[n] * (known[n] != 0 ? 1 : share);
        const double score = soft[n] * product(slopes[n], channel.weights[n]).real();
        information_0 += information;
        information_1 += information * n;
        information_2 += information * n * n;
        score_0 += score;
        score_1 += score * n;
    }
    const double determinant = information_0 * information_2 - information_1 * information_1;
    const double delay = (information_2 * score_0 - information_1 * score_1) / determinant;
    const double change = (information_0 * score_1 - information_1 * score_0) / determinant;
    if (!std::isfinite(delay + change))
        return {};
    return { std::clamp(delay, -delay_deviation, delay_deviation),
             std::clamp(clock_error + change, -max_clock_error, max_clock_error) - clock_error };
}

} // namespace gr::jscc::modem
