// SPDX-License-Identifier: GPL-3.0-or-later
// The inverse of sender/jscc_encoder.c. It accepts only what that would have written.
#include "models/arithmetic_decoder.h"

#include "models/sender/jscc_model.h"

#include <algorithm>

namespace gr::jscc {

namespace {

constexpr uint32_t half_range = 1u << 30;

class interval
{
public:
    interval(const uint8_t* bits, size_t count) : d_bits(bits), d_count(count)
    {
        for (size_t i = 0; i < 31; ++i)
            d_offset = d_offset << 1 | bit(i);
    }

    uint32_t decide(uint32_t probability)
    {
        const uint32_t split = jscc_split(d_range, probability);
        const bool one = d_offset >= split;
        d_offset -= one ? split : 0;
        d_range = one ? d_range - split : split;
        for (; d_range <= half_range; d_range <<= 1)
            d_offset = d_offset << 1 | bit(31 + d_shifts++);
        return one;
    }

    uint32_t number(uint32_t bits)
    {
        uint32_t value = 0;
        while (bits-- != 0)
            value = value << 1 | decide(JSCC_HALF);
        return value;
    }

    //! The shorter fractions nearest to one of n bits lie 2^-n to each side of it.
    bool holds_no_shorter_fraction() const
    {
        return d_count <= d_shifts || (d_count == d_shifts + 1 && d_offset < half_range &&
                                       d_offset + half_range >= d_range);
    }

    uint32_t shifts() const { return d_shifts; }
    double cost() const { return interval_cost(d_range, d_shifts); }

private:
    uint32_t bit(size_t index) const { return index < d_count && d_bits[index] != 0; }

    const uint8_t* d_bits;
    size_t d_count;
    uint32_t d_range = 2 * half_range;
    uint32_t d_offset = 0; //!< of the fraction, from the interval's start
    uint32_t d_shifts = 0;
};

std::optional<bytes> read_plain(interval& in, size_t max_length)
{
    const uint32_t size = in.number(4);
    const size_t length = size == 0 ? 0 : 1u << (size - 1) | in.number(size - 1);
    if (length > max_length)
        return {};
    bytes message(length);
    for (uint8_t& byte : message)
        byte = in.number(8);
    return message;
}

std::optional<bytes> read_modelled(
    interval& in, const uint8_t* tables, const bytes* reference, size_t max_length, double max_cost)
{
    const uint32_t probability = jscc_trailer_probability(tables);
    const bool has_trailer = probability != 0 && in.decide(probability) != 0;
    max_cost = std::min<double>(max_cost, JSCC_ESCAPE_BITS + jscc_plain_bits(max_length));

    uint8_t message[JSCC_MAX_MESSAGE + JSCC_MAX_TRAILER];
    jscc_predictor p;
    jscc_start(&p, tables, message, start_of(reference),
               jscc_body_length(tables, start_of(reference), size_of(reference)));
    size_t body = 0;
    for (;; ++body) {
        if (in.decide(jscc_predict(&p)) != 0)
            break;
        if (body == max_length || in.shifts() > max_cost)
            return {};
        jscc_observe(&p, 0);
        message[body] = 0;
        for (int step = 0; step < 8; ++step) {
            const uint32_t bit = in.decide(jscc_predict(&p));
            message[body] = message[body] << 1 | bit;
            jscc_observe(&p, bit);
        }
    }
    const size_t length =
        body + (has_trailer ? jscc_trailer(tables, message, body, message + body) : 0);
    if (length > max_length || jscc_body_length(tables, message, length) != body ||
        in.shifts() >= JSCC_ESCAPE_BITS + jscc_plain_bits(length))
        return {};
    return bytes(message, message + length);
}

bool is_escaped(const bytes& tables, const bytes& message, const bytes* reference)
{
    bytes fraction(JSCC_FRACTION_BYTES(message.size()));
    uint32_t width[2];
    jscc_encode(tables.data(), message.data(), message.size(), start_of(reference),
                size_of(reference), fraction.data(), fraction.size(), width);
    return width[1] == JSCC_ESCAPE_BITS + jscc_plain_bits(message.size());
}

} // namespace

std::optional<decoded_message> decode_fraction(const bytes& tables,
                                               const uint8_t* bits,
                                               size_t count,
                                               const bytes* reference,
                                               size_t max_length,
                                               double max_cost)
{
    if (count != 0 && bits[count - 1] == 0)
        return {};
    interval in(bits, count);
    const bool modelled = !tables.empty() && in.decide(JSCC_MODELLED) != 0;
    std::optional<bytes> message =
        modelled ? read_modelled(in, tables.data(), reference, max_length, max_cost)
                 : read_plain(in, max_length);
    if (!message || !in.holds_no_shorter_fraction() || in.cost() > max_cost)
        return {};
    if (!modelled && !tables.empty() && !is_escaped(tables, *message, reference))
        return {};
    return decoded_message{ std::move(*message), in.cost() };
}

} // namespace gr::jscc
