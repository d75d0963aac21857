// SPDX-License-Identifier: GPL-3.0-or-later
// Blocks that code PDUs of one or more whole frames, from the port "in" to the port "out".
// They keep the metadata, and drop a malformed PDU with a warning.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

//! A u8vector of source bits to a u8vector of channel bits.
class JSCC_API encoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_pdu>;
    static sptr make(const code::sptr& code);
};

/*!
 * An f32vector of LLRs to a u8vector of source bits.
 *
 * Side LLRs go in the metadata, as the f32vector "side". The metadata gains "ok", which
 * is true if every frame is ok, "metric", the sum over the frames, and "error_probability", the
 * chance that any is wrong.
 */
class JSCC_API decoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_pdu>;
    static sptr make(const decoder::sptr& decoder);
};

} // namespace gr::jscc
