// SPDX-License-Identifier: GPL-3.0-or-later
// The root-raised-cosine pulse, and its matched filter at any instant.
#pragma once

#include "modem/format.h"

namespace gr::jscc::modem {

constexpr double roll_off = 0.35;

//! The pulse at \p time, in symbols from its centre. Its energy is 1.
double pulse(double time);

//! The pulse's spectrum at \p frequency, in cycles a symbol. It is 1 at 0.
double pulse_spectrum(double frequency);

//! A polyphase filter: only the outputs that are asked for are computed.
class matched_filter
{
public:
    //! With \p derivative, it gives the output's slope, per symbol of delay.
    matched_filter(size_t samples_per_symbol, bool derivative);

    //! The output at \p time, in samples. What lies outside \p samples counts as zero.
    sample operator()(const std::vector<sample>& samples, double time) const;

private:
    long d_reach;
    long d_length;
    long d_phases;
    std::vector<sample> d_taps; //!< Each real tap twice: for the real and the imaginary part.
};

} // namespace gr::jscc::modem
