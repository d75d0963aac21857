// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/support.h"
#include "modem/modulator.h"

#include <gnuradio/jscc/burst_blocks.h>

#include <chrono>

namespace gr::jscc {
namespace {

class transmitter_impl : public burst_transmitter
{
    using clock = std::chrono::steady_clock;

public:
    transmitter_impl(const code::sptr& code, int samples_per_symbol, int frames, double timeout)
        : gr::block("burst_transmitter", streams<uint8_t>(1), streams<gr_complex>(1)),
          d_encoder(code), d_format(code->channel_length(), samples_per_symbol, frames),
          d_timeout(timeout)
    {
        if (!(timeout >= 0))
            refuse("timeout", timeout, "0 or more seconds");
        set_tag_propagation_policy(TPP_DONT);
        // A starved block is only asked again when this timer runs out.
        set_blkd_input_timer_value(std::clamp(timeout * 250, 1.0, 250.0));
    }

    bool start() override
    {
        if (nitems_read(0) == 0) { // a fresh run, and not the end of a lock()
            d_bits.clear();
            d_samples.clear();
            d_sent = d_next_frame = 0;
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
                add_item_tag(0, nitems_written(0) + count - 1, pmt::intern("tx_eob"), pmt::PMT_T);
            return int(count);
        });
    }

private:
    size_t length() const { return d_encoder.code().source_length(); }

    bool is_due() const
    {
        const std::chrono::duration<double> waited = clock::now() - d_waiting_since;
        return (d_bits.size() >= length() && waited.count() >= d_timeout) ||
               (!d_bits.empty() && input_is_over(*this));
    }

    void take(const uint8_t* bits, size_t available)
    {
        const size_t full = d_format.frames_per_burst() * length();
        const size_t count = leading_bits(bits, std::min(available, full - d_bits.size()));
        if (d_bits.size() < length())
            d_waiting_since = clock::now();
        d_bits.insert(d_bits.end(), bits, bits + count);
        consume_each(count);
        if (d_bits.size() == full || (count == 0 && is_due()))
            begin_burst();
    }

    void begin_burst()
    {
        if (const size_t spare = d_bits.size() % length(); spare && input_is_over(*this)) {
            d_logger->warn("the stream ended {:d} bits into a frame: filled it with zeros", spare);
            d_bits.resize(d_bits.size() + length() - spare);
        }
        modem::header fields;
        fields.code_check = modem::code_check(d_encoder.code().fingerprint());
        fields.frames = d_bits.size() / length();
        fields.first_frame = d_next_frame;
        std::vector<uint8_t> coded(fields.frames * d_format.frame_length());
        d_encoder.encode(*d_logger, d_bits.data(), coded.data(), fields.frames);
        d_bits.erase(d_bits.begin(), d_bits.begin() + fields.frames * length());
        d_next_frame += fields.frames;

        d_samples = modem::modulate(d_format, fields, coded);
        d_sent = 0;
        add_item_tag(0, nitems_written(0), pmt::intern("tx_sob"), pmt::PMT_T);
        add_item_tag(0, nitems_written(0), pmt::intern("packet_len"),
                     pmt::from_long(d_samples.size()));
    }

    escaping_encoder d_encoder;
    const modem::burst_format d_format;
    const double d_timeout;
    std::vector<uint8_t> d_bits;
    clock::time_point d_waiting_since;
    std::vector<gr_complex> d_samples;
    size_t d_sent = 0;
    uint32_t d_next_frame = 0;
};

} // namespace

burst_transmitter::sptr burst_transmitter::make(const code::sptr& code,
                                                int samples_per_symbol,
                                                int frames_per_burst,
                                                double timeout)
{
    return gnuradio::make_block_sptr<transmitter_impl>(ordinary(code), samples_per_symbol,
                                                       frames_per_burst, timeout);
}

} // namespace gr::jscc
