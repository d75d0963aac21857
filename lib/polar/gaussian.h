// SPDX-License-Identifier: GPL-3.0-or-later
// Construction by Gaussian approximation. A channel is the mean of its LLR.
#pragma once

#include "polar/polarize.h"

namespace gr::jscc {

//! The mean that stands for a known bit.
constexpr double certain_mean = 1e12;

//! The mean LLR of BPSK over AWGN at Es/N0 in dB.
double awgn_mean(double esn0);

//! The mean LLR of the Gaussian channel with the capacity of a BSC.
double bsc_equivalent_mean(double crossover);

//! ln of the probability that a Gaussian LLR has the wrong sign.
double gaussian_log_error(double mean);

std::vector<bit_channel> gaussian_approximation(const std::vector<channel_run<double>>& means);

} // namespace gr::jscc
