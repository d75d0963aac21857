/* SPDX-License-Identifier: MIT */
/*
 * The sending half of a message code, from a message to its channel bits, as defined in
 * docs/reference/packet-format.md. It is C99 with no heap, no floating point and no division.
 */
#ifndef JSCC_CODE_H
#define JSCC_CODE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A message's kind is not sent. Each has its own scrambling, and the receiver tries them all. */
enum { JSCC_ALONE, JSCC_KEY, JSCC_REFERRING };
/* The last two kinds get so many zeros below their digits, which pay for those tries. */
#define JSCC_KIND_DIGITS 2u

/* An export whose mother codes allow it takes a narrower type, which halves its tables. */
#ifndef JSCC_POSITION
#define JSCC_POSITION uint32_t
#endif

/* One channel length. */
typedef struct {
    uint32_t digits; /* the most that it carries */
    uint32_t mother_length, channel_length;
    uint32_t first; /* the codeword's bit that is sent first. After its last comes bit 0 again. */
    uint32_t crc_width, crc_polynomial, crc_initial;
    uint32_t taps;                  /* of the convolution: c1 in bit 0, and so on */
    const JSCC_POSITION* positions; /* of each digit, the lowest first, and then of each CRC bit */
} jscc_rung;

typedef struct {
    const uint8_t* tables; /* the model's */
    const jscc_rung* rungs;
    uint32_t rung_count;
    uint32_t max_length;
    uint32_t seed; /* the fingerprint's first 32 bits */
} jscc_code;

/* A message as a number, and the way in which it will be sent. */
typedef struct {
    uint32_t kind;
    uint32_t digits; /* with the zeros of its kind */
    uint32_t rung;   /* rung_count if there is none that it fits */
    uint32_t scrambling;
} jscc_plan;

/* Room for two fractions, so that the better of them need not be computed again. */
#define JSCC_PLAN_BYTES(length) (2u * JSCC_FRACTION_BYTES(length))

/*
 * Compresses a message into `fraction`, which has JSCC_PLAN_BYTES(length) bytes, and chooses
 * its rung. `reference`, which may be null, is used only if it helps, and never for a key.
 * Returns 0, or -1 if the message is too long or fits no rung.
 */
int32_t jscc_plan_message(const jscc_code* code,
                          const uint8_t* message,
                          uint32_t length,
                          uint32_t is_key,
                          const uint8_t* reference,
                          uint32_t reference_length,
                          uint8_t* fraction,
                          jscc_plan* plan);

/* The 32-bit words that jscc_encode_word() needs. */
#define JSCC_WORDS(mother_length) (((mother_length) + 31u) >> 5)

/* Writes the mother codeword: bit i is bit i % 32 of word[i / 32]. */
void jscc_encode_word(const jscc_rung* rung,
                      const jscc_plan* plan,
                      const uint8_t* fraction,
                      uint32_t* word);

/* MurmurHash3's finaliser. It is not linear, so no two scramblings differ by a codeword. */
static inline uint32_t jscc_mix_bits(uint32_t x)
{
    x = (x ^ x >> 16) * 0x85EBCA6Bu;
    x = (x ^ x >> 13) * 0xC2B2AE35u;
    return x ^ x >> 16;
}

/* Bit `index` of an endless pseudo-random sequence. The step is 2^32 over the golden ratio. */
static inline uint32_t jscc_sequence_bit(uint32_t seed, uint32_t index)
{
    return jscc_mix_bits(seed + (index >> 5) * 0x9E3779B9u) >> (index & 31) & 1;
}

/* The seed of a message's scrambling sequence. Only JSCC_REFERRING reads the reference. */
uint32_t jscc_scrambling(const jscc_code* code,
                         uint32_t rung,
                         uint32_t kind,
                         const uint8_t* reference,
                         uint32_t reference_length);

/* A channel bit, for `index` below the rung's channel_length. */
static inline uint32_t
jscc_channel_bit(const jscc_rung* rung, const jscc_plan* plan, const uint32_t* word, uint32_t index)
{
    const uint32_t i = (rung->first + index) & (rung->mother_length - 1);
    return (word[i >> 5] >> (i & 31) & 1) ^ jscc_sequence_bit(plan->scrambling, index);
}

#ifdef __cplusplus
}
#endif

#endif
