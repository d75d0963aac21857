// SPDX-License-Identifier: GPL-3.0-or-later
// What the channel did to each symbol.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

struct channel_estimate {
    /*!
     * For each symbol y, the factor that gives the r of bpsk.h. Its LLR is 2·Re(y·weight), positive
     * for +1. It allows for the noise there, and for how uncertain the gain is.
     */
    std::vector<sample> weights;
    std::vector<float> esn0s; //!< Of each symbol, as ratios.
    //! Their mean, over the symbols of which anything arrived.
    double esn0 = 0;
    chirp carrier; //!< What was left of the frequency offset, as one chirp.
    //! The Doppler spread, if the gain fades, and otherwise 0.
    double doppler = 0;
};

//! An estimate, and how well it predicts each symbol from the others, as a log-likelihood.
struct channel_fit {
    channel_estimate estimate;
    double score = 0;
};

} // namespace gr::jscc::modem
