/* SPDX-License-Identifier: MIT */
#include "jscc_packet.h"

/*
 * Later pilots thin out, since a longer packet shows its carrier more clearly by itself. The gap
 * grows by JSCC_GAP_GROWTH over as many pilots as the opening has, so their energy is the same at
 * any design SNR.
 */
#define JSCC_FIRST_GAP 6u
#define JSCC_GAP_GROWTH 64u
#define JSCC_LAST_GAP 48u

void jscc_start_walk(jscc_walk* walk, uint32_t code_seed, uint32_t opening_pilots)
{
    walk->seed = jscc_mix_bits(code_seed);
    walk->opening_pilots = opening_pilots;
    walk->pilots = walk->wait = walk->remainder = 0;
    walk->gap = JSCC_FIRST_GAP;
}

int32_t jscc_next_symbol(jscc_walk* walk)
{
    if (walk->wait != 0) {
        --walk->wait;
        return -1;
    }
    if (++walk->pilots < walk->opening_pilots) {
        walk->wait = JSCC_OPENING_SPACING - 1;
    } else {
        walk->wait = walk->gap < JSCC_LAST_GAP ? walk->gap : JSCC_LAST_GAP;
        for (walk->remainder += JSCC_GAP_GROWTH; walk->remainder >= walk->opening_pilots;
             ++walk->gap)
            walk->remainder -= walk->opening_pilots;
    }
    return (int32_t)jscc_sequence_bit(walk->seed, walk->pilots - 1);
}

/* Near 1 - 1 / (the golden ratio), so that any run of symbols is spread over the whole codeword. */
uint32_t jscc_stride(uint32_t channel_length)
{
    for (uint32_t stride = (channel_length * 391u) >> 10;; ++stride) {
        uint32_t a = channel_length, b = stride;
        while (a != b && b != 0) /* Euclid's algorithm */
            if (a > b)
                a -= b;
            else
                b -= a;
        if (a == 1)
            return stride;
    }
}

int32_t jscc_packet_bits(const jscc_code* code,
                         uint32_t opening_pilots,
                         const jscc_plan* plan,
                         const uint32_t* word,
                         uint8_t* bits,
                         uint32_t capacity)
{
    const jscc_rung* const rung = &code->rungs[plan->rung];
    const uint32_t stride = jscc_stride(rung->channel_length);
    uint32_t count = 0, index = 0;
    jscc_walk walk;
    jscc_start_walk(&walk, code->seed, opening_pilots);
    for (uint32_t coded = 0; coded < rung->channel_length; ++count) {
        int32_t bit = jscc_next_symbol(&walk);
        if (bit < 0) {
            bit = (int32_t)jscc_channel_bit(rung, plan, word, index);
            index += stride;
            index -= index >= rung->channel_length ? rung->channel_length : 0;
            ++coded;
        }
        if (count >> 3 >= capacity)
            return -1;
        if ((count & 7) == 0)
            bits[count >> 3] = 0;
        bits[count >> 3] |= (uint8_t)(bit << (7 - (count & 7)));
    }
    return (int32_t)count;
}
