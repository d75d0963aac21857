// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"
#include "decoders/schemes/source_scheme.h"

#include <gnuradio/jscc/distributed.h>
#include <gnuradio/jscc/stream_blocks.h>

namespace gr::jscc {
namespace {

//! Frame \p frame of a stream, which may be null.
template <typename T>
const T* frame_at(const void* items, size_t frame, size_t length)
{
    return items ? static_cast<const T*>(items) + frame * length : nullptr;
}

//! How many frames at the start hold only bits. Throws if the first does not.
size_t leading_frames(const uint8_t* bytes, size_t frames, size_t length)
{
    const size_t good = leading_bits(bytes, frames * length);
    return good >= length ? good / length : leading_bits(bytes + good, 1);
}

template <typename Interface>
class encoding_block : public Interface, public frame_block
{
public:
    encoding_block(const char* name, const code::sptr& code, const std::string& length_tag_key)
        : gr::block(name, streams<uint8_t>(1), streams<uint8_t>(1)),
          frame_block({ code->source_length() }, code->channel_length(), 1, length_tag_key),
          d_encoder(code)
    {
    }

private:
    size_t process(size_t frames,
                   const gr_vector_const_void_star& in,
                   const gr_vector_void_star& out) override
    {
        const auto* bits = static_cast<const uint8_t*>(in[0]);
        frames = leading_frames(bits, frames, d_encoder.code().source_length());
        d_encoder.encode(*d_logger, bits, static_cast<uint8_t*>(out[0]), frames);
        return frames;
    }

    escaping_encoder d_encoder;
};

//! A decoding block with one output.
class single_decoding_block : public decoding_block
{
protected:
    single_decoding_block(const decoder::sptr& decoder,
                          int threads,
                          const std::string& length_tag_key)
        : decoding_block({ decoder->code()->channel_length(), decoder->code()->source_length() },
                         decoder->code()->source_length(),
                         threads,
                         decoder->workspace_bytes(),
                         length_tag_key),
          d_decoder(decoder)
    {
    }

    void decode(size_t frames, const void* llr, const void* side, void* bits)
    {
        const size_t n = d_decoder->code()->channel_length();
        const size_t k = d_decoder->code()->source_length();
        share(frames, [&](size_t first, size_t count) {
            std::vector<frame_report> reports(count);
            d_decoder->decode(frame_at<float>(llr, first, n), frame_at<float>(side, first, k),
                              count, static_cast<uint8_t*>(bits) + first * k, reports.data());
            tag_frames(0, first, reports);
        });
        pass_on_warning(*d_logger, *d_decoder);
    }

    const decoder::sptr d_decoder;
};

class decoder_fb_impl : public decoder_fb, public single_decoding_block
{
public:
    decoder_fb_impl(const decoder::sptr& decoder, int threads, const std::string& length_tag_key)
        : gr::block("decoder_fb", streams<float>(1, 1), streams<uint8_t>(1)),
          single_decoding_block(decoder, threads, length_tag_key)
    {
    }

    bool check_topology(int ninputs, int noutputs) override
    {
        if (ninputs == 1 && d_decoder->code()->needs_side_information())
            refuse("input 1 of decoder_fb", "not connected",
                   "given side LLRs: this code needs side information");
        if (ninputs == 2 && !d_decoder->accepts_side())
            refuse("input 1 of decoder_fb", "connected",
                   concat("left open: this ", d_decoder->name(), " decoder"),
                   " cannot use side information");
        return frame_block::check_topology(ninputs, noutputs);
    }

private:
    size_t process(size_t frames,
                   const gr_vector_const_void_star& in,
                   const gr_vector_void_star& out) override
    {
        const void* side = in.size() > 1 ? in[1] : nullptr;
        if (in.size() > 1 && !side) {
            d_unknown.resize(frames * d_decoder->code()->source_length());
            side = d_unknown.data();
        }
        decode(frames, in[0], side, out[0]);
        return frames;
    }

