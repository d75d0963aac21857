// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst/synchroniser.h"

#include "common/check.h"

#include <algorithm>
#include <iomanip>

namespace gr::jscc::modem {
namespace {

//! The least score that is worth a look at the header. At −6 dB a preamble gives about 55.
constexpr float detection_threshold = 15;
//! Noise does not reach this score in 10^12 symbols.
constexpr float certain_score = 35;
//! A candidate is scored again, from other samples of the same noise, and may lose this much.
constexpr float rescoring_share = 0.8;
constexpr size_t max_candidates = 3;
//! −30 dB stands for a signal that vanished, so that the estimate has a logarithm.
constexpr double least_esn0 = 1e-3;

//! As far as the signal's edge may get by the end of a burst.
double bandwidth(const burst_format& format, const search_range& range)
{
    return half_bandwidth(range.pulse, format.samples_per_symbol()) + range.max_frequency_offset +
           range.max_drift * format.symbols(format.frames_per_burst());
}

} // namespace

synchroniser::synchroniser(const burst_format& format,
                           const std::string& fingerprint,
                           const search_range& range)
    : d_format(format), d_code_check(code_check(fingerprint)),
      d_preamble(burst_sequence(preamble_length)),
      d_detector(
          d_preamble, format.samples_per_symbol(), range, detection_threshold, max_candidates),
      d_stream(format.samples_per_symbol(), bandwidth(format, range)),
      d_demodulator(format.samples_per_symbol(), range), d_numbering(format)
{
    reset();
}

void synchroniser::reset()
{
    d_stream.reset();
    d_numbering = frame_numbering(d_format);
    d_flow = flow::running;
    // A burst may start at the stream's very first sample, or just before.
    d_search_start = -int64_t(4 * detector::margin * d_format.samples_per_symbol());
    d_candidates.clear();
    d_opened.reset();
    d_unread_headers = 0;
    d_last_unread = -HUGE_VAL;
}

void synchroniser::push(const sample* samples, size_t count)
{
    if (count == 0)
        return;
    d_stream.discard_before(earliest());
    d_stream.push(samples, count);
    d_flow = flow::running;
}

void synchroniser::pause()
{
    if (d_flow != flow::running)
        return;
    d_stream.flush();
    d_flow = flow::paused;
    d_searched_pause = false;
}

void synchroniser::finish()
{
    d_stream.flush();
    d_flow = flow::finished;
}

int64_t synchroniser::earliest() const
{
    double time = d_search_start;
    if (!d_candidates.empty())
        time = std::min(time, d_candidates.front().time);
    if (d_opened)
        time = std::min(time, d_opened->place.time);
    // The timing may still move, by less than a symbol for each fit.
    return time - 4.0 * pulse_reach * d_format.samples_per_symbol();
}

std::optional<burst> synchroniser::next()
{
    while (!d_opened) {
        if (d_candidates.empty()) {
            if (!search())
                return {};
            continue;
        }
        const candidate guess = d_candidates.front();
        if (!has(d_demodulator.end_of({ guess.time, 0, {} }, header_end + 1)))
            return {};
        d_candidates.pop_front();
        if (!(d_opened = read_header(guess)))
            continue;
        d_candidates.clear();
        d_search_start = d_demodulator.time_of(d_opened->place, header_end - detector::margin);
        if (burst foreign; !(foreign.refusal = refusal(d_opened->fields)).empty()) {
            d_opened.reset();
            return foreign;
        }
    }
    return read_frames();
}

//! Searches the next window. False if there is none yet.
bool synchroniser::search()
{
    const size_t step = d_format.samples_per_symbol(), size = d_detector.window() * step;
    const bool whole = has(d_search_start + size);
    // A short burst may have ended within the window. The window is searched again once it is
    // whole.
    const bool peeks = d_flow == flow::paused && !d_searched_pause;
    if (d_search_start >= d_stream.received() || !(whole || peeks))
        return false;
    for (candidate found : d_detector.search(d_stream.read(d_search_start, size).data())) {
        found.time += d_search_start;
        d_candidates.push_back(found);
    }
    if (whole)
        d_search_start += d_detector.hop() * step;
    else
        d_searched_pause = true;
    return true;
}

std::optional<synchroniser::opened_burst> synchroniser::read_header(const candidate& guess)
{
    synchronisation place{ guess.time, 0, guess.carrier };
    const float score = d_demodulator.acquire(d_stream, place, d_preamble);
    if (!(score > rescoring_share * detection_threshold))
        return {};
    d_demodulator.fit_with_timing(d_stream, place, d_preamble);
    const std::optional<header> fields = decode_header(
        d_demodulator.fit_with_timing(d_stream, place, burst_symbols({}, header_end)).llrs());

    // One preamble may give several candidates, of which a later one succeeds.
    const bool is_counted =
        std::abs(guess.time - d_last_unread) < preamble_length * d_format.samples_per_symbol();
    if (fields) {
        d_unread_headers -= is_counted ? 1 : 0;
        d_last_unread = -HUGE_VAL;
        return opened_burst{ *fields, place, header_end };
    }
    if (score > certain_score && !is_counted) {
        d_unread_headers++;
        d_last_unread = guess.time;
    }
    return {};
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

//! Fits as much of the opened burst as has arrived. Nothing, until that is all of it.
std::optional<burst> synchroniser::read_frames()
{
    auto& [fields, place, fitted] = *d_opened;
    const size_t total = d_format.symbols(fields.frames);
    while (true) {
        // The clock's estimate says where the burst ends, so nothing after it is waited for.
        const size_t count = std::min(total, fitted * 5 / 2);
        if (!has(d_demodulator.end_of(place, count)))
            return {};
        const std::vector<float> known = burst_symbols(encode_header(fields), count);
        if (fitted == total) // at the instants that the last fit found
            return finish_burst(d_demodulator.fit(d_stream, place, known));
        d_demodulator.fit_with_timing(d_stream, place, known);
        fitted = count;
    }
}

burst synchroniser::finish_burst(const demodulated& whole)
{
    const auto [fields, place, total] = *d_opened;
    d_opened.reset();

    burst result;
    result.esn0 = std::max(place.esn0, least_esn0);
    result.frequency = place.carrier.frequency_at(total / 2.0);
    result.drift = place.carrier.drift;
    result.doppler = whole.channel.doppler;
    result.start = d_demodulator.time_of(place, -double(pulse_reach));
    const frame_numbering::numbers numbers = d_numbering.follow(fields, result.start);
    result.first_frame = numbers.first;
    result.missed_frames = numbers.missed;

    const std::vector<float> sequence = burst_sequence(total);
    result.symbols.resize(fields.frames * d_format.frame_length());
    for (size_t i = 0; i < result.symbols.size(); i++) {
        const size_t n = body_position(header_length + i);
        result.symbols[i] = whole.scaled(n) * (-sequence[n] / (2 * result.esn0));
    }
    for (size_t i = 0; i < result.symbols.size(); i += d_format.frame_length())
        result.frame_times.push_back(
            d_demodulator.time_of(place, body_position(header_length + i)));

    // If the next burst follows at once, nothing needs searching. If it does not, the search
    // goes through this burst's frames, since after dropped samples the next one starts there.
    const size_t length = d_format.samples(fields.frames) / d_format.samples_per_symbol();
    d_candidates.push_back({ d_demodulator.time_of(place, length),
                             { place.carrier.frequency_at(length), place.carrier.drift } });
    return result;
}

} // namespace gr::jscc::modem
