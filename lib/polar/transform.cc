// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/transform.h"

#include "polar/bytewise.h"

#include <algorithm>

namespace gr::jscc {

namespace {

void add(uint8_t* __restrict to, const uint8_t* __restrict from, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        to[i] ^= from[i];
}

template <size_t Half>
void stage(uint8_t* bits, size_t length)
{
    for (size_t start = 0; start + Half < length; start += 2 * Half)
        add(bits + start, bits + start + Half, Half);
}

} // namespace

void polar_transform(uint8_t* bits, size_t length)
{
    if (length < 8) {
        stage<1>(bits, length);
        stage<2>(bits, length);
        return;
    }
    // The three narrowest stages fit in a word. The next ones have sizes that the compiler unrolls.
    for (size_t i = 0; i < length; i += 8) {
        uint64_t word = load_eight(bits + i);
        word ^= (word >> 8) & 0x00ff00ff00ff00ff;
        word ^= (word >> 16) & 0x0000ffff0000ffff;
        word ^= word >> 32;
        std::memcpy(bits + i, &word, 8);
    }
    stage<8>(bits, length);
    stage<16>(bits, length);
    stage<32>(bits, length);
    stage<64>(bits, length);
    stage<128>(bits, length);
    for (size_t half = 256; half < length; half *= 2)
        for (size_t start = 0; start < length; start += 2 * half)
            add(bits + start, bits + start + half, half);
}

void systematic_encode(const uint8_t* message, const index_set& set, uint8_t* word, size_t length)
{
    // On the set the transform is I + M, with M nilpotent. Applying it twice multiplies the
    // error by M², which is 0 for the usual sets, and reaches 0 in a few rounds for any other.
    thread_local bit_vector scratch;
    scratch.resize(2 * length);
    uint8_t* const error = scratch.data();
    uint8_t* const correction = error + length;
    std::fill_n(word, length, 0);
    for (;;) {
        std::fill_n(error, 2 * length, 0);
        uint8_t wrong = 0;
        const uint8_t* wanted = message;
        for (const uint32_t i : set)
            wrong |= error[i] = word[i] ^ *wanted++;
        if (!wrong)
            return;
        polar_transform(error, length);
        for (const uint32_t i : set)
            correction[i] = error[i];
        polar_transform(correction, length);
        add(word, correction, length);
    }
}

bit_vector membership(const index_set& set, size_t length)
{
    bit_vector member(length);
    for (const uint32_t i : set)
        member[i] = 1;
    return member;
}

} // namespace gr::jscc
