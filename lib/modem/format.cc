// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/format.h"

#include "common/check.h"

namespace gr::jscc::modem {

std::vector<float> scrambling_sequence(size_t count)
{
    // The seed gives the preamble low side lobes, a flat spectrum and almost no mean.
    uint32_t state = 0x6d9622;
    std::vector<float> sequence(count);
    for (float& symbol : sequence) {
        symbol = (state & 1) ? 1 : -1;
        state = (state >> 1) | (((state ^ (state >> 5)) & 1) << 22);
    }
    return sequence;
}

burst_format::burst_format(size_t frame_length, long samples_per_symbol, long frames_per_burst)
    : d_frame_length(frame_length), d_samples_per_symbol(samples_per_symbol),
      d_frames_per_burst(frames_per_burst)
{
    if (samples_per_symbol < 2 || d_samples_per_symbol > max_samples_per_symbol)
        refuse("samples_per_symbol", samples_per_symbol, "from 2 to ", max_samples_per_symbol);
    if (frames_per_burst < 1 || d_frames_per_burst > max_frames_per_burst)
        refuse("frames_per_burst", frames_per_burst, "from 1 to ", max_frames_per_burst);
    if (samples(d_frames_per_burst) > max_burst_samples)
        refuse("a burst's length", concat(samples(d_frames_per_burst), " samples"), "at most ",
               max_burst_samples, ": lower frames_per_burst or samples_per_symbol");
}

} // namespace gr::jscc::modem
