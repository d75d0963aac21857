// SPDX-License-Identifier: GPL-3.0-or-later
// Blocks that code one message in each PDU, from the port "in" to the port "out", for use with a
// modem of your own. They keep the metadata, and drop a malformed PDU with a warning.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jscc/message_code.h>

namespace gr::jscc {

/*!
 * A u8vector of bytes, or a string, to a u8vector of channel bits.
 *
 * One message in \p key_interval is a key, which the others may refer to. With 0 there are none.
 */
class JSCC_API message_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<message_encoder>;
    static sptr make(const message_code::sptr& code, int key_interval = 0);
};

/*!
 * An f32vector of LLRs to a u8vector of bytes. The metadata gains "key".
 *
 * A message that is lost gives nothing on "out". Its PDU goes on to the port "lost".
 */
class JSCC_API message_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<message_decoder>;
    static sptr make(const message_code_decoder::sptr& decoder);
};

} // namespace gr::jscc
