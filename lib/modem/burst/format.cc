// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst/format.h"

#include "common/check.h"
#include "modem/scrambler.h"

namespace gr::jscc::modem {

std::vector<float> burst_sequence(size_t count)
{
    // The seed gives the preamble low side lobes, a flat spectrum and almost no mean.
    return scrambling_sequence(0x6d9622, count);
}

std::vector<float> burst_symbols(const std::vector<uint8_t>& bits, size_t count)
{
    std::vector<float> symbols = burst_sequence(count);
    for (size_t i = 0; body_position(i) < count; i++)
        symbols[body_position(i)] *= i < bits.size() ? 1 - 2 * bits[i] : 0;
    return symbols;
}

burst_format::burst_format(size_t frame_length, long samples_per_symbol, long frames_per_burst)
    : d_frame_length(frame_length),
      d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_frames_per_burst(frames_per_burst)
{
    if (frames_per_burst < 1 || d_frames_per_burst > max_frames_per_burst)
        refuse("frames_per_burst", frames_per_burst, "from 1 to ", max_frames_per_burst);
    if (samples(d_frames_per_burst) > max_burst_samples)
        refuse("a burst's length", concat(samples(d_frames_per_burst), " samples"), "at most ",
               max_burst_samples, ": lower frames_per_burst or samples_per_symbol");
}

} // namespace gr::jscc::modem
