// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/message/loss.h"

#include "codes/message/odds.h"
#include "polar/gaussian.h"

#include <boost/math/special_functions/erf.hpp>

namespace gr::jscc {

namespace {

double normal_tail(double x) { return std::erfc(x / M_SQRT2) / 2; }

} // namespace

double normal_quantile(double probability)
{
    return M_SQRT2 * boost::math::erfc_inv(2 * probability);
}

symbol_information::symbol_information(double esn0)
{
    const double mean = awgn_mean(esn0);
    // The trapezoid rule over ±8 standard deviations of the LLR.
    const auto expect = [&](const auto& f) {
        constexpr double step = 0.05;
        double sum = 0;
        for (int i = -160; i <= 160; ++i)
            sum += std::exp(-i * i * step * step / 2) * f(mean + std::sqrt(2 * mean) * i * step);
        return sum * step / std::sqrt(2 * M_PI);
    };
    const auto density = [](double llr) { return M_LN2 - std::log1p(std::exp(-llr)); };
    capacity = expect(density);
    dispersion = expect([&](double llr) { return std::pow(density(llr) - capacity, 2); });
    third_moment = expect([&](double llr) { return std::pow(density(llr) - capacity, 3); });
    sign_variance = expect([](double llr) { return llr * llr / (2 + 2 * std::cosh(llr)); });
}

double symbol_information::shortfall(double symbols, double nats) const
{
    // The normal approximation, with the Cornish-Fisher correction for skew.
    const double x = (symbols * capacity - nats) / std::sqrt(symbols * dispersion);
    const double skew = -third_moment / std::pow(dispersion, 1.5) / std::sqrt(symbols);
    return normal_tail(x - skew * (x * x - 1) / 6 / std::max(1 + skew * x / 3, 0.5));
}

/*!
 * A message is lost in two ways. The channel may carry too little for any decoder to be sure
 * enough, which follows from the threshold. Or it carries enough, but the list drops the sent path.
 * That is modelled as a second normal tail, which lies further out by `handicap` nats, and is
 * `widening` times as wide.
 *
 * Their constants are a least-error fit to 235 simulated codes, of 20 to 16,400 bits, from −12.5 to
 * 3.5 dB and with losses from 1e-1 to 1e-3. tools/measure_messages.py checks the result.
 */
double loss_model::loss(double bits, size_t channel_length, double share) const
{
    const auto n = static_cast<double>(channel_length);
    const double odds = allowed_error_odds(d_undetected, n * d_symbol.sign_variance);
    const double too_unsure =
        d_symbol.shortfall(n, bits * M_LN2 - std::log(odds * share_alone * share));

    const double size = std::log(std::max(bits, 20.0) / 500), rate = d_symbol.capacity / M_LN2;
    const double unsent = std::log2(static_cast<double>(ceil_power_of_two(channel_length)) / n);
    const double handicap = std::exp(-0.793 + 1.063 * size + 9.379 * rate - 1.422 * std::log(rate) -
                                     9.114 * rate * rate + 0.164 * 4 * unsent * (1 - unsent)) -
                            5.783;
    const double widening = std::exp(0.413 + 0.142 * size);
    // The fit was made at undetected = 1e-4. A stricter threshold moves this tail as well.
    const double stricter = std::max(std::log(1e-4 / (d_undetected * share)), 0.0);
    const double dropped =
        normal_tail((n * d_symbol.capacity - bits * M_LN2 - handicap - stricter) /
                    (widening * std::sqrt(n * d_symbol.dispersion)));
    // Near 1 bit a symbol, a few strong errors make the tail heavier than its skew says.
    return too_unsure * (1 + 0.5 * std::pow(rate, 4)) + dropped;
}

// The fit's error grows with the length, but so does the slope, which makes a margin cheap.
double aimed_loss(double fer, double bits) { return fer / (1 + std::sqrt(bits / 1500)); }

} // namespace gr::jscc
