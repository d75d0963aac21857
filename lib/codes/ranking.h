// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc {

/*!
 * Enumerative coding: numbers the blocks by weight, and within a weight in colexicographic order.
 *
 * If there are fewer digits than bits, dense blocks get no number. Then 0 is the escape, and the
 * blocks start at 1: a low number, unlike a high one, gets through a weak channel.
 */
class ranking
{
public:
    ranking(size_t length, size_t digit_count);

    //! Writes the number's digits, lowest first. For a block without one: the escape, and false.
    bool rank(const uint8_t* block, uint8_t* digits) const;
    //! For the escape: zeros, and false.
    bool unrank(const uint8_t* digits, uint8_t* block) const;

    //! P(the number has b digits) for b from 0, given the probability of each weight.
    std::vector<double> digit_count_distribution(const std::vector<double>& weights) const;

private:
    size_t d_length;
    size_t d_digit_count;
    std::vector<mpz_class> d_first; //!< the first number of each weight, and one past the last
};

} // namespace gr::jscc
