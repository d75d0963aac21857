// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/framer.h"
#include "blocks/input_end.h"
#include "modem/burst/modulator.h"

#include <gnuradio/jscc/burst_blocks.h>

#include <chrono>

namespace gr::jscc {
namespace {

class transmitter_impl : public burst_transmitter
{
    using clock = std::chrono::steady_clock;
    using frame = frame_reader<uint8_t>::frame;

public:
    transmitter_impl(const code::sptr& code,
                     int samples_per_symbol,
                     int frames,
                     double timeout,
                     const std::string& length_tag_key)
        : gr::block("burst_transmitter", streams<uint8_t>(1), streams<gr_complex>(1)),
          d_encoder(code), d_format(code->channel_length(), samples_per_symbol, frames),
          d_timeout(timeout), d_reader(*this, 0, code->source_length(), length_tag_key)
    {
        if (!(timeout >= 0))
            refuse("timeout", timeout, "0 or more seconds");
        set_tag_propagation_policy(TPP_DONT);
        // A starved block is only asked again when this timer runs out.
        set_blkd_input_timer_value(std::clamp(timeout * 250, 1.0, 250.0));
    }

    bool start() override
    {
        d_reader.start();
        if (nitems_read(0) == 0) { // a fresh run, and not the end of a lock()
            d_waiting.clear();
            d_samples.clear();
            d_sent = 0;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_sent < d_samples.size() || is_due() ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return or_stop(*d_logger, [&] {
            if (d_sent == d_samples.size())
                take(static_cast<const uint8_t*>(in[0]), available[0]);
            const size_t count = std::min<size_t>(room, d_samples.size() - d_sent);
            std::copy_n(d_samples.data() + d_sent, count, static_cast<gr_complex*>(out[0]));
            d_sent += count;
            if (count && d_sent == d_samples.size())
                add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
            return int(count);
        });
    }

private:
    static pmt::pmt_t time_of(const frame& bits) { return value_of(keys::tx_time, bits.tags); }

    //! Whether the last frame that waits cannot share a burst with those before it.
    bool last_stands_apart() const
    {
        const size_t count = d_waiting.size();
        return count > 1 && (d_waiting.back().number != d_waiting.front().number + count - 1 ||
                             time_of(d_waiting.back()));
    }

    bool is_complete() const
    {
        return d_waiting.size() >= d_format.frames_per_burst() || last_stands_apart();
    }

    bool is_due() const
    {
        const std::chrono::duration<double> waited = clock::now() - d_waiting_since;
        if (d_waiting.empty())
            return d_reader.filled() > 0 && input_is_over(*this);
        return is_complete() || waited.count() >= d_timeout || input_is_over(*this);
    }

    void take(const uint8_t* bytes, size_t available)
    {
        const uint64_t start = d_reader.offset();
        size_t used = 0;
        while (used < available && !is_complete()) {
            const size_t wanted = std::min(available - used, d_reader.length());
            if (const frame* whole =
                    d_reader.read(bytes + used, leading_bits(bytes + used, wanted)))
                wait(*whole);
            used = d_reader.offset() - start;
        }
        consume_each(used);
        if (d_reader.filled() > 0 && !is_complete() && input_is_over(*this))
            fill_last_frame();
        if (is_complete() || (used == 0 && is_due()))
            begin_burst();
    }

    void wait(const frame& bits)
    {
        if (d_waiting.empty())
            d_waiting_since = clock::now();
        d_waiting.push_back(bits);
    }

    void fill_last_frame()
    {
        d_logger->warn("the stream ended {:d} bits into a frame: filled it with zeros",
                       d_reader.filled());
        wait(d_reader.pad());
    }

    void begin_burst()
    {
        modem::header fields;
        fields.code_check = modem::code_check(d_encoder.code().fingerprint());
        fields.frames = d_waiting.size() - (last_stands_apart() ? 1 : 0);
        fields.first_frame = d_waiting.front().number;
        std::vector<uint8_t> coded(fields.frames * d_format.frame_length());
        for (size_t i = 0; i < fields.frames; i++)
            d_encoder.encode(*d_logger, d_waiting[i].items.data(),
                             &coded[i * d_format.frame_length()], 1);
        d_samples = modem::modulate(d_format, fields, coded);
        d_sent = 0;

        add_item_tag(0, nitems_written(0), keys::tx_sob, pmt::PMT_T);
        add_item_tag(0, nitems_written(0), keys::packet_len, pmt::from_long(d_samples.size()));
        if (const pmt::pmt_t time = time_of(d_waiting.front()))
            add_item_tag(0, nitems_written(0), keys::tx_time, time);
        d_waiting.erase(d_waiting.begin(), d_waiting.begin() + fields.frames);
        d_waiting_since = clock::now();
    }

    escaping_encoder d_encoder;
    const modem::burst_format d_format;
    const double d_timeout;
    frame_reader<uint8_t> d_reader;
    std::vector<frame> d_waiting;
    clock::time_point d_waiting_since;
    std::vector<gr_complex> d_samples;
    size_t d_sent = 0;
};

} // namespace

burst_transmitter::sptr burst_transmitter::make(const code::sptr& code,
                                                int samples_per_symbol,
                                                int frames_per_burst,
                                                double timeout,
                                                const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<transmitter_impl>(ordinary(code), samples_per_symbol,
                                                       frames_per_burst, timeout, length_tag_key);
}

} // namespace gr::jscc
