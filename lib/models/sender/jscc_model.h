/* SPDX-License-Identifier: MIT */
/*
 * The sending half of a message model: prediction and arithmetic encoding.
 * docs/reference/model-format.md defines what it computes.
 *
 * It is C99 with no heap, no floating point, no division and no product of over 32 bits, so that
 * a Cortex-M0 runs it with no library but memset. It trusts its tables, which the loader checks.
 */
#ifndef JSCC_MODEL_H
#define JSCC_MODEL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define JSCC_MAX_MESSAGE 2048u
/* The bytes that jscc_encode() needs for a message of this length. */
#define JSCC_FRACTION_BYTES(length) ((length) + 4u)

/*
 * Codes a message, and returns n, the number of bits in the shortest binary fraction in its
 * interval. `fraction` gets them packed, the highest first and padded with zeros. The last is a 1.
 *
 * `tables` is null for the plain model, and `reference` is null if there is none. `width`, unless
 * null, gets the interval's width as width[0] / 2^(31 + width[1]). The result is -1 if a length
 * is over JSCC_MAX_MESSAGE or `capacity` is under JSCC_FRACTION_BYTES(length).
 */
int32_t jscc_encode(const uint8_t* tables,
                    const uint8_t* message,
                    uint32_t length,
                    const uint8_t* reference,
                    uint32_t reference_length,
                    uint8_t* fraction,
                    uint32_t capacity,
                    uint32_t* width);

/* The rest is shared with the decoder and the learner. */

#define JSCC_MAX_CONTEXTS 32
#define JSCC_CONTEXT_BYTES 4 /* three features, and the base */
#define JSCC_LINKS 6
#define JSCC_FIELDS_KEPT 32u
/* This context predicts only the end, so its records stay small where the bytes are noise. */
#define JSCC_END_CONTEXT 0u

/* A probability is that of a 1, out of 65536. */
#define JSCC_HALF 32768u
/* A learned model gives 2^-12 of its interval to messages that go as they are. */
#define JSCC_ESCAPE_BITS 12u
#define JSCC_MODELLED (65536u - (65536u >> JSCC_ESCAPE_BITS))

/* Where the tables' first bytes lie. */
enum {
    JSCC_AT_HAS_SEPARATOR,
    JSCC_AT_SEPARATOR,
    JSCC_AT_CONTEXTS_ALONE,
    JSCC_AT_CONTEXTS,
    JSCC_AT_SLOTS,
    JSCC_AT_BUCKET_BITS,
    JSCC_AT_TRAILER,
    JSCC_HEADER_BYTES = JSCC_AT_TRAILER + 21
};

/* Where the parts of the trailer's rule lie, from JSCC_AT_TRAILER. */
enum {
    JSCC_TRAILER_KIND,
    JSCC_TRAILER_FORM,
    JSCC_TRAILER_WIDTH,
    JSCC_TRAILER_SKIP,
    JSCC_TRAILER_SUFFIX_LENGTH,
    JSCC_TRAILER_SUFFIX,
    JSCC_TRAILER_PROBABILITY = JSCC_TRAILER_SUFFIX + 2,
    JSCC_TRAILER_POLYNOMIAL = JSCC_TRAILER_PROBABILITY + 2,
    JSCC_TRAILER_INITIAL = JSCC_TRAILER_POLYNOMIAL + 4,
    JSCC_TRAILER_FINAL = JSCC_TRAILER_INITIAL + 4
};
enum { JSCC_NO_TRAILER, JSCC_CRC, JSCC_REFLECTED_CRC, JSCC_SUM, JSCC_FLETCHER };
enum { JSCC_HIGH_FIRST, JSCC_LOW_FIRST, JSCC_AS_HEX };
#define JSCC_MAX_TRAILER 10

/* Writes the trailer that should follow `body`, and returns its size. */
uint32_t
jscc_trailer(const uint8_t* tables, const uint8_t* body, uint32_t length, uint8_t* trailer);
/* A message's length without its trailer, or its whole length if it lacks the right one. */
uint32_t jscc_body_length(const uint8_t* tables, const uint8_t* message, uint32_t length);

/* The probability that a message has its trailer, or 0 if the model knows of none. */
static inline uint32_t jscc_trailer_probability(const uint8_t* tables)
{
    const uint8_t* const stored = tables + JSCC_AT_TRAILER + JSCC_TRAILER_PROBABILITY;
    return stored[0] | (uint32_t)stored[1] << 8;
}

/* What is known before a byte. Those from JSCC_REFERENCE on need a reference. */
enum {
    JSCC_NOTHING,
    JSCC_PLACE,
    JSCC_FIELD,
    JSCC_FIELD_TEXT,
    JSCC_LAST_FIELD,
    JSCC_LAST_1,
    JSCC_LAST_2,
    JSCC_LAST_3,
    JSCC_LAST_4,
    JSCC_FIFTH_AND_SIXTH,
    JSCC_WORD,
    JSCC_LAST_WORD,
    JSCC_SHAPE,
    JSCC_MATCH,
    JSCC_MATCH_LENGTH,
    JSCC_LINK_0,
    JSCC_LINK_1,
    JSCC_LINK_2,
    JSCC_LINK_3_HIGH,
    JSCC_REFERENCE,
    JSCC_REFERENCE_HIGH,
    JSCC_NEXT,
    JSCC_NEXT_HIGH,
    JSCC_CHANGE,
    JSCC_FIELD_CHANGE,
    JSCC_AGREEMENT,
    JSCC_LINK_4_CHANGE,
    JSCC_LINK_5_CHANGE,
    JSCC_FEATURES
};

