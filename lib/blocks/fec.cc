// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support.h"

#include <gnuradio/jscc/fec.h>

namespace gr::jscc {
namespace {

// gr-fec passes its input as void* up to GNU Radio 3.10.10, and as const void* from 3.10.11.
template <class Coder, class Input>
Input input_of(void (Coder::*)(Input, void*));
using encoder_input = decltype(input_of(&fec::generic_encoder::generic_work));
using decoder_input = decltype(input_of(&fec::generic_decoder::generic_work));

const code::sptr& without_side(const code::sptr& code)
{
    if (ordinary(code)->needs_side_information())
        refuse("code", "one that needs side information",
               "one that does not: gr-fec has no input for it. Use encoder_bb and decoder_fb");
    return code;
}

class fec_encoder_impl : public fec::generic_encoder
{
public:
    explicit fec_encoder_impl(const code::sptr& code)
        : generic_encoder("jscc_encoder"), d_encoder(without_side(code))
    {
    }

    double rate() override { return double(get_output_size()) / get_input_size(); }
    int get_input_size() override { return int(d_encoder.code().source_length()); }
    int get_output_size() override { return int(d_encoder.code().channel_length()); }
    bool set_frame_size(unsigned) override { return false; }

    // gr-fec gives a coder no way to fail, and an exception would hang the flowgraph.
    void generic_work(encoder_input in, void* out) override
    {
        auto* sent = static_cast<uint8_t*>(out);
        try {
            d_encoder.encode(d_log, static_cast<const uint8_t*>(in), sent, 1);
        } catch (const std::exception& error) {
            d_refused(d_log, "sent zeros in place of a frame: ", error.what());
            std::fill_n(sent, get_output_size(), 0);
        }
    }

private:
    gr::logger d_log{ "fec_encoder" };
    escaping_encoder d_encoder;
    repeated_warning d_refused;
};

class fec_decoder_impl : public fec::generic_decoder
{
public:
    explicit fec_decoder_impl(const jscc::decoder::sptr& decoder)
        : generic_decoder("jscc_decoder"), d_decoder(ordinary(decoder))
    {
        without_side(decoder->code());
    }

    double rate() override { return double(get_output_size()) / get_input_size(); }
    int get_input_size() override { return int(d_decoder->code()->channel_length()); }
    int get_output_size() override { return int(d_decoder->code()->source_length()); }
    bool set_frame_size(unsigned) override { return false; }

    void generic_work(decoder_input in, void* out) override
    {
        frame_report report;
        d_decoder->decode(static_cast<const float*>(in), nullptr, 1, static_cast<uint8_t*>(out),
                          &report);
        pass_on_warning(d_log, *d_decoder);
    }

private:
    gr::logger d_log{ "fec_decoder" };
    const jscc::decoder::sptr d_decoder;
};

} // namespace

fec::generic_encoder::sptr fec_encoder(const code::sptr& code)
{
    return std::make_shared<fec_encoder_impl>(code);
}

fec::generic_decoder::sptr fec_decoder(const decoder::sptr& decoder)
{
    return std::make_shared<fec_decoder_impl>(decoder);
}

} // namespace gr::jscc
