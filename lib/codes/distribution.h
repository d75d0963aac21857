// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fields.h"

namespace gr::jscc {

//! The joint distribution of several bits. An outcome has the first source in its highest bit.
struct distribution {
    static constexpr size_t max_sources = 16;

    std::vector<double> mass; //!< of each outcome

    //! Reads lists of shape 2 × ... × 2, or one flat list.
    static distribution read(fields& in, const std::string& name);

    size_t sources() const { return ceil_log2(mass.size()); }
    //! A source's bit in an outcome.
    size_t bit(size_t source) const { return mass.size() >> (source + 1); }
    //! Of these sources alone, in this order.
    distribution marginal(const index_set& kept) const;
    //! Of the first source given the others, in bits.
    double conditional_entropy() const;
    json nested() const;
};

} // namespace gr::jscc
