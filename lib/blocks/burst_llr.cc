// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_clock.h"
#include "blocks/stream_watch.h"
#include "blocks/support.h"
#include "modem/burst/synchroniser.h"

#include <gnuradio/jscc/burst_blocks.h>

#include <mutex>
#include <utility>

namespace gr::jscc {
namespace {

const pmt::pmt_t esn0_key = pmt::intern("jscc_esn0");
const pmt::pmt_t frequency_key = pmt::intern("jscc_frequency_offset");
const pmt::pmt_t sample_key = pmt::intern("jscc_sample");

class llr_impl : public burst_llr_cf
{
    //! A longer outage would stall the decoder with zeros, so there the numbers just jump.
    static constexpr uint64_t max_zeros = 1 << 24;

public:
    llr_impl(const code::sptr& code,
             int samples_per_symbol,
             int frames,
             const modem::search_range& range)
        : gr::block("burst_llr_cf",
                    streams<gr_complex>(1),
                    io_signature::makev(1, 2, { sizeof(float), sizeof(gr_complex) })),
          d_format(code->channel_length(), samples_per_symbol, frames),
          d_synchroniser(d_format, code->fingerprint(), range), d_watch(*this), d_clock(*d_logger)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    burst_status status() const override
    {
        const std::lock_guard lock(d_status_mutex);
        return d_status;
    }

    bool start() override
    {
        if (nitems_read(0) == 0) {
            d_synchroniser.reset();
            d_clock.reset();
            d_position = d_end = 0;
            d_next_frame.reset();
            d_idle = false;
        }
        d_watch.start();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_idle && !d_watch.has_news() ? 1 : 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return or_stop(*d_logger, [&] {
            if (d_idle)
                take(static_cast<const gr_complex*>(in[0]), available[0]);
            d_idle = d_position == d_end && !next_burst();
            return d_idle ? 0 : write(room, out);
        });
    }

private:
    void take(const gr_complex* samples, size_t count)
    {
        get_tags_in_window(d_tags, 0, 0, count);
        d_clock.discard_before(d_synchroniser.earliest() - transmit_time_reach());
        d_clock.add(d_tags);
        d_synchroniser.push(samples, count);
        consume_each(count);
        const stream_watch::event event = d_watch.after_taking(count);
        if (event == stream_watch::event::paused)
            d_synchroniser.pause();
        else if (event == stream_watch::event::ended)
            d_synchroniser.finish();
    }

    //! How far a channel's filters may have moved a tx_time tag from its burst's start.
    int64_t transmit_time_reach() const
    {
        return modem::preamble_length * d_format.samples_per_symbol();
    }

    bool next_burst()
    {
        while (true) {
            std::optional<modem::burst> found = d_synchroniser.next();
            record(found);
            if (!found)
                return false;
            if (found->refusal.empty()) {
                begin(std::move(*found));
                return true;
            }
            d_refused(*d_logger, "ignored a burst: ", found->refusal);
        }
    }

    void record(const std::optional<modem::burst>& found)
    {
        const std::lock_guard lock(d_status_mutex);
        d_status.band = d_synchroniser.band();
        d_status.unread_headers = d_synchroniser.unread_headers();
        if (!found)
            return;
        if (!found->refusal.empty()) {
            d_status.refused_bursts++;
            d_status.refusal = found->refusal;
            return;
        }
        d_status.bursts++;
        d_status.lost_bursts +=
            (found->missed_frames + d_format.frames_per_burst() - 1) / d_format.frames_per_burst();
        d_status.esn0 = 10 * std::log10(found->esn0);
        d_status.frequency_offset = found->frequency;
        d_status.drift = found->drift;
        d_status.doppler_spread = found->doppler;
    }

    void begin(modem::burst&& found)
    {
        d_burst = std::move(found);
        d_skipped =
            d_burst.missed_frames * d_format.frame_length() > max_zeros ? d_burst.missed_frames : 0;
        if (d_skipped > 0)
            d_logger->warn("missed {:d} frames, too many to fill with zeros", d_skipped);
        d_position = -int64_t((d_burst.missed_frames - d_skipped) * d_format.frame_length());
        d_end = d_burst.symbols.size();
    }

    int write(int room, gr_vector_void_star& out)
    {
        const int64_t length = d_format.frame_length();
        const int64_t count = std::min<int64_t>(room, d_end - d_position);
        for (int64_t i = (length - d_position % length) % length; i < count; i += length)
            for (const auto& [key, value] : frame_tags((d_position + i) / length))
                for (size_t port = 0; port < out.size(); port++)
                    add_item_tag(port, nitems_written(port) + i, key, value);
        for (int64_t i = 0; i < count; i++, d_position++) {
            const gr_complex symbol = d_position < 0 ? 0 : d_burst.symbols[d_position];
            static_cast<float*>(out[0])[i] = 4 * d_burst.esn0 * symbol.real();
            if (out.size() > 1)
                static_cast<gr_complex*>(out[1])[i] = symbol;
        }
        return count;
    }

    //! The tags of the next frame, which is the burst's frame \p index.
    std::vector<sample_clock::entry> frame_tags(int64_t index)
    {
        const uint64_t number = d_burst.first_frame + index;
        std::vector<sample_clock::entry> tags{ { keys::frame, pmt::from_uint64(number) } };
        if (d_next_frame && (number != *d_next_frame || d_skipped > 0))
            tags.emplace_back(keys::skipped, pmt::from_uint64(std::exchange(d_skipped, 0)));
        d_next_frame = number + 1;
        if (index < 0)
            return tags;

        const double time = d_burst.frame_times[index];
        tags.emplace_back(esn0_key, pmt::from_double(10 * std::log10(d_burst.esn0)));
        tags.emplace_back(frequency_key, pmt::from_double(d_burst.frequency));
        tags.emplace_back(sample_key, pmt::from_uint64(std::llround(time)));
        if (const std::optional<sample_clock::entry> received = d_clock.receive_time(time))
            tags.push_back(*received);
        if (const pmt::pmt_t sent = d_clock.transmit_time(d_burst.start, transmit_time_reach());
            sent && index == 0)
            tags.emplace_back(keys::tx_time, sent);
        return tags;
    }

    const modem::burst_format d_format;
    modem::synchroniser d_synchroniser;
    stream_watch d_watch;
    sample_clock d_clock;
    std::vector<tag_t> d_tags;
    modem::burst d_burst;
    int64_t d_position = 0; //!< In the burst's symbols. The missed frames lie below 0.
    int64_t d_end = 0;
    uint64_t d_skipped = 0; //!< Missed frames that get no zeros.
    std::optional<uint64_t> d_next_frame;
    bool d_idle = false; //!< Nothing more can be done without input.
    repeated_warning d_refused;
    mutable std::mutex d_status_mutex;
    burst_status d_status;
};

} // namespace

burst_llr_cf::sptr burst_llr_cf::make(const code::sptr& code,
                                      int samples_per_symbol,
                                      int frames_per_burst,
                                      double max_frequency_offset,
                                      double max_drift)
{
    return gnuradio::make_block_sptr<llr_impl>(
        ordinary(code), samples_per_symbol, frames_per_burst,
        modem::search_range{ max_frequency_offset, max_drift });
}

} // namespace gr::jscc
