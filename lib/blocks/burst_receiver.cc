// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support.h"

#include <gnuradio/jscc/burst_blocks.h>

namespace gr::jscc {
namespace {

const pmt::pmt_t frames_port = pmt::intern("frames");

//! Decodes the frames of a burst_llr_cf into PDUs, in a thread of its own.
class frame_publisher : public gr::block
{
public:
    explicit frame_publisher(const decoder::sptr& decoder)
        : gr::block("burst_decoder", streams<float>(1), no_streams()), d_decoder(decoder),
          d_length(decoder->code()->channel_length())
    {
        message_port_register_out(frames_port);
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        return or_stop(*d_logger, [&] {
            const size_t filled = nitems_read(0) % d_length;
            const size_t count = std::min<size_t>(available[0], d_length - filled);
            if (filled == 0)
                read_tags();
            d_llr.resize(d_length);
            std::copy_n(static_cast<const float*>(in[0]), count, &d_llr[filled]);
            consume_each(count);
            // Without a CRC, the decoder would call a frame ok of which nothing arrived.
            if (filled + count == d_length &&
                std::any_of(d_llr.begin(), d_llr.end(), [](float llr) { return llr != 0; }))
                publish();
            return 0;
        });
    }

private:
    void read_tags()
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, 1);
        d_metadata = pmt::make_dict();
        for (const tag_t& tag : tags)
            note(pmt::symbol_to_string(tag.key).substr(sizeof("jscc_") - 1), tag.value);
    }

    void note(const std::string& name, const pmt::pmt_t& value)
    {
        d_metadata = pmt::dict_add(d_metadata, pmt::intern(name), value);
    }

    void publish()
    {
        std::vector<uint8_t> bits(d_decoder->code()->source_length());
        frame_report report;
        d_decoder->decode(d_llr.data(), nullptr, 1, bits.data(), &report);
        note("ok", pmt::from_bool(report.ok));
        note("metric", pmt::from_double(report.metric));
        message_port_pub(frames_port, pmt::cons(d_metadata, pmt::init_u8vector(bits.size(), bits)));
    }

    const decoder::sptr d_decoder;
    const size_t d_length;
    std::vector<float> d_llr;
    pmt::pmt_t d_metadata;
};

class receiver_impl : public burst_receiver
{
public:
    receiver_impl(const decoder::sptr& decoder, burst_llr_cf::sptr demodulator)
        : hier_block2("burst_receiver", streams<gr_complex>(1), no_streams()),
          d_demodulator(std::move(demodulator))
    {
        const auto publisher = gnuradio::make_block_sptr<frame_publisher>(decoder);
        message_port_register_hier_out(frames_port);
        connect(self(), 0, d_demodulator, 0);
        connect(d_demodulator, 0, publisher, 0);
        msg_connect(publisher, frames_port, self(), frames_port);
    }

    burst_status status() const override { return d_demodulator->status(); }

private:
    const burst_llr_cf::sptr d_demodulator;
};

} // namespace

burst_receiver::sptr burst_receiver::make(const decoder::sptr& decoder,
                                          int samples_per_symbol,
                                          int frames_per_burst,
                                          double max_frequency_offset)
{
    if (ordinary(decoder)->code()->needs_side_information())
        refuse("the decoder's code", "one that needs side information",
               "one that does not: use burst_llr_cf and decoder_fb");
    return gnuradio::make_block_sptr<receiver_impl>(
        decoder, burst_llr_cf::make(decoder->code(), samples_per_symbol, frames_per_burst,
                                    max_frequency_offset));
}

} // namespace gr::jscc
