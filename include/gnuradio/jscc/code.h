// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::jscc {

/*!
 * An immutable description of a code, which both ends of a link share.
 *
 * Bits are unpacked: one byte each, 0 or 1. Every function in this header throws
 * std::invalid_argument on bad input, with the parameter, its value and what is allowed.
 */
class JSCC_API code
{
public:
    using sptr = std::shared_ptr<code>;

    code(const code&) = delete;
    code& operator=(const code&) = delete;
    virtual ~code() = default;

    //! "polar", "source", "dpolar" and so on.
    const std::string& family() const { return d_family; }
    //! User bits in a frame, without any CRC.
    size_t source_length() const { return d_source_length; }
    //! Channel uses in a frame. For a source code, the compressed length.
    size_t channel_length() const { return d_channel_length; }
    //! 16 hexadecimal digits that cover all that decides the encoder's output.
    const std::string& fingerprint() const { return d_fingerprint; }
    //! The JSON object with which make_code() repeats the construction.
    const std::string& parameters() const { return d_parameters; }
    //! The text of a code file, with explicit index sets.
    const std::string& to_json() const { return d_document; }

    //! Whether a frame cannot be decoded without side information.
    virtual bool needs_side_information() const { return false; }
    //! Whether frames carry a CRC. Without one, every frame decodes as ok.
    virtual bool has_crc() const { return false; }
    //! The senders that share the code. With several, see distributed_code.
    virtual size_t source_count() const { return 1; }

    //! Encodes whole frames. Throws if the code cannot represent one of them.
    void encode(const uint8_t* bits, uint8_t* sent, size_t frames = 1) const;

    /*!
     * Encodes one frame of a stream. If the code cannot represent it, this writes the escape
     * frame, which decodes as not ok, and returns false.
     */
    bool encode_or_escape(const uint8_t* bits, uint8_t* sent) const;

protected:
    code(size_t source_length, size_t channel_length)
        : d_source_length(source_length), d_channel_length(channel_length)
    {
    }

private:
    friend class code_builder;

    //! As encode_or_escape(), for bits that are known to be 0 or 1. A code for one source has it.
    virtual bool encode_frame(const uint8_t* bits, uint8_t* sent) const;

    size_t d_source_length;
    size_t d_channel_length;
    std::string d_family;
    std::string d_fingerprint;
    std::string d_parameters;
    std::string d_document;
};

/*!
 * Constructs a code. \p parameters is a JSON object with the keywords of the Python
 * constructor: make_code("polar", R"({"source_length": 64, "channel_length": 128,
 * "design_esn0": 0})").
 */
JSCC_API code::sptr make_code(const std::string& family, const std::string& parameters);

//! Reads the text of a code file. It never repeats the construction.
JSCC_API code::sptr parse_code(const std::string& text);

//! Reads a code file.
JSCC_API code::sptr load_code(const std::string& path);

//! One of the codes that ship with the library.
JSCC_API code::sptr preset(const std::string& name);
JSCC_API std::vector<std::string> preset_names();

} // namespace gr::jscc
