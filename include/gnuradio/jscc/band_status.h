// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::jscc {

//! What a receiver has met in its samples so far, apart from the signal.
struct band_status {
    uint64_t samples = 0;
    double power = NAN; //!< Their mean, in dB over that of a sample of size 1.
    // Shares of the samples, from 0 to 1.
    double blanked = 0; //!< Erased as clicks.
    double clipped = 0; //!< At the limit of a converter.
    double invalid = 0; //!< NaN, infinite or absurdly large.

    //! The most carriers that were removed at one time. A DC offset is one.
    uint64_t spurs = 0;
    double spur_frequency = NAN; //!< Of the strongest, as a fraction of the symbol rate.
    double spur_level = NAN;     //!< Of the strongest, in dB over all else in one symbol rate.
};

} // namespace gr::jscc
