// SPDX-License-Identifier: GPL-3.0-or-later
// The Kalman filter and smoother for a fading gain of mean power 1.
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace gr::jscc::modem {

//! A circular complex normal distribution.
struct gain_belief {
    std::complex<double> mean;
    double variance = 1;
};

//! A normal likelihood of the gain, in information form, so that it may say nothing.
struct gain_measurement {
    double precision = 0;
    std::complex<double> information; //!< The precision times the measured gain.
};

struct fading_model {
    double doppler; //!< The scatter's bandwidth to each side, in cycles a step.
    double scatter; //!< Its share of the power. The rest is the direct path's.
};

/*!
 * The state is the scatter at this step and the last, and the direct path. The smoother is the
 * modified Bryson-Frazier one, which inverts no matrix.
 */
class gain_smoother
{
public:
    explicit gain_smoother(const fading_model& model);

    //! The gain at the next step, given the measurements so far.
    gain_belief predict() const;
    //! Takes that step's measurement.
    void update(const gain_measurement& measured);

    //! The gain at each step so far, given the measurements of all the other steps.
    std::vector<gain_belief> leave_one_out() const;

private:
    using row = std::array<double, 3>;
    using matrix = std::array<row, 3>;
    using state = std::array<std::complex<double>, 3>;

    struct step {
        gain_belief predicted;
        row covariance; //!< Of the state with the gain.
        gain_measurement measured;
    };

    double d_a1, d_a2; //!< scatter(k) = a1·scatter(k − 1) + a2·scatter(k − 2) + innovation.
    double d_innovation;
    double d_direct_innovation;
    state d_mean{};
    matrix d_covariance{};
    std::vector<step> d_steps;
};

} // namespace gr::jscc::modem
