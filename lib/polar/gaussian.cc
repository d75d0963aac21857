// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/gaussian.h"

#include <cmath>

namespace gr::jscc {

namespace {

//! E[f(L)] for L ~ N(mean, variance), by the trapezoid rule. f is negligible beyond ±reach.
template <typename F>
double expectation(double mean, double variance, double reach, const F& f)
{
    constexpr int points = 400;
    const double sigma = std::sqrt(variance);
    const double low = std::max(mean - 9 * sigma, -reach);
    const double step = std::max(std::min(mean + 9 * sigma, reach) - low, 0.0) / points;
    double sum = 0;
    for (int i = 0; i <= points; ++i) {
        const double l = low + i * step;
        sum += std::exp(-(l - mean) * (l - mean) / (2 * variance)) * f(l);
    }
    return sum * step / std::sqrt(2 * M_PI * variance);
}

/*!
 * t(m) = −ln φ(m), where φ(m) = 1 − E[tanh(L/2)], and its inverse.
 *
 * The usual curve fits fail for small means, which misorders long codes. t runs from m/2 to m/4,
 * so a table on logarithmic axes is accurate everywhere, and extends as a straight line.
 */
class phi_exponent
{
public:
    phi_exponent()
    {
        for (int i = -16 * 20; i <= 16 * 20; ++i) {
            const double m = std::exp(i / 20.0);
            const auto sech = [](double l) { return 1 / std::cosh(l / 2); };
            d_log_mean.push_back(std::log(m));
            d_log_t.push_back(std::log(m / 4 - std::log(expectation(0, 2 * m, 80, sech))));
        }
    }

    double operator()(double mean) const { return look_up(d_log_mean, d_log_t, mean); }
    double inverse(double t) const { return look_up(d_log_t, d_log_mean, t); }

private:
    static double look_up(const std::vector<double>& xs, const std::vector<double>& ys, double at)
    {
        if (at <= 0)
            return 0;
        const double x = std::log(at);
        const auto i = std::upper_bound(xs.begin() + 1, xs.end() - 1, x) - xs.begin();
        return std::exp(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]));
    }

    std::vector<double> d_log_mean, d_log_t;
};

double worse_mean(double a, double b)
{
    static const phi_exponent exponent;
    const double low = exponent(std::min(a, b)), high = exponent(std::max(a, b));
    // 1 − φ multiplies. Each form keeps its precision on its own side.
    return exponent.inverse(low < 1 ? -std::log1p(-std::expm1(-low) * std::expm1(-high))
                                    : low - std::log1p(std::exp(low - high) - std::exp(-high)));
}

} // namespace

double awgn_mean(double esn0) { return 4 * std::pow(10, esn0 / 10); }

double bsc_equivalent_mean(double crossover)
{
    const double entropy =
        -crossover * std::log(crossover) - (1 - crossover) * std::log1p(-crossover);
    const auto loss = [](double l) { return std::log1p(std::exp(-l)); };
    double low = 1e-9, high = 200;
    for (int i = 0; i < 40; ++i) {
        const double mean = std::sqrt(low * high);
        (expectation(mean, 2 * mean, 80, loss) > entropy ? low : high) = mean;
    }
    return low;
}

double gaussian_log_error(double mean)
{
    if (mean < 2000)
        return std::log(std::erfc(std::sqrt(mean) / 2) / 2);
    return -mean / 4 - std::log(M_PI * mean) / 2;
}

std::vector<bit_channel> gaussian_approximation(const std::vector<channel_run<double>>& means)
{
    std::vector<bit_channel> channels;
    polarize(
        means, worse_mean, [](double a, double b) { return a + b; },
        [&](double mean) {
            channels.push_back({ gaussian_log_error(mean), -mean / 4 });
        });
    return channels;
}

} // namespace gr::jscc
