// SPDX-License-Identifier: GPL-3.0-or-later
// Packets to and from whole arrays.
#include "modem/packet/receiver.h"

namespace gr::jscc {

std::vector<std::complex<float>> transmit_packet(const message_code::sptr& code,
                                                 const bytes& message,
                                                 int samples_per_symbol,
                                                 bool key,
                                                 const bytes* reference)
{
    return modem::packet_format(code, samples_per_symbol).modulate(message, key, reference);
}

std::vector<packet> receive_packets(const message_code_decoder::sptr& decoder,
                                    const std::complex<float>* samples,
                                    size_t count,
                                    int samples_per_symbol,
                                    double max_frequency_offset,
                                    double max_drift,
                                    const std::string& pulse)
{
    if (samples == nullptr && count != 0)
        refuse("samples", "null", "an array");
    modem::packet_finder finder(decoder, samples_per_symbol,
                                { max_frequency_offset, max_drift, modem::pulse_named(pulse) });
    std::vector<packet> found = finder.push(samples, count);
    for (packet& last : finder.finish())
        found.push_back(std::move(last));
    return found;
}

} // namespace gr::jscc
