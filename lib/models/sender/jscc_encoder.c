/* SPDX-License-Identifier: MIT */
/* The binary arithmetic encoder. */
#include "jscc_model.h"

#include <string.h>

#define JSCC_WHOLE 0x80000000u

/* The interval starts at the `bits` written so far, followed by the 31 bits of `low`. */
typedef struct {
    uint8_t* fraction;
    uint32_t bits, limit;
    uint32_t low, range;
} jscc_interval;

static void jscc_open(jscc_interval* v, uint8_t* fraction, uint32_t length)
{
    memset(fraction, 0, JSCC_FRACTION_BYTES(length));
    v->fraction = fraction;
    v->bits = v->low = 0;
    v->limit = JSCC_ESCAPE_BITS + jscc_plain_bits(length);
    v->range = JSCC_WHOLE;
}

/* Adds 1 at a place after the binary point. The sum stays below 1, so the carry ends. */
static void jscc_add_one(uint8_t* fraction, uint32_t place)
{
    uint32_t index = (place - 1) >> 3, carry = 128u >> ((place - 1) & 7);
    for (; carry != 0; --index) {
        carry += fraction[index];
        fraction[index] = (uint8_t)carry;
        carry >>= 8;
    }
}

/* Beyond the limit it does nothing, since the message will go as it is. */
static void jscc_narrow(jscc_interval* v, uint32_t bit, uint32_t probability)
{
    const uint32_t split = jscc_split(v->range, probability);
    if (v->bits >= v->limit)
        return;
    v->low += bit ? split : 0;
    v->range = bit ? v->range - split : split;
    if (v->low >= JSCC_WHOLE) {
        jscc_add_one(v->fraction, v->bits);
        v->low -= JSCC_WHOLE;
    }
    for (; v->range <= JSCC_WHOLE / 2 && v->bits < v->limit; v->range <<= 1) {
        ++v->bits;
        if (v->low >= JSCC_WHOLE / 2)
            jscc_add_one(v->fraction, v->bits);
        v->low = v->low << 1 & (JSCC_WHOLE - 1);
    }
}

static void jscc_put_number(jscc_interval* v, uint32_t value, uint32_t bits)
{
    while (bits-- != 0)
        jscc_narrow(v, value >> bits & 1, JSCC_HALF);
}

static void jscc_put_plain(jscc_interval* v, const uint8_t* message, uint32_t length)
{
    jscc_put_number(v, jscc_bit_length(length), 4);
    jscc_put_number(v, length, jscc_bit_length(length >> 1));
    for (uint32_t i = 0; i < length; ++i)
        jscc_put_number(v, message[i], 8);
}

static void jscc_put_modelled(jscc_interval* v,
                              const uint8_t* tables,
                              const uint8_t* message,
                              uint32_t length,
                              const uint8_t* reference,
                              uint32_t reference_length)
{
    const uint32_t body = jscc_body_length(tables, message, length);
    jscc_predictor p;
    jscc_narrow(v, 1, JSCC_MODELLED);
    if (jscc_trailer_probability(tables) != 0)
        jscc_narrow(v, body != length, jscc_trailer_probability(tables));
    if (reference)
        reference_length = jscc_body_length(tables, reference, reference_length);
    jscc_start(&p, tables, message, reference, reference_length);
    while (v->bits < v->limit) {
        const uint32_t at = p.history.position;
        const uint32_t bit = p.step == 0 ? at == body : (uint32_t)message[at] >> (8 - p.step) & 1;
        jscc_narrow(v, bit, jscc_predict(&p));
        if (at == body)
            break;
        jscc_observe(&p, bit);
    }
}

/* The range is over a half, so the interval holds 0, 1 or 1/2 of the last bit written. */
static uint32_t jscc_close(jscc_interval* v)
{
    uint32_t bits = v->bits;
    if (v->low != 0)
        jscc_add_one(v->fraction, v->low + v->range > JSCC_WHOLE ? bits : ++bits);
    while (bits != 0 && (v->fraction[(bits - 1) >> 3] & 128u >> ((bits - 1) & 7)) == 0)
        --bits;
    return bits;
}

int32_t jscc_encode(const uint8_t* tables,
                    const uint8_t* message,
                    uint32_t length,
                    const uint8_t* reference,
                    uint32_t reference_length,
                    uint8_t* fraction,
                    uint32_t capacity,
                    uint32_t* width)
{
    jscc_interval v;
    if (length > JSCC_MAX_MESSAGE || (reference && reference_length > JSCC_MAX_MESSAGE) ||
        capacity < JSCC_FRACTION_BYTES(length))
        return -1;
    jscc_open(&v, fraction, length);
    if (tables)
        jscc_put_modelled(&v, tables, message, length, reference, reference_length);
    if (!tables || v.bits >= v.limit) {
        jscc_open(&v, fraction, length);
        jscc_put_number(&v, 0, tables ? JSCC_ESCAPE_BITS : 0);
        jscc_put_plain(&v, message, length);
    }
    if (width) {
        width[0] = v.range;
        width[1] = v.bits;
    }
    return (int32_t)jscc_close(&v);
}
