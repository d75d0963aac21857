// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/message_pdu.h"
#include "blocks/support.h"
#include "codes/message/keys.h"
#include "modem/packet/format.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/jscc/packet_blocks.h>

#include <deque>

namespace gr::jscc {
namespace {

class transmitter_impl : public packet_transmitter
{
    //! Messages have no back-pressure, so a source that outruns the radio would fill the memory.
    static constexpr size_t most_waiting = 1 << 17;

public:
    transmitter_impl(const message_code::sptr& code, int samples_per_symbol, int key_interval)
        : gr::block("packet_transmitter", no_streams(), streams<gr_complex>(1)),
          d_format(code, samples_per_symbol), d_keys(key_interval)
    {
        const pmt::pmt_t in = pmt::intern("in");
        message_port_register_in(in);
        // The scheduler calls this and general_work() from one thread.
        set_msg_handler(in, [this](const pmt::pmt_t& pdu) {
            if (d_waiting.size() < most_waiting)
                d_waiting.push_back(pdu);
            else
                d_dropped(*d_logger, "dropped a PDU: ", most_waiting, " are waiting to be sent");
        });
    }

    bool start() override
    {
        if (nitems_written(0) == 0) // a fresh run, and not the end of a lock()
            d_sent = d_samples.size();
        return true;
    }

    int general_work(int room,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& out) override
    {
        // The scheduler ends a source for this only once its buffer is full, which may be never.
        if (detail()->output(0)->done())
            return WORK_DONE;
        for (; d_sent == d_samples.size() && !d_waiting.empty(); d_waiting.pop_front())
            try {
                begin_packet(read_message_pdu(d_waiting.front()));
            } catch (const std::exception& error) {
                d_dropped(*d_logger, "dropped a PDU: ", error.what());
            }
        const size_t count = std::min<size_t>(room, d_samples.size() - d_sent);
        std::copy_n(d_samples.data() + d_sent, count, static_cast<gr_complex*>(out[0]));
        d_sent += count;
        if (count != 0 && d_sent == d_samples.size())
            add_item_tag(0, nitems_written(0) + count - 1, keys::tx_eob, pmt::PMT_T);
        return static_cast<int>(count);
    }

private:
    void begin_packet(const message_pdu& pdu)
    {
        const pmt::pmt_t time = pmt::dict_ref(pdu.metadata, keys::tx_time, pmt::PMT_NIL);
        d_samples =
            d_keys.send(pdu.message, [&](const bytes& message, bool key, const bytes* reference) {
                return d_format.modulate(message, key, reference);
            });
        d_sent = 0;
        add_item_tag(0, nitems_written(0), keys::tx_sob, pmt::PMT_T);
        add_item_tag(0, nitems_written(0), keys::packet_len,
                     pmt::from_long(static_cast<long>(d_samples.size())));
        if (!pmt::is_null(time))
            add_item_tag(0, nitems_written(0), keys::tx_time, time);
    }

    const modem::packet_format d_format;
    key_schedule d_keys;
    std::deque<pmt::pmt_t> d_waiting;
    std::vector<gr_complex> d_samples;
    size_t d_sent = 0;
    repeated_warning d_dropped;
};

} // namespace

packet_transmitter::sptr
packet_transmitter::make(const message_code::sptr& code, int samples_per_symbol, int key_interval)
{
    return gnuradio::make_block_sptr<transmitter_impl>(code, samples_per_symbol, key_interval);
}

} // namespace gr::jscc
