// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/qspc_design.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! A quasi-uniform systematic polar code. Only parity bits are sent.
class qspc_code final : public code
{
public:
    /*!
     * Systematic encoding sets the last bits of u. One of them that is too unreliable is tied to
     * a reliable earlier one, which the decoder has decided by then: their XOR is frozen.
     */
    struct bit_swap {
        uint32_t early, late;
    };

    qspc_code(qspc_design shape, index_set set);

    bool needs_side_information() const override { return d_needs_side; }
    bool has_crc() const override { return design.check.width != 0; }

    const qspc_design design;
    const index_set information; //!< the bits of u that the decoder decides
    const bit_vector frozen;     //!< a value for each bit before the systematic ones
    const std::vector<bit_swap> swaps;
    const float prior; //!< ln P(1) / P(0) of a source bit

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;

    bool d_needs_side;
};

//! The LLR of the source model is kept within this, so that a wrong model is never certain.
constexpr double max_model_llr = 20;

//! ln(one / zero), within that limit. 0 if both are 0.
float model_llr(double zero, double one);

} // namespace gr::jscc
