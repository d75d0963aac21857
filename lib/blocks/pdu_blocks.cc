// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support.h"

#include <gnuradio/jscc/pdu_blocks.h>

#include <numeric>

namespace gr::jscc {
namespace {

//! Answers each PDU on "in" with one on "out".
class pdu_block : virtual public gr::block
{
protected:
    pdu_block()
    {
        const pmt::pmt_t in = pmt::intern("in"), out = pmt::intern("out");
        message_port_register_in(in);
        message_port_register_out(out);
        set_msg_handler(in, [this, out](const pmt::pmt_t& pdu) {
            try {
                if (!pmt::is_pair(pdu) || !is_dictionary(pmt::car(pdu)))
                    refuse("the message", "not a PDU", "a pair of a dictionary and a vector");
                message_port_pub(out, answer(pmt::car(pdu), pmt::cdr(pdu)));
            } catch (const std::exception& error) {
                d_dropped(*d_logger, "dropped a PDU: ", error.what());
            }
        });
    }

    virtual pmt::pmt_t answer(pmt::pmt_t metadata, const pmt::pmt_t& data) = 0;

    static size_t whole_frames(const pmt::pmt_t& data, size_t frame_length)
    {
        const size_t length = pmt::length(data);
        if (length == 0 || length % frame_length != 0)
            refuse("its length", length, "one or more frames of ", frame_length);
        return length / frame_length;
    }

private:
    static bool is_dictionary(const pmt::pmt_t& value)
    {
        return pmt::is_null(value) || pmt::is_dict(value);
    }

    repeated_warning d_dropped;
};

class encoder_pdu_impl : public encoder_pdu, public pdu_block
{
public:
    explicit encoder_pdu_impl(const code::sptr& code)
        : gr::block("encoder_pdu", no_streams(), no_streams()), d_encoder(code)
    {
    }

private:
    pmt::pmt_t answer(pmt::pmt_t metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_u8vector(data))
            refuse("its data", "not a u8vector", "bits, one byte each");
        const size_t frames = whole_frames(data, d_encoder.code().source_length());
        const pmt::pmt_t sent = pmt::make_u8vector(frames * d_encoder.code().channel_length(), 0);
        size_t size = 0;
        const uint8_t* bits = pmt::u8vector_elements(data, size);
        d_encoder.encode(*d_logger, bits, pmt::u8vector_writable_elements(sent, size), frames);
        return pmt::cons(metadata, sent);
    }

    escaping_encoder d_encoder;
};

class decoder_pdu_impl : public decoder_pdu, public pdu_block
{
public:
    explicit decoder_pdu_impl(const decoder::sptr& decoder)
        : gr::block("decoder_pdu", no_streams(), no_streams()), d_decoder(ordinary(decoder))
    {
    }

private:
    pmt::pmt_t answer(pmt::pmt_t metadata, const pmt::pmt_t& data) override
    {
        if (!pmt::is_f32vector(data))
            refuse("its data", "not an f32vector", "LLRs");
        const code& code = *d_decoder->code();
        std::vector<frame_report> reports(whole_frames(data, code.channel_length()));
        const size_t length = reports.size() * code.source_length();

        const pmt::pmt_t side = pmt::dict_ref(metadata, pmt::intern("side"), pmt::PMT_NIL);
        const bool has_side = !pmt::is_null(side);
        if (has_side ? !pmt::is_f32vector(side) || pmt::length(side) != length
                     : code.needs_side_information())
            refuse("side, in its metadata,", has_side ? "of another type or length" : "missing",
                   concat("an f32vector of ", length, " side LLRs"));

        const pmt::pmt_t bits = pmt::make_u8vector(length, 0);
        size_t size = 0;
        d_decoder->decode(pmt::f32vector_elements(data, size),
                          has_side ? pmt::f32vector_elements(side, size) : nullptr, reports.size(),
                          pmt::u8vector_writable_elements(bits, size), reports.data());
        pass_on_warning(*d_logger, *d_decoder);
        for (const auto& [key, value] : report_tags(
                 std::accumulate(reports.begin(), reports.end(), frame_report{}, joint_report)))
            metadata = pmt::dict_add(metadata, pmt::intern(metadata_name(key)), value);
        return pmt::cons(metadata, bits);
    }

    const decoder::sptr d_decoder;
};

} // namespace

encoder_pdu::sptr encoder_pdu::make(const code::sptr& code)
{
    return gnuradio::make_block_sptr<encoder_pdu_impl>(code);
}

decoder_pdu::sptr decoder_pdu::make(const decoder::sptr& decoder)
{
    return gnuradio::make_block_sptr<decoder_pdu_impl>(decoder);
}

} // namespace gr::jscc
