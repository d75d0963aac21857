// SPDX-License-Identifier: GPL-3.0-or-later
// Reads a message out of whatever GNU Radio's stock blocks send.
#pragma once

#include "common/check.h"

#include <pmt/pmt.h>

namespace gr::jscc {

struct message_pdu {
    pmt::pmt_t metadata;
    std::vector<uint8_t> message;
};

inline bool is_metadata(const pmt::pmt_t& value)
{
    return pmt::is_null(value) || pmt::is_dict(value);
}

/*!
 * Socket PDU sends a pair of nil and a u8vector. Message Strobe sends what it is given, which is
 * often a bare string. The Qt edit box sends a string too, alone or after a name.
 */
inline message_pdu read_message_pdu(const pmt::pmt_t& pdu)
{
    const pmt::pmt_t head = pmt::is_pair(pdu) ? pmt::car(pdu) : pmt::PMT_NIL;
    const pmt::pmt_t data = pmt::is_pair(pdu) ? pmt::cdr(pdu) : pdu;
    const bool has_metadata = is_metadata(head);
    const pmt::pmt_t metadata = has_metadata ? head : pmt::PMT_NIL;
    if (pmt::is_u8vector(data) && has_metadata)
        return { metadata, pmt::u8vector_elements(data) };
    if (!pmt::is_symbol(data) || !(has_metadata || pmt::is_symbol(head)))
        refuse("the message", pmt::write_string(pdu).substr(0, 60),
               "a u8vector or a string, alone or in a pair after a dictionary");
    const std::string text = pmt::symbol_to_string(data);
    return { metadata, { text.begin(), text.end() } };
}

} // namespace gr::jscc
