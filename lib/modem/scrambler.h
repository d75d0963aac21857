// SPDX-License-Identifier: GPL-3.0-or-later
// The pseudo-random signs that make known symbols, and that keep lines out of the spectrum.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc::modem {

/*!
 * The first \p count symbols, ±1 for 1 and 0, of the maximal-length sequence
 * s(n) = s(n − 23) ⊕ s(n − 18). Its first 23 bits are those of \p seed, lowest first.
 */
inline std::vector<float> scrambling_sequence(uint32_t seed, size_t count)
{
    uint32_t state = seed;
    std::vector<float> sequence(count);
    for (float& symbol : sequence) {
        symbol = (state & 1) ? 1 : -1;
        state = (state >> 1) | (((state ^ (state >> 5)) & 1) << 22);
    }
    return sequence;
}

} // namespace gr::jscc::modem
