// SPDX-License-Identifier: GPL-3.0-or-later
// The polar transform on unpacked bits, in natural order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc {

using bit_vector = std::vector<uint8_t>;
using index_set = std::vector<uint32_t>;

constexpr bool is_power_of_two(size_t n) { return n != 0 && (n & (n - 1)) == 0; }

//! The smallest k with 2^k >= n.
constexpr unsigned ceil_log2(size_t n)
{
    unsigned k = 0;
    while ((size_t{ 1 } << k) < n)
        ++k;
    return k;
}

constexpr size_t ceil_power_of_two(size_t n) { return size_t{ 1 } << ceil_log2(n); }

//! The number of ones in a row of F^⊗n.
inline size_t row_weight(size_t row) { return size_t{ 1 } << __builtin_popcountll(row); }

//! x = u·F^⊗n in place. The length is a power of two. The transform is its own inverse.
void polar_transform(uint8_t* bits, size_t length);

//! Writes the codeword that is zero outside \p set before the transform, and \p message on it
//! after.
void systematic_encode(const uint8_t* message, const index_set& set, uint8_t* word, size_t length);

//! A flag for each index below \p length: whether it is in \p set.
bit_vector membership(const index_set& set, size_t length);

} // namespace gr::jscc
