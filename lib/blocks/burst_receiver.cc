// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/framer.h"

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
          d_reader(*this, 0, decoder->code()->channel_length())
    {
        message_port_register_out(frames_port);
    }

    bool start() override
    {
        d_reader.start();
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        return or_stop(*d_logger, [&] {
            const frame* llr = d_reader.read(static_cast<const float*>(in[0]), available[0]);
            consume_each(d_reader.offset() - nitems_read(0));
            // Without a CRC, the decoder would call a frame ok of which nothing arrived.
            const auto informative = [](float value) { return value != 0; };
            if (llr && std::any_of(llr->items.begin(), llr->items.end(), informative))
                publish(*llr);
            return 0;
        });
    }

private:
    using frame = frame_reader<float>::frame;

    void publish(const frame& llr)
    {
        std::vector<uint8_t> bits(d_decoder->code()->source_length());
        frame_report report;
        d_decoder->decode(llr.items.data(), nullptr, 1, bits.data(), &report);

        pmt::pmt_t metadata = pmt::make_dict();
        const auto note = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            metadata = pmt::dict_add(metadata, pmt::intern(metadata_name(key)), value);
        };
        for (const tag_t& tag : llr.tags)
            if (!pmt::eq(tag.key, keys::skipped)) // it counts from frames that give no PDU
                note(tag.key, tag.value);
        for (const auto& [key, value] : report_tags(report))
            note(key, value);
        message_port_pub(frames_port, pmt::cons(metadata, pmt::init_u8vector(bits.size(), bits)));
    }

    const decoder::sptr d_decoder;
    frame_reader<float> d_reader;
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
                                          double max_frequency_offset,
                                          double max_drift)
{
    if (ordinary(decoder)->code()->needs_side_information())
        refuse("the decoder's code", "one that needs side information",
               "one that does not: use burst_llr_cf and decoder_fb");
    return gnuradio::make_block_sptr<receiver_impl>(
        decoder, burst_llr_cf::make(decoder->code(), samples_per_symbol, frames_per_burst,
                                    max_frequency_offset, max_drift));
}

} // namespace gr::jscc
