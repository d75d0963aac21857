/* SPDX-License-Identifier: MIT */
#include "jscc_code.h"

#include "models/sender/jscc_model.h"

#include <string.h>

static uint32_t jscc_kind_digits(uint32_t kind)
{
    return kind == JSCC_ALONE ? 0 : JSCC_KIND_DIGITS;
}

static void jscc_plan_kind(const jscc_code* code,
                           const uint8_t* message,
                           uint32_t length,
                           uint32_t kind,
                           const uint8_t* reference,
                           uint32_t reference_length,
                           uint8_t* fraction,
                           jscc_plan* plan)
{
    const int32_t bits =
        jscc_encode(code->tables, message, length, kind == JSCC_REFERRING ? reference : NULL,
                    reference_length, fraction, JSCC_FRACTION_BYTES(length), NULL);
    plan->kind = kind;
    plan->digits = bits == 0 ? 0 : (uint32_t)bits + jscc_kind_digits(kind);
    for (plan->rung = 0; plan->rung < code->rung_count; ++plan->rung)
        if (plan->digits <= code->rungs[plan->rung].digits)
            break;
    plan->scrambling = jscc_scrambling(code, plan->rung, kind, reference, reference_length);
}

int32_t jscc_plan_message(const jscc_code* code,
                          const uint8_t* message,
                          uint32_t length,
                          uint32_t is_key,
                          const uint8_t* reference,
                          uint32_t reference_length,
                          uint8_t* fraction,
                          jscc_plan* plan)
{
    if (length > code->max_length || (reference && reference_length > JSCC_MAX_MESSAGE))
        return -1;
    jscc_plan_kind(code, message, length, is_key ? JSCC_KEY : JSCC_ALONE, NULL, 0, fraction, plan);
    if (reference && !is_key) {
        uint8_t* const spare = fraction + JSCC_FRACTION_BYTES(length);
        jscc_plan referring;
        jscc_plan_kind(code, message, length, JSCC_REFERRING, reference, reference_length, spare,
                       &referring);
        /* A message that refers to a key is lost with it, so it must gain something. */
        if (code->rung_count > 1 ? referring.rung < plan->rung : referring.digits < plan->digits) {
            *plan = referring;
            memcpy(fraction, spare, JSCC_FRACTION_BYTES(length));
        }
    }
    return plan->rung < code->rung_count ? 0 : -1;
}

uint32_t jscc_scrambling(const jscc_code* code,
                         uint32_t rung,
                         uint32_t kind,
                         const uint8_t* reference,
                         uint32_t reference_length)
{
    uint32_t seed = jscc_mix_bits(code->seed + 4 * rung + kind + 1);
    for (uint32_t i = 0; kind == JSCC_REFERRING && i < reference_length; ++i)
        seed = jscc_mix_bits(seed + reference[i] + 1);
    return seed;
}

static void jscc_flip(uint32_t* word, uint32_t index, uint32_t bit)
{
    word[index >> 5] ^= bit << (index & 31);
}

/* Puts the digits and their CRC on their bit channels. */
static void
jscc_place(const jscc_rung* rung, const jscc_plan* plan, const uint8_t* fraction, uint32_t* word)
{
    const uint32_t zeros = jscc_kind_digits(plan->kind), top = rung->crc_width - 1;
    uint32_t crc = rung->crc_initial;
    for (uint32_t i = 0; i < rung->digits; ++i) {
        const uint32_t j = i - zeros;
        const uint32_t bit =
            i >= zeros && i < plan->digits ? (uint32_t)fraction[j >> 3] >> (7 - (j & 7)) & 1 : 0;
        jscc_flip(word, rung->positions[i], bit);
        crc = crc << 1 ^ (((crc >> top ^ bit) & 1) != 0 ? rung->crc_polynomial : 0);
    }
    for (uint32_t i = 0; i <= top; ++i)
        jscc_flip(word, rung->positions[rung->digits + i], crc >> (top - i) & 1);
}

/* The shortened bit channels, which come last, stay 0. */
static void jscc_convolve(const jscc_rung* rung, uint32_t* word)
{
    const uint32_t end = rung->first + rung->channel_length;
    uint32_t state = 0;
    for (uint32_t i = 0; i < end && i < rung->mother_length; ++i) {
        const uint32_t bit = word[i >> 5] >> (i & 31) & 1;
        jscc_flip(word, i, state & 1);
        state = state >> 1 ^ (bit != 0 ? rung->taps : 0);
    }
}

/* The polar transform: five stages within each word, and the rest between words. */
static void jscc_transform(uint32_t* word, uint32_t words)
{
    for (uint32_t i = 0; i < words; ++i) {
        uint32_t x = word[i];
        x ^= x >> 1 & 0x55555555u;
        x ^= x >> 2 & 0x33333333u;
        x ^= x >> 4 & 0x0F0F0F0Fu;
        x ^= x >> 8 & 0x00FF00FFu;
        word[i] = x ^ x >> 16;
    }
    for (uint32_t stride = 1; stride < words; stride <<= 1)
        for (uint32_t i = 0; i < words; ++i)
            if ((i & stride) == 0)
                word[i] ^= word[i + stride];
}

void jscc_encode_word(const jscc_rung* rung,
                      const jscc_plan* plan,
                      const uint8_t* fraction,
                      uint32_t* word)
{
    const uint32_t words = JSCC_WORDS(rung->mother_length);
    memset(word, 0, words * sizeof *word);
    jscc_place(rung, plan, fraction, word);
    jscc_convolve(rung, word);
    jscc_transform(word, words);
}
