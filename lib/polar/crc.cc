// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/crc.h"

#include "polar/bytewise.h"

#include <algorithm>

namespace gr::jscc {

namespace {

//! Shifts a register that is aligned with the top of the word, so that every width is alike.
uint32_t shift(uint32_t state, uint32_t polynomial)
{
    return (state << 1) ^ (-(state >> 31) & polynomial);
}

} // namespace

crc crc::standard(unsigned width)
{
    const uint32_t ones = (uint64_t{ 1 } << width) - 1;
    switch (width) {
    case 4:
        return { width, 0x3, ones }; // ITU G.704
    case 6:
        return { width, 0x21, ones }; // 5G NR
    case 8:
        return { width, 0x2F, ones }; // AUTOSAR
    case 11:
        return { width, 0x621, ones }; // 5G NR
    case 12:
        return { width, 0x80F, ones }; // DECT
    case 16:
        return { width, 0x1021, ones }; // CCITT
    case 24:
        return { width, 0xB2B117, ones }; // 5G NR
    default:
        return { width, 0x04C11DB7 & ones, ones }; // IEEE 802.3, or its low terms
    }
}

uint32_t crc::of(const uint8_t* bits, size_t count) const
{
    if (width == 0)
        return 0;
    const unsigned spare = max_width - width;
    const uint32_t taps = polynomial << spare;
    uint32_t state = initial << spare;
    const byte_table shift_out([&](uint32_t byte) {
        byte <<= 24;
        for (int i = 0; i < 8; ++i)
            byte = shift(byte, taps);
        return byte;
    });
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        state = state << 8 ^ shift_out(state >> 24 ^ pack_high_first(bits + i));
    for (; i < count; ++i)
        state = shift(state ^ (uint32_t{ bits[i] } << 31), taps);
    return state >> spare;
}

void crc::write(const uint8_t* bits, size_t count, uint8_t* check) const
{
    const uint32_t value = of(bits, count);
    for (unsigned i = 0; i < width; ++i)
        check[i] = (value >> (width - 1 - i)) & 1;
}

bool crc::matches(const uint8_t* bits, size_t count, const uint8_t* check) const
{
    uint8_t expected[max_width];
    write(bits, count, expected);
    return std::equal(check, check + width, expected);
}

std::vector<uint32_t> crc::influence(size_t count) const
{
    std::vector<uint32_t> columns(count);
    if (width == 0)
        return columns;
    const unsigned spare = max_width - width;
    uint32_t state = uint32_t{ 1 } << 31;
    for (size_t i = count; i-- > 0;) {
        state = shift(state, polynomial << spare);
        columns[i] = state >> spare;
    }
    return columns;
}

} // namespace gr::jscc
