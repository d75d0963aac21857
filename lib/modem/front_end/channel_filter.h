// SPDX-License-Identifier: GPL-3.0-or-later
// The low-pass filter that keeps out neighbouring transmitters.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

/*!
 * A windowed sinc, by Kaiser's method. The matched filter alone would not do: it is cut off six
 * symbols from its centre, so it lets through a neighbour 50 dB down, and it comes too late for the
 * blanker and the detector.
 */
class channel_filter
{
public:
    //! It passes up to ±\p bandwidth. If that leaves nothing to stop, it passes everything.
    channel_filter(size_t samples_per_symbol, double bandwidth);

    //! Replaces \p samples with the output that they complete. Erasures count as zeros.
    void process(std::vector<sample>& samples);

private:
    std::vector<float> d_taps; //!< From the centre outwards.
    std::vector<sample> d_held;
};

} // namespace gr::jscc::modem
