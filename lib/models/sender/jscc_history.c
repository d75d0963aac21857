/* SPDX-License-Identifier: MIT */
/* The features of a message's first bytes, from which contexts are made. */
#include "jscc_model.h"

#include <string.h>

#define JSCC_NO_BYTE 256u
/* A match is sought this far back, and compared this far, which bounds the work for a byte. */
#define JSCC_MATCH_WINDOW 255u
#define JSCC_LONGEST_MATCH 7u

/* The multiplier is the prime nearest below 2^32 over the golden ratio. */
static uint32_t jscc_hash(uint32_t hash, uint32_t value)
{
    hash = (hash + value + 1) * 0x9E3779B1u;
    return hash ^ hash >> 15;
}

static int jscc_is_separator(const jscc_history* h, uint32_t byte)
{
    return h->tables[JSCC_AT_HAS_SEPARATOR] != 0 && byte == h->tables[JSCC_AT_SEPARATOR];
}

static uint32_t jscc_reference_at(const jscc_history* h, uint32_t place)
{
    return place < h->reference_length ? h->reference[place] : JSCC_NO_BYTE;
}

/* A link leads back by a number of fields, or of bytes if there is no separator. */
static uint32_t jscc_linked(const jscc_history* h, uint32_t distance, int change)
{
    if (distance == 0)
        return 0;
    if (h->tables[JSCC_AT_HAS_SEPARATOR] != 0) {
        const uint32_t field = (h->features[JSCC_FIELD] - distance) % JSCC_FIELDS_KEPT;
        return change ? h->changes[field] : h->values[field];
    }
    if (distance > h->position)
        return 0;
    distance = h->position - distance;
    return (h->message[distance] - (change ? jscc_reference_at(h, distance) : 0)) & 255;
}

uint8_t jscc_field_value(const uint8_t* text, uint32_t from, uint32_t to)
{
    uint32_t value = 0;
    for (; from < to; ++from)
        if (text[from] - (uint32_t)'0' < 10)
            value = 10 * value + text[from] - '0';
        else if (text[from] >= 'A' && text[from] != '}')
            value = 31 * value + text[from];
    return (uint8_t)value;
}

/* The message has had a separator, so the reference goes past its own next one. */
static void jscc_end_field(jscc_history* h)
{
    uint32_t* const f = h->features;
    const uint32_t index = f[JSCC_FIELD]++ % JSCC_FIELDS_KEPT;
    uint32_t end = h->reference_field_start;
    while (end < h->reference_length && !jscc_is_separator(h, h->reference[end]))
        ++end;
    h->values[index] = jscc_field_value(h->message, h->field_start, h->position - 1);
    h->changes[index] =
        (uint8_t)(h->values[index] - jscc_field_value(h->reference, h->reference_field_start, end));
    h->field_start = h->position;
    h->aligned = h->reference_field_start = end + 1;
    f[JSCC_PLACE] = f[JSCC_FIELD] << 12;
    f[JSCC_LAST_FIELD] = f[JSCC_FIELD_TEXT];
    f[JSCC_FIELD_TEXT] = f[JSCC_FIELD_CHANGE] = 0;
}

/* Sets the features that are looked up, and not carried from byte to byte. */
static void jscc_look_around(jscc_history* h)
{
    uint32_t* const f = h->features;
    const uint32_t last = h->tables[JSCC_AT_SLOTS] - 1u;
    const uint32_t slot = h->tables[JSCC_AT_HAS_SEPARATOR] != 0 ? f[JSCC_FIELD] : h->position;
    const uint8_t* links = h->tables + JSCC_HEADER_BYTES;
    h->slot = slot < last ? slot : last;
    links += JSCC_CONTEXT_BYTES * h->tables[JSCC_AT_CONTEXTS] + JSCC_LINKS * h->slot;

    f[JSCC_MATCH] = f[JSCC_MATCH_LENGTH] != 0 ? h->message[h->match] : 0;
    f[JSCC_LINK_0] = jscc_linked(h, links[0], 0);
    f[JSCC_LINK_1] = jscc_linked(h, links[1], 0);
    f[JSCC_LINK_2] = jscc_linked(h, links[2], 0);
    f[JSCC_LINK_3_HIGH] = jscc_linked(h, links[3], 0) >> 3;
    f[JSCC_REFERENCE] = jscc_reference_at(h, h->aligned);
    f[JSCC_REFERENCE_HIGH] = f[JSCC_REFERENCE] >> 5;
    f[JSCC_NEXT] = jscc_reference_at(h, h->aligned + 1);
    f[JSCC_NEXT_HIGH] = f[JSCC_NEXT] >> 5;
    f[JSCC_LINK_4_CHANGE] = jscc_linked(h, links[4], 1);
    f[JSCC_LINK_5_CHANGE] = jscc_linked(h, links[5], 1);
}