/* A context's weight is the sum of one row from each of these groups. */
enum {
    JSCC_CONFIDENCES = 24,
    JSCC_ROW_CONFIDENCE = 0, /* for bits, and then for the end flag */
    JSCC_ROW_STEP = JSCC_ROW_CONFIDENCE + 2 * JSCC_CONFIDENCES,
    JSCC_ROW_SUPPORT = JSCC_ROW_STEP + 9,
    JSCC_ROW_RUN = JSCC_ROW_SUPPORT + 16,
    JSCC_ROW_SLOT = JSCC_ROW_RUN + 32, /* the end flag's, and then each slot's */
    JSCC_SHARED_ROWS = 4
};

/* Where the parts after the header and the contexts lie. */
typedef struct {
    uint32_t links;
    uint32_t masks[2]; /* alone, and with a reference */
    uint32_t weights[2];
    uint32_t directory;
    uint32_t records;
} jscc_parts;

void jscc_find_parts(const uint8_t* tables, jscc_parts* parts);

/* Follows a message byte by byte, and keeps its features. */
typedef struct {
    const uint8_t* tables;
    const uint8_t* message;
    const uint8_t* reference;
    uint32_t reference_length;
    uint32_t position;
    uint32_t aligned; /* the place in the reference that corresponds to `position` */
    uint32_t match;   /* the place in the message that followed the same bytes before */
    uint32_t slot;
    uint32_t features[JSCC_FEATURES];
    /* With a separator: where the field starts in both, and the last fields' values and changes. */
    uint32_t field_start, reference_field_start;
    uint8_t values[JSCC_FIELDS_KEPT], changes[JSCC_FIELDS_KEPT];
} jscc_history;

/* A field as one byte. Numbers that are close in their last digits get values that are close. */
uint8_t jscc_field_value(const uint8_t* text, uint32_t from, uint32_t to);

void jscc_start_history(jscc_history* history,
                        const uint8_t* tables,
                        const uint8_t* message,
                        const uint8_t* reference,
                        uint32_t reference_length);
/* Takes in message[position]. */
void jscc_advance(jscc_history* history);
/* The hash of a context's features, and the byte that its symbols are counted from. */
uint32_t jscc_context_key(const jscc_history* history, uint32_t context, uint8_t* base);

/* The bits of a record's first three bytes. */
#define JSCC_SYMBOLS_MASK 0x1FFu
#define JSCC_HAS_ENDS 0x200u
#define JSCC_WIDE 0x400u
#define JSCC_TAG_SHIFT 11
#define JSCC_TAG_MASK 0x1FFFu

/*
 * One context's counts. Its symbols are read twice round, so that the bytes that are still
 * possible, in rising order, are the entries from edges[0] up to edges[2], whatever the base. The
 * next bit is 1 from edges[1] on. Each of `below` counts what lies before an edge.
 */
typedef struct {
    const uint8_t* symbols;
    uint32_t below[3];
    uint16_t edges[3];
    uint16_t size, total;
    int16_t strength; /* the input for a 1, while the possible bytes agree on the next bit */
    uint8_t confidence;
    uint8_t lowest, highest; /* of the possible bytes */
    uint8_t base, wide;
} jscc_counts;

/* Each byte takes nine steps: a flag that is 1 at the message's end, then its bits. */
typedef struct {
    jscc_history history;
    jscc_parts parts;
    uint32_t contexts;
    uint32_t step;
    uint32_t byte; /* the bits so far, in their places */
    jscc_counts counts[JSCC_MAX_CONTEXTS];
    /* The contexts that have seen the bits so far, and what each says of this step. */
    uint32_t support;
    uint8_t supporters[JSCC_MAX_CONTEXTS];
    int16_t inputs[JSCC_MAX_CONTEXTS]; /* log2 of the odds of a 1, in units of 1/256 */
    uint8_t confidences[JSCC_MAX_CONTEXTS];
    uint16_t rows[JSCC_SHARED_ROWS];
} jscc_predictor;

void jscc_start(jscc_predictor* predictor,
                const uint8_t* tables,
                const uint8_t* message,
                const uint8_t* reference,
                uint32_t reference_length);
/* The probability of a 1 at this step. */
uint32_t jscc_predict(const jscc_predictor* predictor);
/* Goes to the next step. A byte must be in the message before its last bit is observed. */
void jscc_observe(jscc_predictor* predictor, uint32_t bit);

/* The part of `range` that a 0 gets. */
static inline uint32_t jscc_split(uint32_t range, uint32_t probability)
{
    return range - (range >> 16) * probability - (((range & 0xFFFFu) * probability) >> 16);
}

static inline uint32_t jscc_bit_length(uint32_t value)
{
    uint32_t bits = 0;
    for (; value != 0; value >>= 1)
        ++bits;
    return bits;
}

/* What a message costs as it is: four bits for the size of its length, the length, the bytes. */
static inline uint32_t jscc_plain_bits(uint32_t length)
{
    return 4 + jscc_bit_length(length >> 1) + 8 * length;
}

static inline uint32_t jscc_read_24(const uint8_t* bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16;
}

static inline uint32_t jscc_read_32(const uint8_t* bytes)
{
    return jscc_read_24(bytes) | (uint32_t)bytes[3] << 24;
}

/* The size of a record, from its first three bytes. */
static inline uint32_t jscc_record_bytes(uint32_t head)
{
    const uint32_t symbols = head & JSCC_SYMBOLS_MASK;
    const uint32_t counts = symbols + ((head & JSCC_HAS_ENDS) != 0);
    return 3 + symbols + (counts << ((head & JSCC_WIDE) != 0));
}

#ifdef __cplusplus
}
#endif

#endif
