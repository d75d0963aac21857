// SPDX-License-Identifier: GPL-3.0-or-later
// Handles unpacked bits eight at a time.
#pragma once

#include <cstdint>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bytes are handled eight to a word");

namespace gr::jscc {

inline uint64_t load_eight(const uint8_t* bits)
{
    uint64_t word;
    std::memcpy(&word, bits, sizeof word);
    return word;
}

//! Eight unpacked bits as a byte, with the first one lowest.
inline uint8_t pack_low_first(const uint8_t* bits)
{
    return load_eight(bits) * 0x0102040810204080U >> 56;
}

//! The same with the first one highest.
inline uint8_t pack_high_first(const uint8_t* bits)
{
    return load_eight(bits) * 0x8040201008040201U >> 56;
}

inline void unpack_low_first(uint8_t byte, uint8_t* bits)
{
    const uint64_t apart = byte * 0x0101010101010101U & 0x8040201008040201U;
    const uint64_t word = (apart + 0x7F7F7F7F7F7F7F7FU) >> 7 & 0x0101010101010101U;
    std::memcpy(bits, &word, sizeof word);
}

//! A function of a byte that is linear over GF(2), as two tables that are quick to build.
class byte_table
{
public:
    template <typename Linear>
    explicit byte_table(const Linear& f)
    {
        for (unsigned bit = 1; bit < 16; bit *= 2) {
            const uint64_t low = f(bit), high = f(bit << 4);
            for (unsigned i = 0; i < bit; ++i) {
                d_low[bit + i] = d_low[i] ^ low;
                d_high[bit + i] = d_high[i] ^ high;
            }
        }
    }

    uint64_t operator()(uint8_t byte) const { return d_low[byte & 15] ^ d_high[byte >> 4]; }

private:
    uint64_t d_low[16] = {}, d_high[16] = {};
};

} // namespace gr::jscc
