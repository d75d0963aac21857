// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/double_code.h"
#include "decoders/schemes/channel_scheme.h"

namespace gr::jscc {

//! J-SCL: the channel and source trellises of a D-Polar or PAC code, merged into one schedule.
struct JSCC_API joint_scheme final : channel_scheme {
    /*!
     * A flat list computes the source CRC's bits from each path's finished source word. A nested
     * one has no such word, so it decodes them like any other bits, and ends there.
     */
    joint_scheme(const code::sptr& code, bool nested);

    trellis_inputs
    load(const float* llr, const float* side, const input_space& space) const override;
    bool check(const float* llr, uint8_t* words, uint8_t* message) const override;

private:
    const source_stage& d_source;
};

inline const double_code& as_double(const code& code)
{
    return static_cast<const double_code&>(code);
}

} // namespace gr::jscc
