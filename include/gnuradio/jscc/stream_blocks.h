// SPDX-License-Identifier: GPL-3.0-or-later
// Blocks that code streams of whole frames. Bits are one byte each, and a positive LLR means 1.
//
// A jscc_frame tag starts a frame. So does each tag of length_tag_key, if that is given; it then
// leaves with its packet's new length. An incomplete frame is dropped with a warning. A tag moves
// to the first item of its frame.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

//! Source bits to channel bits. A frame that the code cannot represent becomes its escape frame.
class JSCC_API encoder_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_bb>;
    static sptr make(const code::sptr& code, const std::string& length_tag_key = "");
};

/*!
 * Channel LLRs, and optionally side LLRs, to source bits.
 *
 * Each frame starts with the tags jscc_ok, jscc_metric and jscc_error_probability. The inputs align
 * on jscc_frame tags. The frames that are waiting are shared among \p threads threads, and come out
 * in order.
 */
class JSCC_API decoder_fb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_fb>;
    static sptr
    make(const decoder::sptr& decoder, int threads = 1, const std::string& length_tag_key = "");
};

/*!
 * The joint decoder of a distributed code: input i takes the LLRs of source i, and output i gives
 * its bits, with the tags and threads of decoder_fb. Where one input lacks a frame, so does its
 * output, and the other sources are decoded without it.
 */
class JSCC_API djscc_decoder_fb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<djscc_decoder_fb>;
    static sptr
    make(const decoder::sptr& decoder, int threads = 1, const std::string& length_tag_key = "");
};

//! Source bits to compressed bits, with a source code.
class JSCC_API compressor_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<compressor_bb>;
    static sptr make(const code::sptr& code, const std::string& length_tag_key = "");
};

//! Compressed bits to source bits, with the tags and threads of decoder_fb.
class JSCC_API decompressor_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decompressor_bb>;
    static sptr make(const code::sptr& code,
                     int list_size = 32,
                     int threads = 1,
                     const std::string& length_tag_key = "");
};

} // namespace gr::jscc
