// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/source_stage.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! Polar or PAC compression alone. Its "channel" bits are the compressed ones.
class source_code final : public code
{
public:
    explicit source_code(source_stage stage)
        : code(stage.length, stage.compressed_length()), source(std::move(stage))
    {
    }

    bool has_crc() const override { return source.check.width != 0; }

    const source_stage source;

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;
};

} // namespace gr::jscc
