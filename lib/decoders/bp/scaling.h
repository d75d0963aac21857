// SPDX-License-Identifier: GPL-3.0-or-later
// The scaling of min-sum: given as two numbers, read from a weights file, or shipped.
#pragma once

#include "codes/double_code.h"
#include "decoders/bp/graph.h"

namespace gr::jscc {

//! One graph's weight for each iteration and stage.
struct stage_weights {
    std::vector<std::vector<float>> rows;

    //! After the last row comes the first again.
    const float* at(size_t iteration) const { return rows[iteration % rows.size()].data(); }
};

struct bp_scaling {
    bp_rule rule = bp_rule::min_sum;
    stage_weights alpha; //!< of the channel graph
    stage_weights beta;  //!< of the source graph
};

//! Reads the options rule, alpha and beta, and for a \p trainable decoder weights and esn0.
bp_scaling read_scaling(const double_code& code, fields& options, bool trainable);

} // namespace gr::jscc
