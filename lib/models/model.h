// SPDX-License-Identifier: GPL-3.0-or-later
// A message model, as the message code sees it: messages to binary fractions, and back.
#pragma once

#include "common/json_text.h"

#include <gnuradio/jscc/message_model.h>

#include <limits>
#include <optional>

namespace gr::jscc {

using bytes = message_model::bytes;

//! The shortest binary fraction in a message's interval.
struct fraction {
    //! Unpacked: 0.b1...bn, with bn = 1. Only the plain model's empty message has n = 0.
    bytes bits;
    //! -log2 of the interval's width, so 2^-cost sums to at most 1. n is below cost + 1.
    double cost;
};

struct decoded_message {
    bytes message;
    double cost;
};

//! What messages cost that the model had not learned from. The plain model has none.
struct model_statistics {
    //! How many messages had a fraction of n bits, at index n.
    std::vector<double> alone;
    //! The same, where every 16th stands alone and the others refer to it.
    std::vector<double> keyed;
    //! In bytes.
    double mean_length = 0;
};

//! The only kind of message_model.
class JSCC_API context_model final : public message_model
{
public:
    using sptr = std::shared_ptr<context_model>;
    static constexpr uint8_t format_version = 1;

    //! Checks the tables. Empty ones make the plain model.
    context_model(bytes tables, model_statistics statistics);

    //! Carries any L bytes in 8 L + 4 + floor(log2 L) bits, and ignores references.
    static sptr plain();
    //! Any model as this class, and null as the plain model.
    static sptr from(const message_model::sptr& model);
    static sptr from_value(const json& document);
    json to_value() const;

    fraction encode(const bytes& message, const bytes* reference = nullptr) const;

    /*!
     * The message whose shortest fraction is exactly these unpacked bits, if there is one. It
     * gives up as soon as the message passes \p max_length bytes or \p max_cost bits.
     */
    std::optional<decoded_message>
    decode(const uint8_t* bits,
           size_t count,
           const bytes* reference = nullptr,
           size_t max_length = max_message_length,
           double max_cost = std::numeric_limits<double>::infinity()) const;

    bool is_plain() const { return d_tables.empty(); }
    //! What jscc_encode() takes.
    const bytes& tables() const { return d_tables; }
    const model_statistics& statistics() const { return d_statistics; }

    double cost(const bytes& message, const bytes* reference = nullptr) const override;
    bytes compress(const bytes& message, const bytes* reference = nullptr) const override;
    bytes decompress(const bytes& data, const bytes* reference = nullptr) const override;
    const std::string& fingerprint() const override { return d_fingerprint; }
    size_t size() const override { return d_tables.size(); }
    std::string to_json() const override;

private:
    bytes d_tables;
    model_statistics d_statistics;
    std::string d_fingerprint;
};

} // namespace gr::jscc