/* Extends the match, or else finds the latest of the longest. */
static void jscc_follow_match(jscc_history* h, uint32_t byte)
{
    uint32_t* const best = &h->features[JSCC_MATCH_LENGTH];
    const uint8_t* const m = h->message;
    const uint32_t now = h->position;
    const uint32_t oldest = now > JSCC_MATCH_WINDOW ? now - JSCC_MATCH_WINDOW : 1;
    if (*best != 0 && m[h->match] == byte) {
        *best += *best < JSCC_LONGEST_MATCH;
        ++h->match;
        return;
    }
    *best = 0;
    for (uint32_t end = now - 1; end >= oldest; --end) {
        uint32_t length = 1;
        if (m[end - 1] != byte)
            continue;
        while (length < end && length < JSCC_LONGEST_MATCH &&
               m[end - 1 - length] == m[now - 1 - length])
            ++length;
        if (length > *best) {
            *best = length;
            h->match = end;
        }
    }
}

static void jscc_follow_words(uint32_t* f, uint32_t byte)
{
    const int letter = (byte | 32) - 'a' < 26 || byte >= 128;
    const uint32_t kind = letter ? 1 + (byte < 'a') : byte - '0' < 10 ? 3 : byte == ' ' ? 4 : 5;
    f[JSCC_SHAPE] = (f[JSCC_SHAPE] << 3 | kind) & 0x7FFF;
    if (letter) {
        f[JSCC_WORD] = jscc_hash(f[JSCC_WORD], byte < 128 ? byte | 32 : byte);
    } else if (f[JSCC_WORD] != 0) {
        f[JSCC_LAST_WORD] = f[JSCC_WORD];
        f[JSCC_WORD] = 0;
    }
}

void jscc_start_history(jscc_history* history,
                        const uint8_t* tables,
                        const uint8_t* message,
                        const uint8_t* reference,
                        uint32_t reference_length)
{
    memset(history, 0, sizeof *history);
    history->tables = tables;
    history->message = message;
    history->reference = reference;
    history->reference_length = reference ? reference_length : 0;
    jscc_look_around(history);
}

void jscc_advance(jscc_history* history)
{
    uint32_t* const f = history->features;
    const uint32_t byte = history->message[history->position++];
    f[JSCC_CHANGE] = (byte - f[JSCC_REFERENCE]) & 255;
    f[JSCC_AGREEMENT] = (f[JSCC_AGREEMENT] << 1 | (byte != f[JSCC_REFERENCE])) & 63;
    if (jscc_is_separator(history, byte)) {
        jscc_end_field(history);
    } else {
        ++f[JSCC_PLACE];
        f[JSCC_FIELD_TEXT] = jscc_hash(f[JSCC_FIELD_TEXT], byte);
        if (f[JSCC_FIELD_CHANGE] == 0)
            f[JSCC_FIELD_CHANGE] = f[JSCC_CHANGE];
        history->aligned += !jscc_is_separator(history, f[JSCC_REFERENCE]);
    }
    f[JSCC_FIFTH_AND_SIXTH] = (f[JSCC_FIFTH_AND_SIXTH] << 8 | f[JSCC_LAST_4] >> 24) & 0xFFFF;
    f[JSCC_LAST_4] = f[JSCC_LAST_4] << 8 | byte;
    f[JSCC_LAST_3] = f[JSCC_LAST_4] & 0xFFFFFF;
    f[JSCC_LAST_2] = f[JSCC_LAST_4] & 0xFFFF;
    f[JSCC_LAST_1] = byte;
    jscc_follow_words(f, byte);
    jscc_follow_match(history, byte);
    jscc_look_around(history);
}

uint32_t jscc_context_key(const jscc_history* history, uint32_t context, uint8_t* base)
{
    const uint8_t* const names = history->tables + JSCC_HEADER_BYTES + JSCC_CONTEXT_BYTES * context;
    const uint32_t* const f = history->features;
    uint32_t key = jscc_hash(0, context);
    for (uint32_t i = 0; i < 3; ++i)
        key = jscc_hash(key, f[names[i]]);
    *base = (uint8_t)f[names[3]];
    return key;
}
