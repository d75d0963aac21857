// SPDX-License-Identifier: GPL-3.0-or-later
// Construction by density evolution.
#pragma once

#include "polar/polarize.h"

#include <functional>

namespace gr::jscc {

/*!
 * The LLR density of a symmetric channel, as a mixture of BSCs.
 *
 * BSCs with nearly the same LLR are merged, which degrades the channel. So the error
 * probabilities that follow from it are upper bounds, and tight ones.
 */
struct density {
    struct part {
        double mass;
        double crossover; //!< from 0 to 1/2
    };
    std::vector<part> parts;

    //! Crossover 0 is a known bit, and 1/2 an erased one.
    static density bsc(double crossover);
    //! BPSK over AWGN at Es/N0 in dB.
    static density awgn(double esn0);
    //! Any mixture, merged.
    static density mixture(const std::vector<part>& parts);

    //! The channel of the XOR of two bits.
    static density worse(const density& a, const density& b);
    //! The channel of one bit that is seen twice.
    static density better(const density& a, const density& b);

    bit_channel quality() const;
};

//! \p progress, if given, is called with the number of bit channels done.
std::vector<bit_channel> density_evolution(const std::vector<channel_run<density>>& inputs,
                                           const std::function<void(size_t)>& progress = {});

} // namespace gr::jscc
