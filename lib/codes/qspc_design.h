// SPDX-License-Identifier: GPL-3.0-or-later
// The keywords of a QSPC, its construction, and the error rates that this predicts.
#pragma once

#include "codes/distribution.h"
#include "polar/kernel.h"
#include "polar/selection.h"

#include <gnuradio/jscc/api.h>

namespace gr::jscc {

//! Is called with the bit channels done, and their number. It may throw, to stop.
using progress_report = std::function<void(size_t, size_t)>;

//! The mother codeword holds the punctured bits, the sent bits, the source bits and their CRC.
struct qspc_design {
    //! Reads every keyword but the information set.
    explicit qspc_design(fields& in);

    size_t source_length, sent_length;
    crc check;
    jscc::kernel kernel;
    distribution model; //!< of a source bit, and then of what the decoder sees of it
    double esn0;
    std::string construction;
    size_t length; //!< of the mother code

    size_t systematic_length() const { return source_length + check.width; }
    size_t parity_length() const { return length - systematic_length(); }
    size_t punctured() const { return parity_length() - sent_length; }

    bit_channels qualities(const progress_report& progress = {}) const;
    //! The information set that the construction chooses.
    index_set best(const bit_channels& channels) const;
    //! Reads the information set, which is given, stored or supplied.
    index_set read_set(fields& in) const;
};

//! Reads a kernel, by default the 2 × 2 one, and reduces it to standard form.
kernel read_kernel(fields& in);

//! A design_esn0 in dB, where the noiseless channel is "inf".
double read_design_esn0(const std::string& name, const json& value);

struct sc_prediction {
    double error_rate;  //!< from each bit channel's error probability
    double upper_bound; //!< from half its Bhattacharyya parameter
};

//! The frame error rate of SC decoding at design_esn0, for the keywords of a QSPC.
JSCC_API sc_prediction predict_sc(const std::string& parameters, const progress_report& progress);

} // namespace gr::jscc
