// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ranking.h"

#include "polar/bytewise.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::jscc {

namespace {

/*!
 * Walks through Pascal's triangle by multiplying and dividing. Several steps share one pass over
 * the big integer: every point of the walk is a binomial, so the division is always exact.
 */
class binomial_walk
{
public:
    explicit binomial_walk(mpz_class& value) : d_value(value) {}

    //! Both factors are at most 2^15.
    void step(unsigned long times, unsigned long over)
    {
        if ((d_times | d_over) > std::numeric_limits<unsigned long>::max() >> 15)
            value();
        d_times *= times;
        d_over *= over;
    }

    const mpz_class& value()
    {
        if (d_times != d_over) {
            d_value *= d_times;
            mpz_divexact_ui(d_value.get_mpz_t(), d_value.get_mpz_t(), d_over);
        }
        d_times = d_over = 1;
        return d_value;
    }

private:
    mpz_class& d_value;
    unsigned long d_times = 1, d_over = 1;
};

double ratio(const mpz_class& a, const mpz_class& b)
{
    long a_exponent = 0, b_exponent = 0;
    const double a_mantissa = mpz_get_d_2exp(&a_exponent, a.get_mpz_t());
    const double b_mantissa = mpz_get_d_2exp(&b_exponent, b.get_mpz_t());
    return std::ldexp(a_mantissa / b_mantissa, static_cast<int>(a_exponent - b_exponent));
}

void read_digits(const uint8_t* digits, size_t count, mpz_class& number)
{
    const auto size = static_cast<mp_size_t>(count / GMP_NUMB_BITS + 1);
    mp_limb_t* limbs = mpz_limbs_write(number.get_mpz_t(), size);
    std::fill_n(limbs, size, 0);
    for (size_t i = 0; i < count; i += i + 8 <= count ? 8 : 1)
        limbs[i / GMP_NUMB_BITS] |=
            mp_limb_t{ i + 8 <= count ? pack_low_first(digits + i) : digits[i] }
            << i % GMP_NUMB_BITS;
    mpz_limbs_finish(number.get_mpz_t(), size);
}

size_t digits_of(const mpz_class& x) { return x == 0 ? 0 : mpz_sizeinbase(x.get_mpz_t(), 2); }

} // namespace

ranking::ranking(size_t length, size_t digit_count)
    : d_length(length), d_digit_count(digit_count), d_first{ digit_count < length ? 1 : 0 }
{
    mpz_class blocks = 1;
    for (size_t w = 0; w <= length && digits_of(d_first.back()) <= digit_count; ++w) {
        const mpz_class next = d_first.back() + blocks;
        d_first.push_back(next);
        blocks = blocks * (length - w) / (w + 1);
    }
}

bool ranking::rank(const uint8_t* block, uint8_t* digits) const
{
    std::fill_n(digits, d_digit_count, 0);
    const size_t weight = std::count(block, block + d_length, 1);
    if (weight + 1 >= d_first.size())
        return false;

    // The j-th one, at position c, adds C(c, j). That is 0 until the first zero has passed.
    thread_local mpz_class scratch[2];
    auto& [number, binomial] = scratch;
    number = d_first[weight];
    binomial = 1;
    binomial_walk walk(binomial);
    size_t c = std::find(block, block + d_length, 0) - block + 1;
    for (size_t j = c; j <= weight; ++j, ++c) { // the walk is at C(c, j)
        for (; !block[c]; ++c)
            walk.step(c + 1, c + 1 - j);
        number += walk.value();
        walk.step(c + 1, j + 1);
    }

    const size_t count = digits_of(number);
    if (count > d_digit_count)
        return false;
    const mp_limb_t* limbs = mpz_limbs_read(number.get_mpz_t());
    for (size_t i = 0; i < count; ++i)
        digits[i] = (limbs[i / GMP_NUMB_BITS] >> (i % GMP_NUMB_BITS)) & 1;
    return true;
}

bool ranking::unrank(const uint8_t* digits, uint8_t* block) const
{
    thread_local mpz_class scratch[2];
    auto& [rest, binomial] = scratch;
    std::fill_n(block, d_length, 0);
    read_digits(digits, d_digit_count, rest);
    if (rest < d_first[0])
        return false;
    size_t j = std::upper_bound(d_first.begin(), d_first.end(), rest) - d_first.begin() - 1;
    rest -= d_first[j];
    binomial = d_first[j + 1] - d_first[j];

    // The j-th one is at the largest c with C(c, j) <= rest.
    binomial_walk walk(binomial);
    for (size_t c = d_length; rest != 0; --j, --c) {
        while (walk.value() > rest) {
            // Floating point says how far it is safe to go before the next exact comparison.
            const double goal = std::max(ratio(rest, binomial) * (1 + 1e-9), 1e-200);
            double shrink = 1;
            do {
                shrink *= static_cast<double>(c - j) / static_cast<double>(c);
                walk.step(c - j, c);
                --c;
            } while (shrink > goal);
        }
        block[c] = 1;
        rest -= binomial;
        walk.step(j, c);
    }
    std::fill_n(block, j, 1);
    return true;
}

std::vector<double> ranking::digit_count_distribution(const std::vector<double>& weights) const
{
    std::vector<double> counts(d_digit_count + 1);
    std::vector<double> unplaced = weights;
    for (size_t w = 0; w + 1 < d_first.size(); ++w) {
        const mpz_class blocks = d_first[w + 1] - d_first[w];
        mpz_class from = d_first[w];
        for (size_t b = digits_of(from); from < d_first[w + 1] && b <= d_digit_count; ++b) {
            const mpz_class to = std::min(d_first[w + 1], mpz_class(mpz_class(1) << b));
            const double share = weights[w] * ratio(to - from, blocks);
            counts[b] += share;
            unplaced[w] -= share;
            from = to;
        }
    }
    for (const double escaped : unplaced)
        counts[0] += std::max(escaped, 0.0);
    return counts;
}

} // namespace gr::jscc
