// SPDX-License-Identifier: GPL-3.0-or-later
// What the stages of learning share.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::jscc::learning {

using bytes = std::vector<uint8_t>;

//! Models are learned and measured for a key at this interval.
constexpr size_t key_interval = 16;

//! A message of the sample, without its trailer. `data` is never null.
struct body {
    const uint8_t* data;
    uint32_t size;
};

//! The messages from `first` up to `last`.
struct stretch {
    size_t first, last;
};

//! Writes the low \p size bytes of a number, the lowest first.
inline void put(uint8_t* at, size_t value, size_t size)
{
    for (size_t i = 0; i < size; ++i)
        at[i] = value >> 8 * i;
}

//! An earlier message, as far back as a key might be. Any message may be one, so more are seen.
inline body reference_for(const std::vector<body>& sample, size_t index)
{
    const size_t distance = 1 + (index * 0x9E3779B1u >> 16 & 0xFFFF) % (key_interval - 1);
    return index == 0 ? body{ sample[0].data, 0 } : sample[index - 1 - (distance - 1) % index];
}

//! Messages spread evenly over a stretch, with about `most` bytes and ends in all.
inline std::vector<size_t> spread(const std::vector<body>& sample, stretch part, size_t most)
{
    size_t total = 0;
    for (size_t i = part.first; i < part.last; ++i)
        total += sample[i].size + 1;
    // A fixed stride could keep meeting the same one of several senders that take turns.
    std::vector<size_t> chosen;
    for (size_t i = part.first; i < part.last; ++i)
        if ((i * 0x9E3779B1u & 0xFFFFFFFF) * total >> 32 < most)
            chosen.push_back(i);
    return chosen;
}

//! log2 to within 0.005, from a parabola through the mantissa. It serves to rank choices.
inline float rough_log2(float x)
{
    uint32_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    const float mantissa = static_cast<float>(bits & 0x7FFFFF) / (1 << 23);
    return static_cast<float>(static_cast<int>(bits >> 23) - 127) +
           mantissa * (1.3466f - 0.3466f * mantissa);
}

} // namespace gr::jscc::learning
