// SPDX-License-Identifier: GPL-3.0-or-later
#include "models/learning/selection.h"

namespace gr::jscc::learning {

namespace {

//! Gauss-Jordan in place, which needs no pivoting for a positive definite matrix.
void invert(std::vector<double>& m, size_t n)
{
    for (size_t k = 0; k < n; ++k) {
        const double scale = 1 / m[k * n + k];
        m[k * n + k] = 1;
        for (size_t j = 0; j < n; ++j)
            m[k * n + j] *= scale;
        for (size_t i = 0; i < n; ++i) {
            if (i == k)
                continue;
            const double factor = m[i * n + k];
            m[i * n + k] = 0;
            for (size_t j = 0; j < n; ++j)
                m[i * n + j] -= factor * m[k * n + j];
        }
    }
}

} // namespace

uint32_t
select_terms(std::vector<double> curvature, size_t terms, uint32_t vital, size_t most, double price)
{
    std::vector<double>& inverse = curvature;
    for (size_t i = 0; i < terms; ++i)
        inverse[i * terms + i] += 1e-3 * (1 + inverse[i * terms + i]); // terms may be equal, or 0
    invert(inverse, terms);
    std::vector<double> scales(terms, 1), column(terms);
    uint32_t mask = (uint64_t{ 1 } << terms) - 1;
    for (size_t left = terms; (mask & ~vital) != 0; --left) {
        size_t worst = terms;
        double least = 0;
        for (size_t i = 0; i < terms; ++i) {
            if (((mask & ~vital) >> i & 1) == 0)
                continue;
            const double loss = scales[i] * scales[i] / (2 * inverse[i * terms + i]);
            if (worst == terms || loss < least) {
                least = loss;
                worst = i;
            }
        }
        if (least > price && left <= most)
            break;
        mask &= ~(1u << worst);
        column.assign(&inverse[worst * terms], &inverse[worst * terms] + terms);
        const double dropped = scales[worst];
        for (size_t i = 0; i < terms; ++i) {
            scales[i] -= dropped * column[i] / column[worst];
            for (size_t j = 0; j < terms; ++j)
                inverse[i * terms + j] -= column[i] * column[j] / column[worst];
        }
    }
    return mask;
}

} // namespace gr::jscc::learning
