// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support.h"

#include <gnuradio/jscc/link_blocks.h>

#include <cmath>
#include <limits>
#include <mutex>

namespace gr::jscc {
namespace {

// The sent bits wait in their buffer while a link is slow or silent. Once that is full, a source
// that also feeds the link is held up.
constexpr size_t waiting_bits = size_t{ 1 } << 23;
constexpr size_t waiting_frames = 16;

struct counts {
    uint64_t frames = 0, bit_errors = 0, frame_errors = 0, skipped_frames = 0;
};

double ratio(uint64_t errors, uint64_t total) { return total ? double(errors) / total : NAN; }

class ber_sink_impl final : public ber_sink_b
{
public:
    explicit ber_sink_impl(int64_t frame_length)
        : gr::block("ber_sink_b", streams<uint8_t>(2), no_streams()),
          d_length(in_range<int64_t>("frame_length", frame_length, 1, max_frame_length))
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
        if (nitems_read(0) == 0) { // a new run; after unlock() the streams go on
            d_at = {};
            d_due = 0;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required = { 1, 1 }; }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const uint64_t before = frames();
        const int result = or_stop(*d_logger, [&] {
            compare({ static_cast<const uint8_t*>(in[0]), size_t(available[0]), nitems_read(0) },
                    { static_cast<const uint8_t*>(in[1]), size_t(available[1]), nitems_read(1) });
            return 0;
        });
        if (const counts now = snapshot(); now.frames != before)
            publish(now);
        return result;
    }

private:
    struct window {
        const uint8_t* bits;
        size_t size;
        uint64_t offset;

        void skip(size_t count) { *this = { bits + count, size - count, offset + count }; }
    };

    //! Where the decoded stream is.
    struct position {
        uint64_t frame = 0;
        size_t bit = 0;
        size_t compared = 0; //!< The bits of this frame whose sent bits had not gone by.
        size_t errors = 0;
    };

    void compare(window sent, window decoded)
    {
        get_tags_in_window(d_tags, 1, 0, decoded.size, keys::frame);
        auto tag = d_tags.begin();
        while (decoded.size > 0) {
            for (; tag != d_tags.end() && tag->offset == decoded.offset; ++tag)
                begin_frame(frame_number(*tag));
            size_t count = std::min(decoded.size, d_length - d_at.bit);
            if (tag != d_tags.end())
                count = std::min<uint64_t>(count, tag->offset - decoded.offset);

            const uint64_t wanted = d_at.frame * d_length + d_at.bit;
            if (wanted < sent.offset) {
                count = std::min<uint64_t>(count, sent.offset - wanted);
            } else {
                sent.skip(std::min<uint64_t>(sent.size, wanted - sent.offset));
                if (sent.size == 0)
                    break;
                count = leading_bits(sent.bits, std::min(count, sent.size));
                count = leading_bits(decoded.bits, count);
                for (size_t i = 0; i < count; ++i)
                    d_at.errors += sent.bits[i] ^ decoded.bits[i];
                sent.skip(count);
                d_at.compared += count;
            }
            decoded.skip(count);
            if ((d_at.bit += count) == d_length)
                end_frame();
        }
        consume(0, int(sent.offset - nitems_read(0)));
        consume(1, int(decoded.offset - nitems_read(1)));
    }

    void begin_frame(uint64_t number)
    {
        if (number > std::numeric_limits<uint64_t>::max() / d_length - 1)
            refuse("the tag jscc_frame", number, "the number of a sent frame");
        if (d_at.bit > 0)
            d_cut_short(*d_logger,
                        concat("frame ", number, " begins ", d_at.bit, " bits into another, "),
                        concat("which is not counted: frame_length is ", d_length));
        d_at = { number };
    }

    void end_frame()
    {
        if (d_at.compared == d_length) {
            const std::lock_guard guard(d_mutex);
            d_counts.frames += 1;
            d_counts.bit_errors += d_at.errors;
            d_counts.frame_errors += d_at.errors > 0;
            d_counts.skipped_frames += d_due ? d_at.frame - d_due : 0;
            d_due = d_at.frame + 1;
        } else {
            d_went_back(*d_logger, "frame ", d_at.frame, " is not counted: it came out of order");
        }
        d_at = { d_at.frame + 1 };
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
    position d_at;
    uint64_t d_due = 0; //!< The frame after the last one counted. 0 before the first.
    std::vector<tag_t> d_tags;
    repeated_warning d_cut_short, d_went_back;
};

} // namespace

ber_sink_b::sptr ber_sink_b::make(int64_t frame_length)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(frame_length);
}

} // namespace gr::jscc
