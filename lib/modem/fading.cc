// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fading.h"

#include "modem/bpsk.h"
#include "modem/gain_smoother.h"
#include "modem/levels.h"

#include <utility>

namespace gr::jscc::modem {
namespace {

//! Symbols that share one gain. At a Doppler spread of 0.01 that errs by 26 dB under the signal.
constexpr size_t step_length = 4;
//! In cycles a symbol. Slower fading passes for the slowest, and pilots cannot follow faster.
constexpr std::array<double, 7> dopplers{ 0.00025, 0.0005, 0.001, 0.002, 0.004, 0.008, 0.016 };
//! Rayleigh fading, and Rice factors of 4 and 11 dB.
constexpr std::array<double, 3> scatters{ 1, 0.28, 0.07 };
//! Of expectation propagation: for the levels, and then for the result.
constexpr std::array<int, 2> sweeps{ 1, 3 };
//! So many symbols are enough to choose the model.
constexpr size_t choosing_length = 4096;
//! A symbol this much weaker than the signal was erased. So loud a one is out of reach of floats.
constexpr double silence = 1e-7, loudest = 1e12;

//! Works at the scale where the signal's power is 1.
class fading_fit
{
public:
    fading_fit(const std::vector<sample>& symbols,
               const std::vector<float>& known,
               double signal_power,
               const std::vector<float>& noise_powers)
        : d_received(symbols), d_known(known), d_symbols(symbols.size()), d_noise(symbols.size()),
          d_measurements((symbols.size() + step_length - 1) / step_length)
    {
        set_levels(signal_power, noise_powers, 1);
    }

    channel_fit run()
    {
        // Unknown symbols cannot tell a gain from its negative, and would follow either out of a
        // deep fade. So each round starts from the known symbols alone.
        for (int round = 0; round < 2; round++) {
            if (round > 0)
                update_levels();
            choose_model();
            filter_known(d_model, d_symbols.size());
            smooth();
            for (int sweep = 0; sweep < sweeps[round]; sweep++) {
                remeasure();
                smooth();
            }
        }
        return result();
    }

private:
    size_t end_of(size_t step) const
    {
        return std::min((step + 1) * step_length, d_symbols.size());
    }

    //! \p noise_powers are in units of \p unit.
    void set_levels(double signal_power, const std::vector<float>& noise_powers, double unit)
    {
        d_power = signal_power;
        const double scale = 1 / std::sqrt(d_power);
        for (const stretch& part : steady_stretches(noise_powers)) {
            const double noise = part.mean * unit / d_power;
            const bool erased = !(noise > silence && noise < loudest);
            for (size_t n = part.begin; n < part.end; n++) {
                d_symbols[n] = erased ? 0 : sample(std::complex<double>(d_received[n]) * scale);
                d_noise[n] = erased ? loudest : std::max(noise, 1 / max_esn0);
            }
        }
    }

    /*!
     * Takes a step's symbols into \p belief one by one, adds their log-likelihood to \p score, and
     * returns the measurement that has the same effect.
     *
     * The mean moves by the soft decision. The variance falls as for a known symbol, times the
     * share of the Fisher information that an unknown one keeps. At an Es/N0 of ρ that share starts
     * as 3ρ, and the quadratic term fits it to within 0.03 above.
     */
    gain_measurement
    measure(size_t step, const gain_belief& belief, correlation_sum& sum, double& score) const
    {
        sample mean(belief.mean);
        float variance = belief.variance;
        double spreads = 1, precision = 0;
        for (size_t n = step * step_length; n < end_of(step); n++) {
            const sample y = d_symbols[n];
            const float spread = d_noise[n] + variance, inverse = 1 / spread;
            const float r = 2 * (y.real() * mean.real() + y.imag() * mean.imag()) * inverse;
            const float soft = soft_decision(r, d_known[n]), esn0 = std::norm(mean) * inverse;
            sum.add(r, d_known[n], soft);
            score -= std::norm(y) * inverse + esn0;
            spreads *= spread;

            const float odds = esn0 * (3 + 2 * esn0);
            const float share = d_known[n] != 0 ? 1 : odds / (1 + odds);
            const float left = d_noise[n] + (1 - share) * variance;
            mean += (soft * y - mean) * (variance * inverse);
            variance *= left * inverse;
            precision += share / left;
        }
        score -= std::log(spreads);
        const std::complex<double> moved = std::complex<double>(mean) - belief.mean;
        return { precision, precision * std::complex<double>(mean) +
                                moved / std::max(belief.variance, 1e-12) };
    }

