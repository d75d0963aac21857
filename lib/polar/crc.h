// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc {

//! A CRC over unpacked bits: most significant bit first, not reflected, with no final XOR.
struct crc {
    static constexpr unsigned max_width = 32;

    unsigned width = 0;      //!< 0 for no CRC
    uint32_t polynomial = 0; //!< without its leading term
    uint32_t initial = 0;

    //! The CRC that a width alone stands for.
    static crc standard(unsigned width);

    uint32_t of(const uint8_t* bits, size_t count) const;
    //! Writes the \p width check bits.
    void write(const uint8_t* bits, size_t count, uint8_t* check) const;
    bool matches(const uint8_t* bits, size_t count, const uint8_t* check) const;
    //! For each of \p count bits, how flipping it changes the CRC.
    std::vector<uint32_t> influence(size_t count) const;
};

} // namespace gr::jscc
