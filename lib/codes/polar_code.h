// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/channel_stage.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! A polar or PAC channel code alone.
class polar_code final : public code
{
public:
    explicit polar_code(channel_stage stage)
        : code(stage.message_length(), stage.sent_length()), channel(std::move(stage))
    {
    }

    bool has_crc() const override { return channel.check.width != 0; }

    const channel_stage channel;

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;
};

} // namespace gr::jscc
