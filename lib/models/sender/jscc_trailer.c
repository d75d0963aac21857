/* SPDX-License-Identifier: MIT */
/* The checksum that ends many protocols' messages. It follows from the rest, so it is not sent. */
#include "jscc_model.h"

static uint32_t jscc_checksum(const uint8_t* rule, const uint8_t* body, uint32_t length)
{
    const uint32_t polynomial = jscc_read_32(rule + JSCC_TRAILER_POLYNOMIAL);
    const uint32_t kind = rule[JSCC_TRAILER_KIND];
    const uint32_t end = length - (length != 0 && rule[JSCC_TRAILER_FORM] == JSCC_AS_HEX);
    uint32_t sum = jscc_read_32(rule + JSCC_TRAILER_INITIAL);
    for (uint32_t i = rule[JSCC_TRAILER_SKIP]; i < end; ++i) {
        if (kind == JSCC_CRC) {
            sum ^= (uint32_t)body[i] << 24;
            for (uint32_t bit = 0; bit < 8; ++bit)
                sum = sum << 1 ^ (polynomial & (0u - (sum >> 31)));
        } else if (kind == JSCC_REFLECTED_CRC) {
            sum ^= body[i];
            for (uint32_t bit = 0; bit < 8; ++bit)
                sum = sum >> 1 ^ (polynomial & (0u - (sum & 1)));
        } else if (kind == JSCC_SUM) {
            sum += polynomial * body[i];
        } else {
            const uint32_t first = (sum + body[i]) & 255;
            sum = (sum & 0xFF00) + (first << 8) + first;
        }
    }
    if (kind == JSCC_CRC)
        sum >>= 32 - 8 * rule[JSCC_TRAILER_WIDTH];
    return sum ^ jscc_read_32(rule + JSCC_TRAILER_FINAL);
}

uint32_t jscc_trailer(const uint8_t* tables, const uint8_t* body, uint32_t length, uint8_t* trailer)
{
    const uint8_t* const rule = tables + JSCC_AT_TRAILER;
    const uint32_t width = rule[JSCC_TRAILER_WIDTH], form = rule[JSCC_TRAILER_FORM];
    const uint32_t sum = jscc_checksum(rule, body, length);
    uint32_t size = 0;
    for (uint32_t i = 0; i < width; ++i) {
        const uint32_t byte = sum >> 8 * (form == JSCC_LOW_FIRST ? i : width - 1 - i) & 255;
        if (form == JSCC_AS_HEX) {
            trailer[size++] = (uint8_t) "0123456789ABCDEF"[byte >> 4];
            trailer[size++] = (uint8_t) "0123456789ABCDEF"[byte & 15];
        } else {
            trailer[size++] = (uint8_t)byte;
        }
    }
    for (uint32_t i = 0; i < rule[JSCC_TRAILER_SUFFIX_LENGTH]; ++i)
        trailer[size++] = rule[JSCC_TRAILER_SUFFIX + i];
    return size;
}

uint32_t jscc_body_length(const uint8_t* tables, const uint8_t* message, uint32_t length)
{
    const uint8_t* const rule = tables + JSCC_AT_TRAILER;
    const uint32_t size =
        ((uint32_t)rule[JSCC_TRAILER_WIDTH] << (rule[JSCC_TRAILER_FORM] == JSCC_AS_HEX)) +
        (uint32_t)rule[JSCC_TRAILER_SUFFIX_LENGTH];
    uint8_t trailer[JSCC_MAX_TRAILER] = { 0 };
    if (rule[JSCC_TRAILER_KIND] == JSCC_NO_TRAILER || length < size)
        return length;
    jscc_trailer(tables, message, length - size, trailer);
    for (uint32_t i = 0; i < size; ++i)
        if (message[length - size + i] != trailer[i])
            return length;
    return length - size;
}
