// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/synchroniser.h"

#include "common/check.h"
#include "modem/holes.h"

#include <algorithm>
#include <iomanip>

namespace gr::jscc::modem {

synchroniser::synchroniser(const burst_format& format,
                           const std::string& fingerprint,
                           double max_frequency_offset)
    : d_format(format), d_code_check(code_check(fingerprint)),
      d_detector(format.samples_per_symbol(), max_frequency_offset), d_demodulator(format)
{
    reset();
}

void synchroniser::reset()
{
    // Holes before the stream let a burst start at its very first sample, or just before.
    d_buffer.assign(4 * detector::margin * d_format.samples_per_symbol(), hole);
    d_search_start = d_buffer_start = -int64_t(d_buffer.size());
    d_end = 0;
    d_finished = false;
    d_candidates.clear();
    d_header.reset();
    d_next_frame.reset();
}

void synchroniser::push(const sample* samples, size_t count)
{
    const int64_t needed = d_candidates.empty()
                               ? d_search_start
                               : std::min(d_search_start, origin_of(d_candidates.front()));
    if (const int64_t spent = needed - d_buffer_start; spent > int64_t(d_buffer.size() / 2)) {
        d_buffer.erase(d_buffer.begin(), d_buffer.begin() + spent);
        d_buffer_start = needed;
    }
    d_buffer.insert(d_buffer.end(), samples, samples + count);
    d_end = d_buffer_start + d_buffer.size();
    d_finished = false;
}

std::optional<burst> synchroniser::next()
{
    const size_t step = d_format.samples_per_symbol();
    while (true) {
        if (d_candidates.empty()) {
            const sample* samples = view(d_search_start, detector::window * step);
            if (!samples)
                return {};
            for (const candidate& found : d_detector.search(samples))
                d_candidates.push_back({ d_search_start + found.time, found.frequency });
            d_search_start += detector::hop * step;
            continue;
        }
        const candidate guess = d_candidates.front();
        const int64_t origin = origin_of(guess);
        const sample* samples =
            view(origin, d_demodulator.samples_needed(d_header ? d_header->frames : 0));
        if (!samples)
            return {};
        if (d_header)
            return read_burst(samples);

        d_header = d_demodulator.read_header(samples, { guess.time - origin, guess.frequency });
        if (!d_header) {
            d_candidates.pop_front();
            continue;
        }
        d_search_start = origin + body_position(header_length) * step;
        if (burst foreign; !(foreign.refusal = refusal(*d_header)).empty()) {
            d_header.reset();
            d_candidates.clear();
            return foreign;
        }
    }
}

//! Null until the samples have come. At the end of the stream, holes stand in for them.
const sample* synchroniser::view(int64_t start, size_t count)
{
    const size_t size = start - d_buffer_start + count;
    if (size > d_buffer.size()) {
        if (!d_finished)
            return nullptr;
        if (start >= d_end && d_candidates.empty())
            return nullptr;
        d_buffer.resize(size, hole);
    }
    return &d_buffer[start - d_buffer_start];
}

int64_t synchroniser::origin_of(const candidate& guess) const
{
    return std::llround(guess.time) - int64_t(demodulator::lead * d_format.samples_per_symbol());
}

std::string synchroniser::refusal(const header& fields) const
{
    if (fields.version != format_version)
        return concat("its format version is ", fields.version, ", but must be ", format_version);
    const auto digits = [](uint32_t check) {
        return concat(std::hex, std::setfill('0'), std::setw(3), check);
    };
    if (fields.code_check != d_code_check)
        return concat("it was sent with another code, whose fingerprint starts with ",
                      digits(fields.code_check), " and not ", digits(d_code_check));
    if (d_format.samples(fields.frames) > max_burst_samples)
        return concat("it has ", d_format.samples(fields.frames),
                      " samples, but must have at most ", max_burst_samples);
    return {};
}

burst synchroniser::read_burst(const sample* samples)
{
    const header fields = *d_header;
    burst result;
    result.symbols = d_demodulator.read_frames(samples, fields);
    result.esn0 = d_demodulator.esn0();

    // The counter has 32 bits. A short step forward may be a wrap; any other is a fresh start.
    result.first_frame = fields.first_frame;
    if (d_next_frame)
        if (const uint32_t gap = fields.first_frame - uint32_t(*d_next_frame); gap < 1U << 28) {
            result.first_frame = *d_next_frame + gap;
            result.missed_frames = gap;
        }
    d_next_frame = result.first_frame + fields.frames;

    // If the next burst follows at once, nothing needs searching. If it does not, the search
    // goes through this burst's frames, since after dropped samples the next one starts there.
    candidate follower =
        d_demodulator.position(d_format.samples(fields.frames) / d_format.samples_per_symbol());
    result.frequency = follower.frequency;
    follower.time += origin_of(d_candidates.front());
    d_candidates.assign(1, follower);
    d_header.reset();
    return result;
}

} // namespace gr::jscc::modem
