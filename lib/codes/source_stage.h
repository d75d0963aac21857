// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fields.h"
#include "polar/selection.h"

namespace gr::jscc {

//! The linear compressor that the families share: u = s·G·T on a set, then a CRC of v = s·G.
struct source_stage {
    size_t length = 0;
    double p = 0.5;
    index_set high_entropy;
    crc check;
    convolution pac;

    size_t compressed_length() const { return high_entropy.size() + check.width; }

    void compress(const uint8_t* bits, uint8_t* compressed) const;

    //! ln P(1)/P(0) for each source bit, from the prior and from \p side if it is not null.
    void source_llrs(const float* side, float* llrs) const;
};

//! Reads the keywords that say how a source stage is constructed, and constructs it.
class source_design
{
public:
    //! Sets all of \p stage but its set and its convolution.
    source_design(fields& in, source_stage& stage, const std::string& construction_name);

    //! Whether the set is neither given nor stored.
    bool must_construct() const { return !d_in.stored() && !d_in.has("high_entropy_set"); }
    const bit_channels& qualities();
    //! The compressed length that the user asked for, or else a sound one of at most \p most.
    size_t planned_length(size_t most);
    size_t min_row_weight(size_t compressed_length);
    //! Reads the compressed length and the set into the stage, and constructs the set if need be.
    void read_set(size_t most);

private:
    size_t least_length() const;

    fields& d_in;
    source_stage& d_stage;
    std::string d_construction;
    size_t d_min_row_weight = 0; //!< 0 leaves it to the rule
    bit_channels d_qualities;
};

} // namespace gr::jscc
