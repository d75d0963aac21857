// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst/modulator.h"

namespace gr::jscc::modem {

std::vector<sample>
modulate(const burst_format& format, const header& fields, const std::vector<uint8_t>& coded)
{
    std::vector<uint8_t> body = encode_header(fields);
    body.insert(body.end(), coded.begin(), coded.end());
    std::vector<sample> samples = shape_pulses(burst_symbols(body, format.symbols(fields.frames)),
                                               format.samples_per_symbol());
    samples.resize(format.samples(fields.frames));
    return samples;
}

} // namespace gr::jscc::modem
