// SPDX-License-Identifier: GPL-3.0-or-later
// An erasure is a sample that is missing, absurd or blanked. It carries no information.
#pragma once

#include "modem/sample.h"

#include <cmath>
#include <limits>

namespace gr::jscc::modem {

constexpr sample erasure{ std::numeric_limits<float>::quiet_NaN(), 0 };

//! The bound keeps the power of any sum of samples finite.
inline bool is_erasure(sample x) { return !(std::abs(x.real()) + std::abs(x.imag()) < 1e12F); }

//! The sample, or 0 for an erasure.
inline sample or_zero(sample x)
{
    const bool erased = is_erasure(x);
    return { erased ? 0 : x.real(), erased ? 0 : x.imag() };
}

} // namespace gr::jscc::modem
