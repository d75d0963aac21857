// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::jscc {

/*!
 * A PAC code's convolution, u = v·T.
 *
 * Its register holds what the past adds to the coming outputs, the next one in bit 0.
 */
struct convolution {
    static constexpr size_t max_coefficients = 33;

    uint32_t taps = 0; //!< c₁ in bit 0, and so on; c₀ is always 1. With no taps, u = v.

    //! The register after input bit \p v.
    uint32_t next(uint32_t state, uint32_t v) const { return (state >> 1) ^ (-v & taps); }

    //! v to u, in place.
    void apply(uint8_t* bits, size_t count) const;
    //! u to v, in place.
    void undo(uint8_t* bits, size_t count) const;
};

} // namespace gr::jscc
