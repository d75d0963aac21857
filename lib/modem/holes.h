// SPDX-License-Identifier: GPL-3.0-or-later
// A hole is a sample that is missing or absurd. It carries no information.
#pragma once

#include "modem/format.h"

#include <cmath>
#include <limits>

namespace gr::jscc::modem {

constexpr sample hole{ std::numeric_limits<float>::quiet_NaN(), 0 };

//! The bound keeps the power of any sum of samples finite.
inline bool is_hole(sample x) { return !(std::abs(x.real()) + std::abs(x.imag()) < 1e12F); }

//! The mean of the samples that are not holes.
inline sample mean_of(const sample* samples, size_t count)
{
    std::complex<double> sum;
    size_t used = 0;
    for (size_t i = 0; i < count; i++)
        if (!is_hole(samples[i])) {
            sum += samples[i];
            used++;
        }
    return used ? sample(sum / double(used)) : 0;
}

} // namespace gr::jscc::modem
