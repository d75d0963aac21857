// SPDX-License-Identifier: GPL-3.0-or-later
// Predicts how often a message is lost, so that a ladder can be built without simulating it.
#pragma once

#include "codes/message/rung.h"

namespace gr::jscc {

//! The moments of one BPSK symbol's information density in white noise, in nats.
struct symbol_information {
    explicit symbol_information(double esn0);

    double capacity = 0;
    double dispersion = 0;
    double third_moment = 0;
    double sign_variance = 0; //!< the part of the dispersion that remains once |LLR| is known

    //! The probability that the sum over so many symbols stays below \p nats.
    double shortfall(double symbols, double nats) const;
};

//! The standard deviations that a normal variable exceeds with this probability.
double normal_quantile(double probability);

class loss_model
{
public:
    loss_model(double esn0, double undetected) : d_symbol(esn0), d_undetected(undetected) {}

    const symbol_information& symbol() const { return d_symbol; }

    /*!
     * The share of messages that the default decoder loses.
     *
     * \param bits   −log2 of the message's prior probability on its rung
     * \param share  the part of `undetected` that the decoder grants this rung
     */
    double loss(double bits, size_t channel_length, double share = 1) const;

private:
    symbol_information d_symbol;
    double d_undetected;
};

//! The loss to aim at for a message of so many bits, so that the model's own error is covered.
double aimed_loss(double fer, double bits);

//! The least length from \p least on for which \p enough, which turns true once, is true.
template <typename Enough>
size_t least_length(size_t least, const Enough& enough)
{
    size_t step = 1;
    for (; !enough(least + step - 1); step *= 2)
        least += step;
    for (step /= 2; step > 0; step /= 2)
        if (!enough(least + step - 1))
            least += step;
    return least;
}

} // namespace gr::jscc
