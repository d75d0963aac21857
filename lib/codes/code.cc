// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/check.h"

#include <gnuradio/jscc/code.h>

#include <algorithm>
#include <functional>
#include <numeric>

namespace gr::jscc {

bool code::encode_or_escape(const uint8_t* bits, uint8_t* sent) const
{
    const uint8_t* const end = bits + d_source_length;
    if (std::accumulate(bits, end, uint8_t{ 0 }, std::bit_or<>()) > 1) {
        const uint8_t* wrong = std::find_if(bits, end, [](uint8_t bit) { return bit > 1; });
        refuse(concat("bits[", wrong - bits, "]"), int{ *wrong }, "0 or 1, one bit to a byte");
    }
    return encode_frame(bits, sent);
}

bool code::encode_frame(const uint8_t* /*bits*/, uint8_t* /*sent*/) const
{
    refuse("code", concat("a ", d_family, " code"),
           "that of one source: encode source i with codes[i]");
}

void code::encode(const uint8_t* bits, uint8_t* sent, size_t frames) const
{
    for (size_t i = 0; i < frames; ++i, bits += d_source_length, sent += d_channel_length)
        if (!encode_or_escape(bits, sent))
            throw std::invalid_argument(
                concat("frame ", i, " of bits has ", std::count(bits, bits + d_source_length, 1),
                       " ones in ", d_source_length, ", which this code cannot represent in ",
                       d_channel_length, " channel uses. A longer channel_length carries it"));
}

} // namespace gr::jscc
