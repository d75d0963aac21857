// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/model.h"

#include <cmath>

namespace gr::jscc {

//! The C takes null for no reference, and an empty vector's data may be null.
inline const uint8_t* start_of(const bytes* reference)
{
    static const uint8_t nothing = 0;
    return reference == nullptr ? nullptr : reference->empty() ? &nothing : reference->data();
}

inline size_t size_of(const bytes* reference) { return reference ? reference->size() : 0; }

//! The cost of an interval of width range / 2^(31 + shifts).
inline double interval_cost(uint32_t range, uint32_t shifts)
{
    return shifts + 31.0 - std::log2(range);
}

//! See context_model::decode().
std::optional<decoded_message> decode_fraction(const bytes& tables,
                                               const uint8_t* bits,
                                               size_t count,
                                               const bytes* reference,
                                               size_t max_length,
                                               double max_cost);

} // namespace gr::jscc
