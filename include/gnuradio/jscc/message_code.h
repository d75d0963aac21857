// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/message_model.h>

#include <optional>

namespace gr::jscc {

/*!
 * A message model with a channel code: all that both ends of a link share. It is immutable.
 *
 * Every function in this header throws std::invalid_argument on bad input, with the parameter, its
 * value and what is allowed.
 */
class JSCC_API message_code
{
public:
    using sptr = std::shared_ptr<message_code>;
    using bytes = message_model::bytes;

    message_code(const message_code&) = delete;
    message_code& operator=(const message_code&) = delete;
    virtual ~message_code() = default;

    //! Null if the code carries bytes as they are.
    virtual message_model::sptr model() const = 0;
    //! The lengths that encode() can give, in rising order.
    virtual std::vector<size_t> channel_lengths() const = 0;
    //! The longest message, in bytes.
    virtual size_t max_length() const = 0;
    //! The Es/N0 that it is designed for, in dB.
    virtual double esn0() const = 0;
    //! 16 hexadecimal digits that cover all that decides the channel bits and the packets.
    virtual const std::string& fingerprint() const = 0;
    //! The JSON object with which make_message_code() repeats the construction.
    virtual const std::string& parameters() const = 0;
    //! The text of a message code file, which holds the model too.
    virtual std::string to_json() const = 0;

    /*!
     * A message's channel bits, one byte each.
     *
     * \param key       marks a message that later ones may refer to
     * \param reference an earlier key, or null. It is used only if it helps.
     */
    virtual bytes
    encode(const bytes& message, bool key = false, const bytes* reference = nullptr) const = 0;

protected:
    message_code() = default;
};

/*!
 * Constructs a code. \p parameters is a JSON object with the other keywords of the Python
 * constructor: make_message_code(model, R"({"esn0": -6})"). \p model may be null.
 */
JSCC_API message_code::sptr make_message_code(const message_model::sptr& model,
                                              const std::string& parameters);

//! Reads the text of a message code file. It never repeats the construction.
JSCC_API message_code::sptr parse_message_code(const std::string& text);

//! Reads a message code file.
JSCC_API message_code::sptr load_message_code(const std::string& path);

//! What a decoder says about one message.
struct message_result {
    bool ok = false;  //!< If not, the message was lost, and the rest is empty.
    bool key = false; //!< Later messages may refer to this one.
    message_code::bytes message;
    std::optional<message_code::bytes> reference; //!< The key that it referred to, if any.
};

//! An immutable decoder of a message code, safe to share between blocks and threads.
class JSCC_API message_code_decoder
{
public:
    using sptr = std::shared_ptr<message_code_decoder>;

    message_code_decoder(const message_code_decoder&) = delete;
    message_code_decoder& operator=(const message_code_decoder&) = delete;
    virtual ~message_code_decoder() = default;

    virtual message_code::sptr code() const = 0;
    //! Every option as a JSON object, defaults included.
    virtual const std::string& options() const = 0;

    /*!
     * Decodes one message. A positive LLR means 1, and NaN is an unknown bit.
     *
     * \param count      one of the code's channel lengths
     * \param references the keys that the message may refer to, in any order
     */
    virtual message_result
    decode(const float* llr,
           size_t count,
           const std::vector<message_code::bytes>& references = {}) const = 0;

protected:
    message_code_decoder() = default;
};

//! Makes a decoder, with the options of the Python method: R"({"llr_scale": "auto"})".
JSCC_API message_code_decoder::sptr make_message_decoder(const message_code::sptr& code,
                                                         const std::string& options = "{}");

} // namespace gr::jscc
