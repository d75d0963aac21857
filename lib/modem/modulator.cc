// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/modulator.h"

#include "modem/pulse.h"

namespace gr::jscc::modem {

std::vector<sample>
modulate(const burst_format& format, const header& fields, const std::vector<uint8_t>& coded)
{
    std::vector<uint8_t> body = encode_header(fields);
    body.insert(body.end(), coded.begin(), coded.end());
    std::vector<float> symbols = scrambling_sequence(format.symbols(fields.frames));
    for (size_t i = 0; i < body.size(); i++)
        symbols[body_position(i)] *= 1 - 2 * body[i];

    // An RMS of 0.5 keeps the peaks below 0.81, inside a radio's full scale.
    const size_t step = format.samples_per_symbol();
    std::vector<float> taps(2 * pulse_reach * step + 1);
    for (size_t i = 0; i < taps.size(); i++)
        taps[i] = 0.5 * pulse(double(i) / step - pulse_reach);

    std::vector<float> wave(format.samples(fields.frames));
    for (size_t n = 0; n < symbols.size(); n++) {
        const float symbol = symbols[n];
        for (size_t i = 0; i < taps.size(); i++)
            wave[n * step + i] += symbol * taps[i];
    }
    return { wave.begin(), wave.end() };
}

} // namespace gr::jscc::modem
