// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/source_stage.h"
#include "decoders/list/scheme.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! Decompression. The sign of each input "LLR" is a compressed bit.
struct source_scheme final : list_scheme {
    //! \p owner keeps \p source alive.
    source_scheme(code::sptr owner, const source_stage& source);

    trellis_inputs
    load(const float* llr, const float* side, const input_space& space) const override;
    bool check(const float* llr, uint8_t* words, uint8_t* message) const override;

private:
    code::sptr d_owner;
    const source_stage& d_stage;
};

//! Compressed bits as that scheme takes them.
inline void as_signs(const uint8_t* bits, size_t count, float* signs)
{
    for (size_t i = 0; i < count; ++i)
        signs[i] = static_cast<float>(2 * bits[i] - 1);
}

} // namespace gr::jscc
