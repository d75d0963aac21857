// SPDX-License-Identifier: GPL-3.0-or-later
// The gain is state[0] + state[2], so the measurement matrix is H = (1, 0, 1).
#include "modem/gain_smoother.h"

#include "modem/sample.h"

#include <algorithm>
#include <cmath>

namespace gr::jscc::modem {
namespace {

// The poles lie at this share of the Doppler spread, with this damping ratio. That gives a flat
// spectrum with raised edges, like Clarke's, and the same mean square frequency.
constexpr double pole_frequency = 0.707;
constexpr double damping = 0.3;
//! The direct path's change of variance in a step, as from a good crystal's phase noise.
constexpr double direct_wander = 2e-5;

} // namespace

gain_smoother::gain_smoother(const fading_model& model)
{
    const double natural = 2 * pi * pole_frequency * model.doppler;
    const double radius = std::exp(-damping * natural);
    d_a1 = 2 * radius * std::cos(natural * std::sqrt(1 - damping * damping));
    d_a2 = -radius * radius;
    // The Yule-Walker equations give the stationary covariances.
    const double lag1 = d_a1 / (1 - d_a2), lag2 = d_a1 * lag1 + d_a2;
    d_innovation = model.scatter * (1 - d_a1 * lag1 - d_a2 * lag2);
    d_direct_innovation = (1 - model.scatter) * direct_wander;
    d_covariance = { { { model.scatter, model.scatter * lag1, 0 },
                       { model.scatter * lag1, model.scatter, 0 },
                       { 0, 0, 1 - model.scatter } } };
}

gain_belief gain_smoother::predict() const
{
    const matrix& p = d_covariance;
    return { d_mean[0] + d_mean[2], p[0][0] + 2 * p[0][2] + p[2][2] };
}

void gain_smoother::update(const gain_measurement& measured)
{
    matrix& p = d_covariance;
    const gain_belief predicted = predict();
    const row c{ p[0][0] + p[0][2], p[1][0] + p[1][2], p[2][0] + p[2][2] };
    d_steps.push_back({ predicted, c, measured });

    const double shrink = 1 / (1 + measured.precision * predicted.variance);
    const std::complex<double> pull =
        (measured.information - measured.precision * predicted.mean) * shrink;
    for (size_t i = 0; i < 3; i++) {
        d_mean[i] += c[i] * pull;
        for (size_t j = 0; j < 3; j++)
            p[i][j] -= c[i] * c[j] * (measured.precision * shrink);
    }

    d_mean = { d_a1 * d_mean[0] + d_a2 * d_mean[1], d_mean[0], d_mean[2] };
    const row next{ d_a1 * p[0][0] + d_a2 * p[1][0], d_a1 * p[0][1] + d_a2 * p[1][1],
                    d_a1 * p[0][2] + d_a2 * p[1][2] };
    p = { { { d_a1 * next[0] + d_a2 * next[1] + d_innovation, next[0], next[2] },
            { next[0], p[0][0], p[0][2] },
            { next[2], p[0][2], p[2][2] + d_direct_innovation } } };
}

std::vector<gain_belief> gain_smoother::leave_one_out() const
{
    // The later measurements' score and information for the state, after this step's update.
    state score{};
    matrix information{};
    std::vector<gain_belief> beliefs(d_steps.size());
    for (size_t k = d_steps.size(); k-- > 0;) {
        const auto& [predicted, c, measured] = d_steps[k];
        const double shrink = 1 / (1 + measured.precision * predicted.variance);
        const double weight = measured.precision * shrink;
        const std::complex<double> pull =
            (measured.information - measured.precision * predicted.mean) * shrink;

        row nc{};
        double cnc = 0;
        std::complex<double> c_score;
        for (size_t i = 0; i < 3; i++) {
            nc[i] = information[i][0] * c[0] + information[i][1] * c[1] + information[i][2] * c[2];
            cnc += c[i] * nc[i];
            c_score += c[i] * score[i];
        }
        // The smoothed gain, divided by this step's own measurement.
        const std::complex<double> mean =
            predicted.mean + predicted.variance * pull + shrink * c_score;
        const double variance = std::max(shrink * (predicted.variance - shrink * cnc), 0.0);
        const double widen = 1 / std::max(1 - measured.precision * variance, 1e-9);
        beliefs[k] = { (mean - variance * measured.information) * widen, variance * widen };

        // Back through the update, whose matrix is I − weight·c·H, and through the transition.
        constexpr row h{ 1, 0, 1 };
        matrix n;
        for (size_t i = 0; i < 3; i++) {
            score[i] += h[i] * (pull - weight * c_score);
            for (size_t j = 0; j < 3; j++)
                n[i][j] = information[i][j] - weight * (h[i] * nc[j] + nc[i] * h[j]) +
                          h[i] * h[j] * weight * (1 + weight * cnc);
        }
        score = { d_a1 * score[0] + score[1], d_a2 * score[0], score[2] };
        for (row& line : n)
            line = { d_a1 * line[0] + line[1], d_a2 * line[0], line[2] };
        for (size_t j = 0; j < 3; j++) {
            information[0][j] = d_a1 * n[0][j] + n[1][j];
            information[1][j] = d_a2 * n[0][j];
            information[2][j] = n[2][j];
        }
    }
    return beliefs;
}

} // namespace gr::jscc::modem
