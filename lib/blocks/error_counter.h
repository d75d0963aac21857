// SPDX-License-Identifier: GPL-3.0-or-later
// Pairs decoded frames with the sent frames of the same number, and counts their errors.
#pragma once

#include "blocks/support.h"

#include <map>
#include <optional>
#include <utility>

namespace gr::jscc {

/*!
 * The decoded numbers may do anything. When a transmitter restarts or two take turns they go back,
 * so the first and the latest sent frames are kept. A number far ahead may be a stray one, and
 * reading the sent stream up to it would lose the place, so that waits until more frames agree
 * than one burst can hold.
 */
class error_counter
{
public:
    struct counts {
        uint64_t frames = 0, bit_errors = 0, frame_errors = 0, skipped_frames = 0;
    };

    error_counter(size_t frame_length, gr::logger& log);

    //! Forgets both streams.
    void restart();

    //! Whether a decoded frame is still to be counted, and whether it needs more sent frames now.
    bool is_waiting() const { return !d_waiting.empty() || !d_doubtful.empty(); }
    bool wants_sent() const { return !d_waiting.empty(); }
    //! Only when none waits, or the order of numbers that go back would be lost.
    bool accepts_decoded() const { return d_waiting.empty() || (d_sent_ended && !is_full()); }
    bool is_full() const;

    //! With \p keep, the frame is kept for a decoded stream that comes back to it.
    void add_sent(uint64_t number, const std::vector<uint8_t>& bits, bool keep);

    /*!
     * \p skipped is how many frames were lost just before this one, if the receiver says so.
     * \p next_sent is the number of the next frame that add_sent() will be given.
     */
    void add_decoded(uint64_t number,
                     const std::vector<uint8_t>& bits,
                     std::optional<uint64_t> skipped,
                     uint64_t next_sent);

    void end_sent();
    void end_decoded();

    //! What has been counted since the last call.
    counts take_counts() { return std::exchange(d_counts, {}); }

private:
    struct decoded_frame {
        std::vector<uint64_t> words;
        uint64_t skipped;
    };

    size_t slot_of(uint64_t number) const;
    const uint64_t* kept(uint64_t number) const;
    void count(const decoded_frame& frame, const uint64_t* sent);
    void discard(std::multimap<uint64_t, decoded_frame>& frames, const char* reason);

    const size_t d_words; //!< For one frame's bits.
    const size_t d_slots; //!< For the first sent frames, and as many again for the latest.
    gr::logger& d_log;

    std::vector<uint64_t> d_kept; //!< In each slot, the frame's number plus 1 and then its bits.
    std::multimap<uint64_t, decoded_frame> d_waiting, d_doubtful;
    std::optional<uint64_t> d_expected; //!< The number after the last decoded frame's.
    bool d_counted_any = false;
    bool d_sent_ended = false;
    counts d_counts;
    repeated_warning d_uncounted;
};

} // namespace gr::jscc
