// SPDX-License-Identifier: GPL-3.0-or-later
// Complex baseband samples. Throughout the modem a frequency is in cycles a symbol, which is a
// fraction of the symbol rate, and a drift is in cycles a symbol for each symbol.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc::modem {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

//! Unlike the operator, this has no special case for infinities, and so can use SIMD.
inline sample product(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

//! exp(2πi·cycles).
inline sample phasor(double cycles)
{
    return std::polar(1.0F, float(2 * pi * (cycles - std::floor(cycles))));
}

//! A frequency that changes at a steady rate.
struct chirp {
    double frequency = 0; //!< At time 0.
    double drift = 0;

    double frequency_at(double time) const { return frequency + drift * time; }
    double cycles_at(double time) const { return (frequency + drift * time / 2) * time; }
};

//! Multiplies item n by the conjugate of the chirp's phasor at the time start + n·step.
void mix_down(sample* items, size_t count, const chirp& carrier, double start = 0, double step = 1);

} // namespace gr::jscc::modem
