// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polar/transform.h"

#include <cstring>

namespace gr::jscc {

/*!
 * Sums of a codeword's bits that must have given values. A CRC is linear, so it can be put in this
 * form, and then rules out most paths of a list before any is unpacked.
 */
class parity_checks
{
public:
    //! \p row has a 1 for each bit of the codeword that is in the sum.
    void add(const bit_vector& row, bool sum)
    {
        d_words = (row.size() + 63) / 64;
        d_rows.resize(d_rows.size() + d_words);
        uint64_t* const packed = &d_rows[d_rows.size() - d_words];
        for (size_t i = 0; i < row.size(); ++i)
            packed[i / 64] |= uint64_t{ row[i] } << i % 64;
        d_sums.push_back(sum);
    }

    bool empty() const { return d_sums.empty(); }

    //! The codeword is packed, the first bit lowest, and padded to whole words of 64 bits.
    bool hold(const void* codeword) const
    {
        const uint64_t* row = d_rows.data();
        for (const uint8_t wanted : d_sums) {
            uint64_t sum = 0;
            for (size_t i = 0; i < d_words; ++i) {
                uint64_t word = 0;
                std::memcpy(&word, static_cast<const uint8_t*>(codeword) + i * sizeof word,
                            sizeof word);
                sum ^= word & *row++;
            }
            if (__builtin_parityll(sum) != wanted)
                return false;
        }
        return true;
    }

private:
    size_t d_words = 0; //!< in a row
    std::vector<uint64_t> d_rows;
    bit_vector d_sums;
};

} // namespace gr::jscc
