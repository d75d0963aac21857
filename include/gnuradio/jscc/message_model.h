// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/api.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace gr::jscc {

//! The longest message, in bytes.
constexpr size_t max_message_length = 2048;
//! With tables of this many bytes, a model's file stays under 4 MiB.
constexpr size_t default_model_size = 3000000;

/*!
 * What a user's messages are like. It is immutable, so threads may share it.
 *
 * A \p reference is an earlier message that both ends have, or null. Every function in this
 * header throws std::invalid_argument on bad input.
 */
class JSCC_API message_model
{
public:
    using sptr = std::shared_ptr<message_model>;
    using bytes = std::vector<uint8_t>;

    message_model(const message_model&) = delete;
    message_model& operator=(const message_model&) = delete;
    virtual ~message_model() = default;

    //! The bits that a message takes, its end included: at most 8 a byte and 27 more.
    virtual double cost(const bytes& message, const bytes* reference = nullptr) const = 0;
    virtual bytes compress(const bytes& message, const bytes* reference = nullptr) const = 0;
    //! Zeros after the data do no harm. Damaged data may well give another message.
    virtual bytes decompress(const bytes& data, const bytes* reference = nullptr) const = 0;

    //! 16 hexadecimal digits that cover all that decides the compressed bits.
    virtual const std::string& fingerprint() const = 0;
    //! The bytes of tables that a sender needs.
    virtual size_t size() const = 0;
    //! The text of a model file.
    virtual std::string to_json() const = 0;

protected:
    message_model() = default;
};

/*!
 * Learns a model from messages in the order in which they were sent.
 *
 * \p max_size bounds size(). \p progress is told the share of the work that is done, and may
 * throw to stop it.
 */
JSCC_API message_model::sptr learn_model(const std::vector<message_model::bytes>& messages,
                                         size_t max_size = default_model_size,
                                         const std::function<void(double)>& progress = {});

//! Reads the text of a model file.
JSCC_API message_model::sptr parse_model(const std::string& text);

//! Reads a model file.
JSCC_API message_model::sptr load_model(const std::string& path);

} // namespace gr::jscc
