/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes the calls in cases.h, and prints each one's result, instructions, stack and output. */
#include "board.h"
#include "jscc.h"

enum { COMPRESS, PACKET, KEY_PACKET };

typedef struct {
    int function;
    const uint8_t* message;
    size_t length;
    const uint8_t* key;
    size_t key_length;
    size_t capacity;
} call;

#include "cases.h"

static jscc_workspace workspace;
static uint8_t space[JSCC_PACKET_BYTES + JSCC_COMPRESSED_BYTES];

static void put_hex(uint32_t value, int digits)
{
    while (digits-- != 0)
        board_put("0123456789abcdef"[value >> 4 * digits & 15]);
}

static int32_t make(const call* c, uint8_t* out)
{
    if (c->function == COMPRESS)
        return jscc_compress(c->message, c->length, c->key, c->key_length, out, c->capacity);
    if (c->function == KEY_PACKET)
        return jscc_key_packet(&workspace, c->message, c->length, out, c->capacity);
    return jscc_packet(&workspace, c->message, c->length, c->key, c->key_length, out, c->capacity);
}

int main(void)
{
    for (const call* c = calls; c != calls + sizeof calls / sizeof *calls; ++c) {
        /* The output ends where the array does, so that a sanitizer sees an overrun. */
        uint8_t* const out = space + sizeof space - c->capacity;
        uint32_t figures[3];
        int32_t result;
        board_start();
        result = make(c, out);
        board_stop(&figures[1], &figures[2]);
        figures[0] = (uint32_t)result;
        for (int i = 0; i < 3; ++i) {
            put_hex(figures[i], 8);
            board_put(' ');
        }
        for (int32_t i = 0; (c->function == COMPRESS ? i : 8 * i) < result; ++i)
            put_hex(out[i], 2);
        board_put('\n');
    }
    return 0;
}
