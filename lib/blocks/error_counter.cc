// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/error_counter.h"

#include "modem/burst/format.h"

#include <bitset>
#include <cstring>

namespace gr::jscc {
namespace {

//! 16 MiB for the first sent frames, and as much for the latest.
constexpr size_t kept_words = size_t{ 1 } << 21;

//! 64 bits to a word. Their order does not matter, since they are only compared.
std::vector<uint64_t> pack(const std::vector<uint8_t>& bits)
{
    std::vector<uint64_t> words((bits.size() + 63) / 64);
    for (size_t i = 0; i < bits.size(); i += 8) {
        uint64_t eight = 0;
        if (i + 8 <= bits.size())
            std::memcpy(&eight, &bits[i], 8);
        else
            std::memcpy(&eight, &bits[i], bits.size() - i);
        words[i / 64] |= eight << (i / 8 % 8);
    }
    return words;
}

} // namespace

error_counter::error_counter(size_t frame_length, gr::logger& log)
    : d_words((frame_length + 63) / 64), d_slots(kept_words / (1 + d_words)), d_log(log)
{
}

void error_counter::restart()
{
    d_kept = {};
    d_waiting.clear();
    d_doubtful.clear();
    d_expected.reset();
    d_counted_any = d_sent_ended = false;
}

bool error_counter::is_full() const { return d_waiting.size() > modem::max_frames_per_burst; }

void error_counter::add_sent(uint64_t number, const std::vector<uint8_t>& bits, bool keep)
{
    const std::vector<uint64_t> words = pack(bits);
    if (keep) {
        const size_t at = slot_of(number);
        d_kept.resize(std::max(d_kept.size(), at + 1 + d_words));
        d_kept[at] = number + 1;
        std::copy(words.begin(), words.end(), &d_kept[at + 1]);
    }
    for (auto frame = d_waiting.begin(); frame != d_waiting.end() && frame->first <= number;
         frame = d_waiting.erase(frame))
        if (frame->first == number)
            count(frame->second, words.data());
        else
            d_uncounted(d_log, "frame ", frame->first, " is not counted: input 0 skips it");
}

void error_counter::add_decoded(uint64_t number,
                                const std::vector<uint8_t>& bits,
                                std::optional<uint64_t> skipped,
                                uint64_t next_sent)
{
    const uint64_t gap = d_expected && number > *d_expected ? number - *d_expected : 0;
    decoded_frame frame{ pack(bits), d_expected ? skipped.value_or(gap) : 0 };
    d_expected = number + 1;

    const uint64_t reached = d_waiting.empty() ? next_sent : d_waiting.rbegin()->first;
    if (number > reached && number - reached > d_slots / 2) {
        d_doubtful.emplace(number, std::move(frame));
        if (d_doubtful.size() > modem::max_frames_per_burst)
            d_waiting.merge(d_doubtful);
        return;
    }
    discard(d_doubtful, "its number is far ahead of the frames after it");
    if (number >= next_sent) {
        d_waiting.emplace(number, std::move(frame));
    } else if (const uint64_t* sent = kept(number)) {
        count(frame, sent);
        if (d_sent_ended)
            discard(d_waiting, "input 0 ended before it");
    } else {
        d_uncounted(d_log, "frame ", number, " is not counted: no sent frame of that number is ",
                    "kept. Restart the flowgraph to count from there");
    }
}

void error_counter::end_sent() { d_sent_ended = true; }

void error_counter::end_decoded()
{
    if (d_counted_any)
        discard(d_doubtful, "its number is far ahead of the frames before it");
    else // there is no place to lose
        d_waiting.merge(d_doubtful);
}

size_t error_counter::slot_of(uint64_t number) const
{
    return (number < d_slots ? number : d_slots + number % d_slots) * (1 + d_words);
}

const uint64_t* error_counter::kept(uint64_t number) const
{
    const size_t at = slot_of(number);
    return at < d_kept.size() && d_kept[at] == number + 1 ? &d_kept[at + 1] : nullptr;
}

void error_counter::count(const decoded_frame& frame, const uint64_t* sent)
{
    size_t errors = 0;
    for (size_t i = 0; i < d_words; i++)
        errors += std::bitset<64>(frame.words[i] ^ sent[i]).count();
    d_counts.frames++;
    d_counts.bit_errors += errors;
    d_counts.frame_errors += errors > 0;
    d_counts.skipped_frames += frame.skipped;
    d_counted_any = true;
}

void error_counter::discard(std::multimap<uint64_t, decoded_frame>& frames, const char* reason)
{
    for (const auto& frame : frames)
        d_uncounted(d_log, "frame ", frame.first, " is not counted: ", reason);
    frames.clear();
}

} // namespace gr::jscc
