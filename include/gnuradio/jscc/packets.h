// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/band_status.h>
#include <gnuradio/jscc/message_code.h>

#include <complex>

namespace gr::jscc {

//! A message that has arrived.
struct packet {
    message_code::bytes message;
    bool key = false;
    double esn0 = 0;             //!< In dB.
    double frequency_offset = 0; //!< At its start, as a fraction of the symbol rate.
    uint64_t sample = 0; //!< The number of its first sample, or 0 if the stream began after that.
};

//! What a packet receiver has seen so far.
struct packet_status {
    uint64_t packets = 0;    //!< Delivered.
    uint64_t lost = 0;       //!< Clearly of this code, but not decoded: too weak, cut, or keyless.
    uint64_t candidates = 0; //!< Places that looked like an opening. Most are noise.
    uint64_t dropped = 0;    //!< Candidates that were given up under overload.
    // Of the last packet, or NaN.
    double esn0 = NAN;
    double frequency_offset = NAN;
    double drift = NAN; //!< In symbol rates for each symbol.
    band_status band;
};

/*!
 * One packet's samples, with an RMS of 0.5. \p key and \p reference are as in
 * message_code::encode(). Throws std::invalid_argument on bad input, as does the next.
 */
JSCC_API std::vector<std::complex<float>>
transmit_packet(const message_code::sptr& code,
                const message_code::bytes& message,
                int samples_per_symbol = 4,
                bool key = false,
                const message_code::bytes* reference = nullptr);

/*!
 * The packets in a recording, in the order in which they end. It keeps keys as it goes.
 *
 * \param max_frequency_offset as a fraction of the symbol rate
 * \param max_drift            in hertz a second, over the square of the symbol rate
 * \param pulse                "rrc" (root-raised cosine), or "rectangular" for an unshaped sender
 */
JSCC_API std::vector<packet> receive_packets(const message_code_decoder::sptr& decoder,
                                             const std::complex<float>* samples,
                                             size_t count,
                                             int samples_per_symbol = 4,
                                             double max_frequency_offset = 0.1,
                                             double max_drift = 1e-5,
                                             const std::string& pulse = "rrc");

} // namespace gr::jscc
