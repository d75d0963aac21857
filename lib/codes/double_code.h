// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/channel_stage.h"
#include "codes/source_stage.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! A compressor and then a channel code: the families "dpolar" and "pac".
class double_code final : public code
{
public:
    double_code(source_stage first, channel_stage second)
        : code(first.length, second.sent_length()), source(std::move(first)),
          channel(std::move(second))
    {
    }

    bool has_crc() const override { return source.check.width + channel.check.width != 0; }

    const source_stage source;
    const channel_stage channel;

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;
};

} // namespace gr::jscc