    std::vector<float> d_unknown; //!< Zeros, for frames that the side stream lacks.
};

class decompressor_bb_impl : public decompressor_bb, public single_decoding_block
{
public:
    decompressor_bb_impl(const decoder::sptr& decoder,
                         int threads,
                         const std::string& length_tag_key)
        : gr::block("decompressor_bb", streams<uint8_t>(1), streams<uint8_t>(1)),
          single_decoding_block(decoder, threads, length_tag_key)
    {
    }

private:
    size_t process(size_t frames,
                   const gr_vector_const_void_star& in,
                   const gr_vector_void_star& out) override
    {
        const auto* bits = static_cast<const uint8_t*>(in[0]);
        const size_t length = d_decoder->code()->channel_length();
        frames = leading_frames(bits, frames, length);
        d_signs.resize(frames * length);
        as_signs(bits, d_signs.size(), d_signs.data());
        decode(frames, d_signs.data(), nullptr, out[0]);
        return frames;
    }

    std::vector<float> d_signs;
};

class djscc_decoder_impl : public djscc_decoder_fb, public decoding_block
{
public:
    djscc_decoder_impl(const distributed_decoder::sptr& decoder,
                       int sources,
                       int threads,
                       const std::string& length_tag_key)
        : gr::block("djscc_decoder_fb", streams<float>(sources), streams<uint8_t>(sources)),
          decoding_block(channel_lengths(*decoder),
                         decoder->code()->source_length(),
                         threads,
                         decoder->workspace_bytes(),
                         length_tag_key),
          d_decoder(decoder), d_unwanted(sources)
    {
    }

private:
    static std::vector<size_t> channel_lengths(const distributed_decoder& decoder)
    {
        std::vector<size_t> lengths;
        for (const auto& code : decoder.codes())
            lengths.push_back(code->channel_length());
        return lengths;
    }

    size_t process(size_t frames,
                   const gr_vector_const_void_star& in,
                   const gr_vector_void_star& out) override
    {
        const size_t sources = in.size(), k = d_decoder->code()->source_length();
        for (size_t i = 0; i < sources; ++i) {
            if (!in[i]) {
                d_unknown.resize(frames * d_decoder->code()->channel_length());
                d_unwanted[i].resize(frames * k);
            }
        }
        share(frames, [&](size_t first, size_t count) {
            std::vector<const float*> llr(sources);
            std::vector<uint8_t*> bits(sources);
            std::vector reports(sources, std::vector<frame_report>(count));
            std::vector<frame_report*> report_rows(sources);
            for (size_t i = 0; i < sources; ++i) {
                const size_t n = d_decoder->codes()[i]->channel_length();
                llr[i] = in[i] ? frame_at<float>(in[i], first, n) : d_unknown.data();
                bits[i] =
                    (in[i] ? static_cast<uint8_t*>(out[i]) : d_unwanted[i].data()) + first * k;
                report_rows[i] = reports[i].data();
            }
            d_decoder->decode_sources(llr.data(), count, bits.data(), report_rows.data());
            for (size_t i = 0; i < sources; ++i)
                if (in[i])
                    tag_frames(i, first, reports[i]);
        });
        pass_on_warning(*d_logger, *d_decoder);
        return frames;
    }

    const distributed_decoder::sptr d_decoder;
    // The LLRs, all zero, and the bits of the sources that lack these frames.
    std::vector<float> d_unknown;
    std::vector<std::vector<uint8_t>> d_unwanted;
};

const code::sptr& source_code(const code::sptr& code)
{
    if (present("code", code)->family() != "source")
        refuse("code", concat("a ", code->family(), " code"), "one made by source_code");
    return code;
}

} // namespace

encoder_bb::sptr encoder_bb::make(const code::sptr& code, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<encoding_block<encoder_bb>>("encoder_bb", ordinary(code),
                                                                 length_tag_key);
}

decoder_fb::sptr
decoder_fb::make(const decoder::sptr& decoder, int threads, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<decoder_fb_impl>(ordinary(decoder), threads, length_tag_key);
}

djscc_decoder_fb::sptr
djscc_decoder_fb::make(const decoder::sptr& decoder, int threads, const std::string& length_tag_key)
{
    const auto joint = distributed_decoder::from(decoder);
    return gnuradio::make_block_sptr<djscc_decoder_impl>(joint, int(joint->codes().size()), threads,
                                                         length_tag_key);
}

compressor_bb::sptr compressor_bb::make(const code::sptr& code, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<encoding_block<compressor_bb>>(
        "compressor_bb", source_code(code), length_tag_key);
}

decompressor_bb::sptr decompressor_bb::make(const code::sptr& code,
                                            int list_size,
                                            int threads,
                                            const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<decompressor_bb_impl>(
        make_decompressor(source_code(code), list_size), threads, length_tag_key);
}

} // namespace gr::jscc
