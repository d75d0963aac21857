// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/error_counter.h"
#include "blocks/framer.h"
#include "blocks/input_end.h"

#include <gnuradio/jscc/link_blocks.h>

#include <chrono>
#include <cmath>
#include <mutex>

namespace gr::jscc {
namespace {

// The sent bits wait in their buffer while a link is slow or silent. Once that is full, a source
// that also feeds the link is held up.
constexpr size_t waiting_bits = size_t{ 1 } << 23;
constexpr size_t waiting_frames = 16;

//! How long the sink outlasts the sent stream, in case a transmitter starts it again.
constexpr std::chrono::seconds restart_wait{ 2 };

using counts = error_counter::counts;

double ratio(uint64_t errors, uint64_t total) { return total ? double(errors) / total : NAN; }

class ber_sink_impl final : public ber_sink_b
{
public:
    ber_sink_impl(int64_t frame_length, const std::string& length_tag_key)
        : gr::block("ber_sink_b", streams<uint8_t>(2), no_streams()),
          d_length(in_range<int64_t>("frame_length", frame_length, 1, max_frame_length)),
          d_sent(*this, 0, d_length, length_tag_key), d_decoded(*this, 1, d_length, length_tag_key),
          d_counter(d_length, *d_logger)
    {
        message_port_register_out(d_port);
    }

    double ber() const override { return ber(snapshot()); }
    double fer() const override { return fer(snapshot()); }
    uint64_t frames() const override { return snapshot().frames; }
    uint64_t bit_errors() const override { return snapshot().bit_errors; }
    uint64_t frame_errors() const override { return snapshot().frame_errors; }
    uint64_t skipped_frames() const override { return snapshot().skipped_frames; }

    void reset() override
    {
        const std::lock_guard guard(d_mutex);
        d_counts = {};
    }

    bool check_topology(int, int) override
    {
        request_input_buffers(*this, std::max(waiting_bits, waiting_frames * d_length));
        return true;
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        d_sent.start();
        d_decoded.start();
        if (nitems_read(1) == 0) // a new run; after unlock() the streams go on
            d_counter.restart();
        d_last_progress = clock::now();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required = { 0, 0 };
        if (is_finished() || (d_counter.wants_sent() && unread(0).items > 0))
            return;
        const unsigned port = d_counter.accepts_decoded() && !is_over(1) ? 1 : 0;
        const input_state waited_for = unread(port);
        // Asking for more than an input that has ended can give would end the block too soon.
        if (!waited_for.ended)
            required[port] = int(reader(port).offset() - nitems_read(port)) + 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const int result = or_stop(*d_logger, [&] {
            compare(window_of(0, in[0], available[0]), window_of(1, in[1], available[1]));
            if (is_over(0))
                d_counter.end_sent();
            if (is_over(1))
                d_counter.end_decoded();
            return is_finished() ? int(WORK_DONE) : 0;
        });
        if (const counts more = d_counter.take_counts(); more.frames > 0)
            publish(add(more));
        return result;
    }

private:
    using clock = std::chrono::steady_clock;
    using bit_reader = frame_reader<uint8_t>;

    //! The items of one input that a call was given.
    struct window {
        bit_reader& reader;
        const uint8_t* items;
        uint64_t start, end;

        size_t left() const { return end - reader.offset(); }

        const bit_reader::frame* read()
        {
            const uint8_t* bytes = items + (reader.offset() - start);
            return reader.read(bytes, leading_bits(bytes, std::min(left(), reader.length())));
        }
    };

    bit_reader& reader(unsigned port) { return port == 0 ? d_sent : d_decoded; }

    window window_of(unsigned port, const void* items, int count)
    {
        const uint64_t start = nitems_read(port);
        return { reader(port), static_cast<const uint8_t*>(items), start, start + count };
    }

    input_state unread(unsigned port)
    {
        input_state state = state_of_input(*this, port);
        state.items -= reader(port).offset() - nitems_read(port);
        return state;
    }

    bool is_over(unsigned port)
    {
        const input_state state = unread(port);
        return state.ended && state.items == 0;
    }

    bool is_finished()
    {
        if (is_over(0))
            return !d_decoded.numbered() || d_counter.is_full() || is_over(1) ||
                   (unread(1).items == 0 && clock::now() - d_last_progress > restart_wait);
        return is_over(1) && !d_counter.is_waiting();
    }

    void compare(window sent, window decoded)
    {
        while (true) {
            if (d_counter.wants_sent() && sent.left() > 0) {
                if (const auto* frame = sent.read())
                    d_counter.add_sent(frame->number, frame->items, d_decoded.numbered());
            } else if (d_counter.accepts_decoded() && decoded.left() > 0) {
                if (const auto* frame = decoded.read())
                    add_decoded(*frame, sent);
            } else {
                break;
            }
        }
        // The scheduler ends a sink whose input has ended and is used up, so the last item stays.
        for (const unsigned port : { 0, 1 })
            if (const uint64_t taken = reader(port).offset() - nitems_read(port); taken > 1)
                consume(int(port), int(taken - 1));
        if (decoded.reader.offset() > decoded.start + 1)
            d_last_progress = clock::now();
    }

    void add_decoded(const bit_reader::frame& frame, const window& sent)
    {
        d_sent.scan(
            std::min<size_t>(sent.left(), 1)); // a tag there may number the sent frames anew
        std::optional<uint64_t> skipped;
        for (const tag_t& tag : frame.tags)
            if (pmt::eq(tag.key, keys::skipped))
                skipped = whole_number(tag);
        d_counter.add_decoded(frame.number, frame.items, skipped, d_sent.number());
    }

    counts add(const counts& more)
    {
        const std::lock_guard guard(d_mutex);
        d_counts.frames += more.frames;
        d_counts.bit_errors += more.bit_errors;
        d_counts.frame_errors += more.frame_errors;
        d_counts.skipped_frames += more.skipped_frames;
        return d_counts;
    }

    void publish(const counts& now)
    {
        pmt::pmt_t rates = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            rates = pmt::dict_add(rates, pmt::intern(key), value);
        };
        add("skipped_frames", pmt::from_uint64(now.skipped_frames));
        add("frame_errors", pmt::from_uint64(now.frame_errors));
        add("bit_errors", pmt::from_uint64(now.bit_errors));
        add("frames", pmt::from_uint64(now.frames));
        add("fer", pmt::from_double(fer(now)));
        add("ber", pmt::from_double(ber(now)));
        message_port_pub(d_port, rates);
    }

    double ber(const counts& now) const { return ratio(now.bit_errors, now.frames * d_length); }
    static double fer(const counts& now) { return ratio(now.frame_errors, now.frames); }

    counts snapshot() const
    {
        const std::lock_guard guard(d_mutex);
        return d_counts;
    }

    const size_t d_length;
    const pmt::pmt_t d_port = pmt::intern("rates");
    mutable std::mutex d_mutex;
    counts d_counts;
    bit_reader d_sent, d_decoded;
    error_counter d_counter;
    clock::time_point d_last_progress;
};

} // namespace

ber_sink_b::sptr ber_sink_b::make(int64_t frame_length, const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(frame_length, length_tag_key);
}

} // namespace gr::jscc
