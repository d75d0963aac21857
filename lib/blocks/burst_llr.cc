// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_input.h"
#include "blocks/support.h"
#include "modem/synchroniser.h"

#include <gnuradio/jscc/burst_blocks.h>

#include <mutex>

namespace gr::jscc {
namespace {

const pmt::pmt_t esn0_key = pmt::intern("jscc_esn0");
const pmt::pmt_t frequency_key = pmt::intern("jscc_frequency_offset");

class llr_impl : public burst_llr_cf
{
    //! A longer outage would stall the decoder with zeros, so there the numbers just jump.
    static constexpr uint64_t max_zeros = 1 << 24;

public:
    llr_impl(const code::sptr& code, int samples_per_symbol, int frames, double max_offset)
        : gr::block("burst_llr_cf",
                    streams<gr_complex>(1),
                    io_signature::makev(1, 2, { sizeof(float), sizeof(gr_complex) })),
          d_format(code->channel_length(), samples_per_symbol, frames),
          d_synchroniser(d_format, code->fingerprint(), max_offset)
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
            d_position = d_end = 0;
            d_idle = d_finished = false;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_idle && (d_finished || !input_is_over(*this)) ? 1 : 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        return or_stop(*d_logger, [&] {
            if (d_idle) {
                d_synchroniser.push(static_cast<const gr_complex*>(in[0]), available[0]);
                consume_each(available[0]);
                d_finished = input_is_over(*this);
                if (d_finished)
                    d_synchroniser.finish();
            }
            d_idle = d_position == d_end && !next_burst();
            return d_idle ? 0 : write(room, out);
        });
    }

private:
    bool next_burst()
    {
        while (std::optional<modem::burst> found = d_synchroniser.next()) {
            const std::lock_guard lock(d_status_mutex);
            if (!found->refusal.empty()) {
                d_refused(*d_logger, "ignored a burst: ", found->refusal);
                d_status.refused_bursts++;
                d_status.refusal = found->refusal;
                continue;
            }
            d_burst = std::move(*found);
            d_status.bursts++;
            d_status.lost_bursts += (d_burst.missed_frames + d_format.frames_per_burst() - 1) /
                                    d_format.frames_per_burst();
            d_status.esn0 = 10 * std::log10(d_burst.esn0);
            d_status.frequency_offset = d_burst.frequency;

            const uint64_t zeros = d_burst.missed_frames * d_format.frame_length();
            if (zeros > max_zeros)
                d_logger->warn("missed {:d} frames, too many to fill with zeros",
                               d_burst.missed_frames);
            d_position = zeros > max_zeros ? 0 : -int64_t(zeros);
            d_end = d_burst.symbols.size();
            return true;
        }
        return false;
    }

    int write(int room, gr_vector_void_star& out)
    {
        const int64_t length = d_format.frame_length();
        const int64_t count = std::min<int64_t>(room, d_end - d_position);
        for (int64_t i = (length - d_position % length) % length; i < count; i += length)
            for (size_t port = 0; port < out.size(); port++)
                tag_frame(port, nitems_written(port) + i, (d_position + i) / length);
        for (int64_t i = 0; i < count; i++, d_position++) {
            const gr_complex symbol = d_position < 0 ? 0 : d_burst.symbols[d_position];
            static_cast<float*>(out[0])[i] = 4 * d_burst.esn0 * symbol.real();
            if (out.size() > 1)
                static_cast<gr_complex*>(out[1])[i] = symbol;
        }
        return count;
    }

    void tag_frame(size_t port, uint64_t offset, int64_t index)
    {
        add_item_tag(port, offset, keys::frame, pmt::from_uint64(d_burst.first_frame + index));
        if (index < 0)
            return;
        add_item_tag(port, offset, esn0_key, pmt::from_double(10 * std::log10(d_burst.esn0)));
        add_item_tag(port, offset, frequency_key, pmt::from_double(d_burst.frequency));
    }

    const modem::burst_format d_format;
    modem::synchroniser d_synchroniser;
    modem::burst d_burst;
    int64_t d_position = 0; //!< In the burst's symbols. The missed frames lie below 0.
    int64_t d_end = 0;
    bool d_idle = false; //!< Nothing more can be done without input.
    bool d_finished = false;
    repeated_warning d_refused;
    mutable std::mutex d_status_mutex;
    burst_status d_status;
};

} // namespace

burst_llr_cf::sptr burst_llr_cf::make(const code::sptr& code,
                                      int samples_per_symbol,
                                      int frames_per_burst,
                                      double max_frequency_offset)
{
    return gnuradio::make_block_sptr<llr_impl>(ordinary(code), samples_per_symbol, frames_per_burst,
                                               max_frequency_offset);
}

} // namespace gr::jscc
