// SPDX-License-Identifier: GPL-3.0-or-later
// A program that uses all of the C++ API. It must keep compiling: add to it, and change nothing.
#include <gnuradio/jscc/burst_blocks.h>
#include <gnuradio/jscc/distributed.h>
#include <gnuradio/jscc/fec.h>
#include <gnuradio/jscc/link_blocks.h>
#include <gnuradio/jscc/message_blocks.h>
#include <gnuradio/jscc/packet_blocks.h>
#include <gnuradio/jscc/pdu_blocks.h>
#include <gnuradio/jscc/stream_blocks.h>

using namespace gr::jscc;
using std::string;
using strings = std::vector<string>;

//! Compiles if each value converts to T.
template <typename T>
void are(std::initializer_list<T>);

void codes(const code::sptr& c, const distributed_code& d, const uint8_t* in, uint8_t* out)
{
    are<code::sptr>({ make_code("", ""), parse_code(""), load_code(""), preset(""), d.codes()[0] });
    are<string>({ c->family(), c->fingerprint(), c->parameters(), c->to_json(), simd_target() });
    are<strings>({ preset_names(), decoder_names(*c), simd_targets() });
    are<size_t>({ c->source_length(), c->channel_length(), d.source_length() });
    are<bool>({ c->needs_side_information(), c->encode_or_escape(in, out) });
    c->encode(in, out);
    c->encode(in, out, 2);
}

void decoders(const decoder::sptr& d, const float* llr, uint8_t* bits, frame_report* r, float* soft)
{
    const code::sptr c = d->code();
    are<decoder::sptr>({ make_decoder(c), make_decoder(c, ""), make_decoder(c, "", ""),
                         make_decompressor(c), make_decompressor(c, 8) });
    are<string>({ d->name(), d->options() });
    are<bool>({ d->accepts_side(), d->gives_soft(), r->ok });
    are<size_t>({ d->workspace_bytes() });
    are<float>({ r->metric });
    are<int>({ r->list_size, r->iterations });
    d->decode(llr, nullptr, 1, bits, r);
    d->decode(llr, llr, 1, bits, r, soft);

    const distributed_decoder::sptr joint = distributed_decoder::from(d);
    are<code::sptr>({ joint->codes()[0] });
    joint->decode_sources(&llr, 1, &bits, &r);
    are<gr::fec::generic_encoder::sptr>({ fec_encoder(c) });
    are<gr::fec::generic_decoder::sptr>({ fec_decoder(d) });
}

void coding_blocks(const code::sptr& c, const decoder::sptr& d)
{
    are<encoder_bb::sptr>({ encoder_bb::make(c) });
    are<decoder_fb::sptr>({ decoder_fb::make(d), decoder_fb::make(d, 2) });
    are<djscc_decoder_fb::sptr>({ djscc_decoder_fb::make(d), djscc_decoder_fb::make(d, 2) });
    are<compressor_bb::sptr>({ compressor_bb::make(c) });
    are<decompressor_bb::sptr>({ decompressor_bb::make(c), decompressor_bb::make(c, 8, 2) });
    are<encoder_pdu::sptr>({ encoder_pdu::make(c) });
    are<decoder_pdu::sptr>({ decoder_pdu::make(d) });
}

void message_models(const message_model::sptr& m, const message_model::bytes& b)
{
    are<message_model::sptr>({ learn_model({ b }), learn_model({ b }, 8192, [](double) {}),
                               parse_model(""), load_model("") });
    are<double>({ m->cost(b), m->cost(b, &b) });
    are<std::vector<uint8_t>>(
        { m->compress(b), m->compress(b, &b), m->decompress(b), m->decompress(b, &b) });
    are<string>({ m->fingerprint(), m->to_json() });
    are<size_t>({ m->size(), max_message_length, default_model_size });
}

