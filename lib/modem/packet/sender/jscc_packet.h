/* SPDX-License-Identifier: MIT */
/*
 * Where a packet's pilots and coded symbols lie: see docs/reference/packet-format.md. It is C99
 * with no heap, no floating point and no division, as the rest of the sending half.
 */
#ifndef JSCC_PACKET_H
#define JSCC_PACKET_H

#include "codes/message/sender/jscc_code.h"

#ifdef __cplusplus
extern "C" {
#endif

/* In the opening, every second symbol is a pilot. */
#define JSCC_OPENING_SPACING 2u

/* Follows a packet symbol by symbol. The pilots are the same for every length. */
typedef struct {
    uint32_t seed, opening_pilots;
    uint32_t pilots; /* so far */
    uint32_t wait;   /* coded symbols before the next pilot */
    uint32_t gap, remainder;
} jscc_walk;

void jscc_start_walk(jscc_walk* walk, uint32_t code_seed, uint32_t opening_pilots);

/* Moves on by one symbol. Returns its bit if it is a pilot, and -1 if it is a coded symbol. */
int32_t jscc_next_symbol(jscc_walk* walk);

/* Coded symbol j carries channel bit j * stride % channel_length. */
uint32_t jscc_stride(uint32_t channel_length);

/*
 * Writes a packet's symbols as packed bits, the highest first, and returns their number.
 * Returns -1 if they do not fit in `capacity` bytes.
 */
int32_t jscc_packet_bits(const jscc_code* code,
                         uint32_t opening_pilots,
                         const jscc_plan* plan,
                         const uint32_t* word,
                         uint8_t* bits,
                         uint32_t capacity);

#ifdef __cplusplus
}
#endif

#endif
