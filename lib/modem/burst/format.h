// SPDX-License-Identifier: GPL-3.0-or-later
// Where everything lies in a burst. docs/reference/burst-format.md is the definition.
#pragma once

#include "modem/pulse.h"

namespace gr::jscc::modem {

// Lengths in symbols. The body is the header and then the frames.
constexpr size_t preamble_length = 320;
constexpr size_t header_length = 512;
constexpr size_t pilot_spacing = 28; //!< Body symbols before each pilot.
constexpr size_t guard_length = 16;  //!< Silence at the end of a burst.

constexpr size_t max_frames_per_burst = 256;
constexpr size_t max_burst_samples = size_t{ 1 } << 25;

//! The place of body symbol \p index. It is also the symbols that so long a body needs.
constexpr size_t body_position(size_t index)
{
    return preamble_length + index + index / pilot_spacing;
}

//! The first \p count symbols, ±1, of a burst whose body is all zeros.
std::vector<float> burst_sequence(size_t count);

//! The first \p count symbols of a burst whose body starts with \p bits, and 0 for the rest of the
//! body.
std::vector<float> burst_symbols(const std::vector<uint8_t>& bits, size_t count);

//! The sizes of one link's bursts.
class burst_format
{
public:
    //! Throws std::invalid_argument if a size is out of range.
    burst_format(size_t frame_length, long samples_per_symbol, long frames_per_burst);

    size_t frame_length() const { return d_frame_length; }
    size_t samples_per_symbol() const { return d_samples_per_symbol; }
    size_t frames_per_burst() const { return d_frames_per_burst; }

    size_t symbols(size_t frames) const
    {
        return body_position(header_length + frames * d_frame_length);
    }
    size_t samples(size_t frames) const
    {
        return (symbols(frames) + 2 * pulse_reach + guard_length) * d_samples_per_symbol;
    }

private:
    size_t d_frame_length;
    size_t d_samples_per_symbol;
    size_t d_frames_per_burst;
};

} // namespace gr::jscc::modem
