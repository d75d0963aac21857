// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_clock.h"
#include "blocks/stream_watch.h"
#include "modem/packet/receiver.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/jscc/packet_blocks.h>

#include <mutex>

namespace gr::jscc {
namespace {

const pmt::pmt_t messages_port = pmt::intern("messages");

/*!
 * Its output stays empty. The scheduler never calls a sink that has no input waiting, so a sink
 * could not see its stream pause or end.
 */
class packet_publisher : public gr::block
{
public:
    packet_publisher(const message_code_decoder::sptr& decoder,
                     int samples_per_symbol,
                     const modem::search_range& range)
        : gr::block("packet_receiver", streams<gr_complex>(1), streams<uint8_t>(1)),
          d_finder(decoder, samples_per_symbol, range), d_watch(*this), d_clock(*d_logger)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(messages_port);
    }

    packet_status status() const
    {
        const std::lock_guard lock(d_status_mutex);
        return d_status;
    }

    bool start() override
    {
        if (nitems_read(0) == 0) { // a fresh run, and not the end of a lock()
            d_finder.reset();
            d_clock.reset();
        }
        d_watch.start();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_watch.has_news() ? 0 : 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        return or_stop(*d_logger, [&] {
            const size_t count = available[0];
            get_tags_in_window(d_tags, 0, 0, count);
            d_clock.discard_before(d_finder.horizon());
            d_clock.add(d_tags);
            publish(d_finder.push(static_cast<const gr_complex*>(in[0]), count));
            consume_each(available[0]);
            const stream_watch::event event = d_watch.after_taking(count);
            if (event == stream_watch::event::paused)
                publish(d_finder.flush());
            else if (event == stream_watch::event::ended)
                publish(d_finder.finish());
            return 0;
        });
    }

private:
    void publish(const std::vector<packet>& packets)
    {
        const packet_status now = d_finder.status();
        if (now.dropped > d_status.dropped)
            d_overloaded(*d_logger, "too many candidates to follow: dropped the weakest");
        {
            const std::lock_guard lock(d_status_mutex);
            d_status = now;
        }
        for (const packet& arrived : packets) {
            pmt::pmt_t metadata = pmt::make_dict();
            const auto note = [&](const std::string& name, const pmt::pmt_t& value) {
                metadata = pmt::dict_add(metadata, pmt::intern(name), value);
            };
            note("key", pmt::from_bool(arrived.key));
            note("esn0", pmt::from_double(arrived.esn0));
            note("frequency_offset", pmt::from_double(arrived.frequency_offset));
            note("sample", pmt::from_uint64(arrived.sample));
            if (const auto time = d_clock.receive_time(static_cast<double>(arrived.sample)))
                note(metadata_name(time->first), time->second);
            message_port_pub(
                messages_port,
                pmt::cons(metadata, pmt::init_u8vector(arrived.message.size(), arrived.message)));
        }
    }

    modem::packet_finder d_finder;
    stream_watch d_watch;
    sample_clock d_clock;
    std::vector<tag_t> d_tags;
    repeated_warning d_overloaded;
    mutable std::mutex d_status_mutex;
    packet_status d_status;
};

class receiver_impl : public packet_receiver
{
public:
    explicit receiver_impl(std::shared_ptr<packet_publisher> publisher)
        : hier_block2("packet_receiver", streams<gr_complex>(1), no_streams()),
          d_publisher(std::move(publisher))
    {
        message_port_register_hier_out(messages_port);
        connect(self(), 0, d_publisher, 0);
        connect(d_publisher, 0, blocks::null_sink::make(sizeof(uint8_t)), 0);
        msg_connect(d_publisher, messages_port, self(), messages_port);
    }

    packet_status status() const override { return d_publisher->status(); }

private:
    const std::shared_ptr<packet_publisher> d_publisher;
};

} // namespace

packet_receiver::sptr packet_receiver::make(const message_code_decoder::sptr& decoder,
                                            int samples_per_symbol,
                                            double max_frequency_offset,
                                            double max_drift,
                                            const std::string& pulse)
{
    return gnuradio::make_block_sptr<receiver_impl>(gnuradio::make_block_sptr<packet_publisher>(
        decoder, samples_per_symbol,
        modem::search_range{ max_frequency_offset, max_drift, modem::pulse_named(pulse) }));
}

} // namespace gr::jscc
