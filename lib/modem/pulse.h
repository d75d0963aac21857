// SPDX-License-Identifier: GPL-3.0-or-later
// The pulses, and their matched filters at any instant.
#pragma once

#include "modem/sample.h"

#include <gnuradio/jscc/api.h>

#include <string>

namespace gr::jscc::modem {

constexpr double roll_off = 0.35;
constexpr size_t pulse_reach = 6; //!< Half the pulse's length, in symbols.
constexpr size_t max_samples_per_symbol = 64;

//! Our transmitters send the first. A radio that only switches its phase sends the second.
enum class pulse_shape { root_raised_cosine, rectangular };

//! From "rrc" or "rectangular". Throws std::invalid_argument for any other.
JSCC_API pulse_shape pulse_named(const std::string& name);

//! How far from the carrier a receiver takes the pulse's energy, in cycles a symbol.
double half_bandwidth(pulse_shape shape, size_t samples_per_symbol);

//! Throws std::invalid_argument if it is out of range.
size_t checked_samples_per_symbol(long samples_per_symbol);

//! The root-raised-cosine pulse at \p time, in symbols from its centre. Its energy is 1.
double pulse(double time);

//! A pulse's spectrum at \p frequency, in cycles a symbol. It is 1 at 0.
double pulse_spectrum(pulse_shape shape, double frequency);

/*!
 * The samples of real \p symbols of size 1, with an RMS of 0.5. They take 2·pulse_reach symbols
 * more, and the first symbol's centre lies pulse_reach symbols in.
 */
std::vector<sample> shape_pulses(const std::vector<float>& symbols, size_t samples_per_symbol);

//! A polyphase filter: only the outputs that are asked for are computed.
class matched_filter
{
public:
    //! With \p derivative, it gives the output's slope, per symbol of delay.
    matched_filter(pulse_shape shape, size_t samples_per_symbol, bool derivative);

    //! The output at \p time, in samples. What lies outside \p samples counts as zero.
    sample operator()(const std::vector<sample>& samples, double time) const;

private:
    long d_reach;
    long d_length;
    long d_phases;
    std::vector<sample> d_taps; //!< Each real tap twice: for the real and the imaginary part.
};

} // namespace gr::jscc::modem
