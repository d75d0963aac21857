// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>
#include <gnuradio/jscc/packets.h>

namespace gr::jscc {

/*!
 * PDUs of bytes on the port "in" to packets of BPSK with an RMS of 0.5, with nothing between them.
 *
 * A packet starts with the tags tx_sob and packet_len, and tx_time if its PDU has that, and ends
 * with tx_eob. A PDU that is malformed or too long is dropped with a warning.
 */
class JSCC_API packet_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_transmitter>;

    //! With \p key_interval above 0, one message in so many is a key that the others may refer to.
    static sptr
    make(const message_code::sptr& code, int samples_per_symbol = 4, int key_interval = 0);
};

/*!
 * Complex samples to a PDU of bytes for each packet, on the port "messages".
 *
 * The metadata holds key, esn0 (dB), frequency_offset and sample, as in `packet`, and rx_time if
 * the stream has it. The arguments are those of receive_packets().
 */
class JSCC_API packet_receiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<packet_receiver>;

    static sptr make(const message_code_decoder::sptr& decoder,
                     int samples_per_symbol = 4,
                     double max_frequency_offset = 0.1,
                     double max_drift = 1e-5,
                     const std::string& pulse = "rrc");

    //! Any thread may ask.
    virtual packet_status status() const = 0;
};

} // namespace gr::jscc
