// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/channel_stage.h"
#include "decoders/list/scheme.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! List decoding of a channel stage alone. Its output is the stage's message.
struct JSCC_API channel_scheme : list_scheme {
    //! \p owner keeps \p channel alive.
    channel_scheme(code::sptr owner, const channel_stage& channel);

    trellis_inputs
    load(const float* llr, const float* side, const input_space& space) const override;
    bool check(const float* llr, uint8_t* words, uint8_t* message) const override;

private:
    code::sptr d_owner;
    const channel_stage& d_stage;
};

} // namespace gr::jscc
