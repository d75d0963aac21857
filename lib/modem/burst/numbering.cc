// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst/numbering.h"

#include <algorithm>

namespace gr::jscc::modem {
namespace {

constexpr size_t max_sequences = 8;

} // namespace

frame_numbering::numbers frame_numbering::follow(const header& fields, double time)
{
    d_idle += std::max(time - d_end, 0.0);
    d_end = time + d_format.samples(fields.frames);
    // A radio that drops samples hides some of the time, so one more burst is allowed for.
    const double spare = std::max<size_t>(d_format.frames_per_burst(), fields.frames);
    const double frame_samples = d_format.frame_length() * d_format.samples_per_symbol();

    numbers found{ fields.first_frame, 0 };
    auto best = d_sequences.end();
    for (auto it = d_sequences.begin(); it != d_sequences.end(); ++it) {
        const uint32_t gap = fields.first_frame - uint32_t(it->next);
        const bool is_ahead = gap < 1U << 31;
        if (is_ahead && gap <= (d_idle - it->idle) / frame_samples + spare &&
            (best == d_sequences.end() || gap < found.missed)) {
            best = it;
            found = { it->next + gap, gap };
        }
    }
    if (best != d_sequences.end())
        d_sequences.erase(best);
    d_sequences.insert(d_sequences.begin(), { found.first + fields.frames, d_idle });
    d_sequences.resize(std::min(d_sequences.size(), max_sequences));
    return found;
}

} // namespace gr::jscc::modem