    //! Measures the known ones of the first symbols. Returns the model's log-likelihood.
    double filter_known(const fading_model& model, size_t symbols)
    {
        gain_smoother smoother(model);
        double score = 0;
        for (size_t step = 0; step * step_length < std::min(symbols, d_symbols.size()); step++) {
            gain_measurement measured;
            for (size_t n = step * step_length; n < end_of(step); n++)
                if (d_known[n] != 0) {
                    measured.precision += 1 / d_noise[n];
                    measured.information += d_symbols[n] * (d_known[n] / d_noise[n]);
                }
            if (measured.precision > 0) {
                const gain_belief predicted = smoother.predict();
                const double spread = predicted.variance + 1 / measured.precision;
                score -=
                    std::log(spread) +
                    std::norm(measured.information / measured.precision - predicted.mean) / spread;
            }
            smoother.update(d_measurements[step] = measured);
        }
        return score;
    }

    //! Climbs from the last choice, one parameter at a time.
    void choose_model()
    {
        const auto model_at = [](size_t doppler, size_t scatter) {
            return fading_model{ dopplers[doppler] * step_length, scatters[scatter] };
        };
        std::array<std::array<bool, scatters.size()>, dopplers.size()> tried{};
        double best = -HUGE_VAL;
        const auto improves = [&](size_t doppler, size_t scatter) {
            if (doppler >= dopplers.size() || scatter >= scatters.size() ||
                std::exchange(tried[doppler][scatter], true))
                return false;
            const double score = filter_known(model_at(doppler, scatter), choosing_length);
            if (!(score > best))
                return false;
            best = score;
            d_doppler = doppler;
            d_scatter = scatter;
            return true;
        };
        improves(d_doppler, d_scatter);
        while (improves(d_doppler + 1, d_scatter) || improves(d_doppler - 1, d_scatter) ||
               improves(d_doppler, d_scatter + 1) || improves(d_doppler + 1, d_scatter + 1) ||
               improves(d_doppler, d_scatter - 1)) {
        }
        d_model = model_at(d_doppler, d_scatter);
    }

    void smooth()
    {
        gain_smoother smoother(d_model);
        for (const gain_measurement& measured : d_measurements)
            smoother.update(measured);
        d_beliefs = smoother.leave_one_out();
    }

    //! Returns the log-likelihood of each step given the others, summed.
    double remeasure()
    {
        correlation_sum sum;
        double score = 0;
        for (size_t step = 0; step < d_measurements.size(); step++)
            d_measurements[step] = measure(step, d_beliefs[step], sum, score);
        return score + sum.value();
    }

    //! One round of expectation-maximisation.
    void update_levels()
    {
        std::vector<float> residuals(d_symbols.size());
        double power = 0;
        for (size_t n = 0; n < residuals.size(); n++) {
            const sample y = d_symbols[n], mean(d_beliefs[n / step_length].mean);
            const float variance = d_beliefs[n / step_length].variance,
                        spread = d_noise[n] + variance;
            const float soft =
                soft_decision(2 * product(y, std::conj(mean)).real() / spread, d_known[n]);
            const float miss =
                std::norm(y - soft * mean) + std::abs(1 - soft * soft) * std::norm(mean);
            const float share = d_noise[n] / spread;
            residuals[n] = d_noise[n] < float(loudest) ? share * (share * miss + variance) : 0;
            power += std::norm(mean) + variance;
        }
        power /= residuals.size();
        for (gain_belief& belief : d_beliefs)
            belief = { belief.mean / std::sqrt(power), belief.variance / power };
        set_levels(d_power * power, residuals, d_power);
    }

    channel_fit result()
    {
        channel_fit fit;
        fit.score = remeasure();
        channel_estimate& channel = fit.estimate;
        channel.doppler = dopplers[d_doppler];
        const double scale = 1 / std::sqrt(d_power), log_power = std::log(d_power);
        size_t present = 0;
        for (size_t n = 0; n < d_symbols.size(); n++) {
            const gain_belief& belief = d_beliefs[n / step_length];
            const bool erased = d_noise[n] >= float(loudest);
            const double inverse = erased ? 0 : 1 / (d_noise[n] + belief.variance);
            channel.weights.emplace_back(std::conj(belief.mean) * (2 * inverse * scale));
            channel.esn0s.push_back(std::norm(belief.mean) * inverse);
            channel.esn0 += erased ? 0 : (std::norm(belief.mean) + belief.variance) / d_noise[n];
            present += erased ? 0 : 1;
            fit.score -= log_power;
        }
        channel.esn0 /= std::max<size_t>(present, 1);
        return fit;
    }

    const std::vector<sample>& d_received;
    const std::vector<float>& d_known;
    double d_power = 1;
    std::vector<sample> d_symbols;
    std::vector<float> d_noise;
    size_t d_doppler = dopplers.size() / 2, d_scatter = 0;
    fading_model d_model{};
    std::vector<gain_measurement> d_measurements;
    std::vector<gain_belief> d_beliefs; //!< At each step, from the other steps.
};

} // namespace

channel_fit fit_fading(const std::vector<sample>& symbols,
                       const std::vector<float>& known,
                       double signal_power,
                       const std::vector<float>& noise_powers)
{
    return fading_fit(symbols, known, signal_power, noise_powers).run();
}

} // namespace gr::jscc::modem
