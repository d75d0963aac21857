// SPDX-License-Identifier: GPL-3.0-or-later
// Messages to fractions and bytes. The decoder is in arithmetic_decoder.cc.
#include "models/model.h"

#include "common/check.h"
#include "models/arithmetic_decoder.h"
#include "models/sender/jscc_model.h"
#include "models/tables.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <iomanip>

namespace gr::jscc {

namespace {

static_assert(max_message_length == JSCC_MAX_MESSAGE);

void check_length(const char* name, const bytes* message)
{
    if (message != nullptr && message->size() > max_message_length)
        refuse(concat("the length of ", name), message->size(), "at most ", max_message_length,
               " bytes");
}

struct packed_fraction {
    bytes data;
    size_t bits;
    double cost;
};

packed_fraction encode_packed(const bytes& tables, const bytes& message, const bytes* reference)
{
    check_length("message", &message);
    check_length("reference", reference);
    bytes data(JSCC_FRACTION_BYTES(message.size()));
    uint32_t width[2];
    const size_t bits =
        jscc_encode(tables.empty() ? nullptr : tables.data(), message.data(), message.size(),
                    start_of(reference), size_of(reference), data.data(), data.size(), width);
    data.resize((bits + 7) / 8);
    return { std::move(data), bits, interval_cost(width[0], width[1]) };
}

bytes unpack(const bytes& data, size_t count)
{
    bytes bits(count);
    for (size_t i = 0; i < count; ++i)
        bits[i] = data[i / 8] >> (7 - i % 8) & 1;
    return bits;
}

} // namespace

context_model::context_model(bytes tables, model_statistics statistics)
    : d_tables(std::move(tables)), d_statistics(std::move(statistics))
{
    if (!is_plain())
        check_tables(d_tables);
    constexpr uint64_t ones = ~uint64_t{ 0 };
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ones, ones, true, true> xz;
    xz.process_byte(format_version);
    xz.process_bytes(d_tables.data(), d_tables.size());
    d_fingerprint = concat(std::hex, std::setfill('0'), std::setw(16), xz.checksum());
}

context_model::sptr context_model::plain()
{
    static const sptr model = std::make_shared<context_model>(bytes{}, model_statistics{});
    return model;
}

context_model::sptr context_model::from(const message_model::sptr& model)
{
    if (!model)
        return plain();
    sptr known = std::dynamic_pointer_cast<context_model>(model);
    if (!known)
        refuse("model", "of a class of your own", "from learn_model, load_model or parse_model");
    return known;
}

fraction context_model::encode(const bytes& message, const bytes* reference) const
{
    const packed_fraction packed = encode_packed(d_tables, message, reference);
    return { unpack(packed.data, packed.bits), packed.cost };
}

std::optional<decoded_message> context_model::decode(const uint8_t* bits,
                                                     size_t count,
                                                     const bytes* reference,
                                                     size_t max_length,
                                                     double max_cost) const
{
    check_length("reference", reference);
    return decode_fraction(d_tables, bits, count, reference,
                           std::min(max_length, max_message_length), max_cost);
}

double context_model::cost(const bytes& message, const bytes* reference) const
{
    return encode_packed(d_tables, message, reference).cost;
}

bytes context_model::compress(const bytes& message, const bytes* reference) const
{
    return encode_packed(d_tables, message, reference).data;
}

bytes context_model::decompress(const bytes& data, const bytes* reference) const
{
    const auto last = std::find_if(data.rbegin(), data.rend(), [](uint8_t b) { return b != 0; });
    const size_t size = data.rend() - last;
    if (size <= JSCC_FRACTION_BYTES(max_message_length)) {
        bytes bits = unpack(data, 8 * size);
        while (!bits.empty() && bits.back() == 0)
            bits.pop_back();
        if (auto decoded = decode(bits.data(), bits.size(), reference))
            return std::move(decoded->message);
    }
    refuse("data", concat(data.size(), " bytes that no message compresses to"),
           "what compress gave, with the same model and the same reference");
}

} // namespace gr::jscc