void message_codes(const message_code_decoder::sptr& d, const message_code::bytes& b, float llr)
{
    const message_code::sptr c = d->code();
    are<message_code::sptr>(
        { make_message_code(c->model(), ""), parse_message_code(""), load_message_code("") });
    are<size_t>({ c->channel_lengths()[0], c->max_length() });
    are<double>({ c->esn0() });
    are<string>({ c->fingerprint(), c->parameters(), c->to_json(), d->options() });
    are<message_code_decoder::sptr>({ make_message_decoder(c), make_message_decoder(c, "") });
    const message_result r = d->decode(&llr, 1, { b });
    are<bool>({ r.ok, r.key, d->decode(&llr, 1).ok });
    are<std::vector<uint8_t>>({ c->encode(b), c->encode(b, false, &b), r.message, *r.reference });
    are<message_encoder::sptr>({ message_encoder::make(c), message_encoder::make(c, 16) });
    are<message_decoder::sptr>({ message_decoder::make(d) });
}

void packets(const message_code_decoder::sptr& d, const message_code::bytes& b, gr_complex* x)
{
    const message_code::sptr c = d->code();
    are<std::vector<gr_complex>>({ transmit_packet(c, b), transmit_packet(c, b, 4, false, &b) });
    are<packet_transmitter::sptr>(
        { packet_transmitter::make(c), packet_transmitter::make(c, 4, 16) });
    const packet p = receive_packets(d, x, 9, 4, 0.1, 1e-5, "rrc")[0];
    const packet_status s = packet_receiver::make(d, 4, 0.1, 1e-5, "rrc")->status();
    const band_status band = packet_receiver::make(d)->status().band;
    are<message_code::bytes>({ p.message, receive_packets(d, x, 9)[0].message });
    are<bool>({ p.key });
    are<uint64_t>(
        { p.sample, s.packets, s.lost, s.candidates, s.dropped, band.samples, band.spurs });
    are<double>({ p.esn0, p.frequency_offset, s.esn0, s.frequency_offset, s.drift, band.power,
                  band.blanked, band.clipped, band.invalid, band.spur_frequency, band.spur_level });
}

void link_blocks()
{
    are<bernoulli_source_b::sptr>({ bernoulli_source_b::make(0.1, 1) });
    are<correlated_source_b::sptr>(
        { correlated_source_b::make({ 0.5, 0.5 }), correlated_source_b::make({ 0.5, 0.5 }, 1) });
    are<bpsk_awgn_bf::sptr>({ bpsk_awgn_bf::make(0.5, 1) });
    bernoulli_source_b::make(0.1)->set_p(bernoulli_source_b::sptr()->p());
    bpsk_awgn_bf::make(0.5)->set_esn0(bpsk_awgn_bf::sptr()->esn0());
    bpsk_llr_ff::make(0.5)->set_esn0(bpsk_llr_ff::sptr()->esn0());
    bsc_llr_bf::make(0.1)->set_q(bsc_llr_bf::sptr()->q());

    const ber_sink_b::sptr s = ber_sink_b::make(512);
    are<double>({ s->ber(), s->fer() });
    are<uint64_t>({ s->frames(), s->bit_errors(), s->frame_errors(), s->skipped_frames() });
    s->reset();
}

void burst_blocks(const code::sptr& c, const decoder::sptr& d, const burst_status& s)
{
    are<burst_transmitter::sptr>(
        { burst_transmitter::make(c), burst_transmitter::make(c, 4, 4, 0.25) });
    are<burst_llr_cf::sptr>({ burst_llr_cf::make(c, 4, 4, 0.1) });
    are<burst_receiver::sptr>({ burst_receiver::make(d, 4, 4, 0.1) });
    are<burst_status>({ burst_llr_cf::make(c)->status(), burst_receiver::make(d)->status() });
    are<uint64_t>({ s.bursts, s.lost_bursts, s.refused_bursts });
    are<string>({ s.refusal });
    are<double>({ s.esn0, s.frequency_offset });
}
