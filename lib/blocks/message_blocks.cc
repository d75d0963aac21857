// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/message_pdu.h"
#include "blocks/support.h"
#include "codes/message/keys.h"

#include <gnuradio/jscc/message_blocks.h>

namespace gr::jscc {
namespace {

using bytes = message_code::bytes;

//! Takes anything on "in", and may send bytes on "out".
class message_block : virtual public gr::block
{
protected:
    message_block()
    {
        message_port_register_in(pmt::intern("in"));
        message_port_register_out(d_out);
        set_msg_handler(pmt::intern("in"), [this](const pmt::pmt_t& pdu) {
            try {
                receive(pdu);
            } catch (const std::exception& error) {
                d_dropped(*d_logger, "dropped a PDU: ", error.what());
            }
        });
    }

    virtual void receive(const pmt::pmt_t& pdu) = 0;

    void send(const pmt::pmt_t& metadata, const bytes& data)
    {
        // Unlike init_u8vector(), this is sound for an empty message.
        const pmt::pmt_t vector = pmt::make_u8vector(data.size(), 0);
        size_t size = 0;
        std::copy(data.begin(), data.end(), pmt::u8vector_writable_elements(vector, size));
        message_port_pub(d_out, pmt::cons(metadata, vector));
    }

private:
    const pmt::pmt_t d_out = pmt::intern("out");
    repeated_warning d_dropped;
};

class encoder_impl : public message_encoder, public message_block
{
public:
    encoder_impl(const message_code::sptr& code, int key_interval)
        : gr::block("message_encoder", no_streams(), no_streams()), d_code(present("code", code)),
          d_key_interval(key_interval), d_keys(key_interval)
    {
    }

    //! The last key may have been in transit when the flowgraph stopped, so it starts with one.
    bool start() override
    {
        d_keys = key_schedule(d_key_interval);
        return true;
    }

private:
    void receive(const pmt::pmt_t& pdu) override
    {
        const auto [metadata, message] = read_message_pdu(pdu);
        send(metadata, d_keys.send(message, [&](const bytes& data, bool key, const bytes* other) {
            return d_code->encode(data, key, other);
        }));
    }

    const message_code::sptr d_code;
    const int d_key_interval;
    key_schedule d_keys;
};

class decoder_impl : public message_decoder, public message_block
{
public:
    explicit decoder_impl(const message_code_decoder::sptr& decoder)
        : gr::block("message_decoder", no_streams(), no_streams()),
          d_decoder(present("decoder", decoder))
    {
        message_port_register_out(d_lost);
    }

private:
    void receive(const pmt::pmt_t& pdu) override
    {
        if (!pmt::is_pair(pdu) || !is_metadata(pmt::car(pdu)) || !pmt::is_f32vector(pmt::cdr(pdu)))
            refuse("the message", "of another type",
                   "a pair of a dictionary and an f32vector of LLRs");
        size_t count = 0;
        const float* const llr = pmt::f32vector_elements(pmt::cdr(pdu), count);
        const message_result result = d_decoder->decode(llr, count, d_keys.keys());
        d_keys.update(result);
        if (result.ok)
            send(pmt::dict_add(pmt::car(pdu), pmt::intern("key"), pmt::from_bool(result.key)),
                 result.message);
        else
            message_port_pub(d_lost, pdu);
    }

    const pmt::pmt_t d_lost = pmt::intern("lost");
    const message_code_decoder::sptr d_decoder;
    key_ring d_keys;
};

} // namespace

message_encoder::sptr message_encoder::make(const message_code::sptr& code, int key_interval)
{
    return gnuradio::make_block_sptr<encoder_impl>(code, key_interval);
}

message_decoder::sptr message_decoder::make(const message_code_decoder::sptr& decoder)
{
    return gnuradio::make_block_sptr<decoder_impl>(decoder);
}

} // namespace gr::jscc
