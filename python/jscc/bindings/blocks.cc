// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"
#include "numbers.h"
#include "tag_key.h"

#include <gnuradio/jscc/link_blocks.h>
#include <gnuradio/jscc/message_blocks.h>
#include <gnuradio/jscc/pdu_blocks.h>
#include <gnuradio/jscc/stream_blocks.h>

#include <pybind11/numpy.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace py::literals;
using bindings::as_code;
using bindings::as_decoder;
using bindings::as_tag_key;
using bindings::unwrap;
using bindings::whole;

namespace {

template <typename T>
using block = py::class_<T, gr::block, gr::basic_block, std::shared_ptr<T>>;
template <typename T>
using sync_block = py::class_<T, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<T>>;

uint64_t as_seed(const py::object& seed) { return whole<uint64_t>("seed", seed); }

std::vector<double> as_distribution(const py::object& distribution)
{
    const auto table =
        py::array_t<double, py::array::c_style | py::array::forcecast>::ensure(distribution);
    const auto is_two = [](py::ssize_t size) { return size == 2; };
    if (!table || table.ndim() == 0 ||
        !std::all_of(table.shape(), table.shape() + table.ndim(), is_two))
        refuse("distribution",
               table ? "of shape " + std::string(py::str(table.attr("shape")))
                     : std::string(py::repr(distribution)),
               "probabilities of shape (2, ..., 2), with an axis for each source");
    return { table.data(), table.data() + table.size() };
}

template <typename T>
void bind_encoder(py::module& m, const char* name, const char* doc)
{
    block<T>(m, name, doc)
        .def(py::init([](const py::object& code, const py::object& key) {
                 return T::make(as_code(code), as_tag_key(key));
             }),
             "code"_a, "length_tag_key"_a = "");
}

template <typename T>
void bind_decoder(py::module& m, const char* name, const char* doc)
{
    block<T>(m, name, doc)
        .def(py::init(
                 [](const py::object& decoder, const py::object& threads, const py::object& key) {
                     return T::make(as_decoder(decoder), whole<int>("threads", threads),
                                    as_tag_key(key));
                 }),
             "decoder"_a, "threads"_a = 1, "length_tag_key"_a = "");
}

void bind_coding_blocks(py::module& m)
{
    bind_encoder<encoder_bb>(m, "encoder_bb", R"(Source bits to channel bits, one byte each.

A frame that the code cannot represent gives a warning and the escape frame, which decodes as
not ok. A jscc_frame tag starts a frame, and with `length_tag_key` so does each packet.)");

    bind_decoder<decoder_fb>(m, "decoder_fb", R"(Channel LLRs, and optionally side LLRs, to bits.

A positive LLR means 1. Each frame starts with the tags jscc_ok, jscc_metric and
jscc_error_probability. The frames that are waiting are shared among `threads` threads, and come out
in order.)");

    bind_decoder<djscc_decoder_fb>(m, "djscc_decoder_fb", R"(Decodes a distributed code jointly.

Input i takes the LLRs of source i, positive for 1, and output i gives its bits, with the tags and
threads of decoder_fb. The inputs align on jscc_frame tags.)");

    bind_encoder<compressor_bb>(
        m, "compressor_bb", "Source bits to compressed bits, one byte each, with a source code.");

    block<decompressor_bb>(m, "decompressor_bb",
                           "Compressed bits to source bits, tagged as by decoder_fb.")
        .def(py::init([](const py::object& code, const py::object& size, const py::object& threads,
                         const py::object& key) {
                 return decompressor_bb::make(as_code(code), whole<int>("list_size", size),
                                              whole<int>("threads", threads), as_tag_key(key));
             }),
             "code"_a, "list_size"_a = 32, "threads"_a = 1, "length_tag_key"_a = "");

    block<encoder_pdu>(m, "encoder_pdu",
                       "PDUs of whole frames of bits on `in`, to channel bits on `out`.")
        .def(py::init([](const py::object& code) { return encoder_pdu::make(as_code(code)); }),
             "code"_a);

    block<decoder_pdu>(m, "decoder_pdu", R"(PDUs of whole frames of LLRs on `in`, to bits on `out`.

A positive LLR means 1. Side LLRs go in the metadata as `side`. The metadata gains `ok`,
`metric` and `error_probability`.)")
        .def(py::init(
                 [](const py::object& decoder) { return decoder_pdu::make(as_decoder(decoder)); }),
             "decoder"_a);
}

void bind_message_blocks(py::module& m)
{
    block<message_encoder>(m, "message_encoder",
                           R"(Messages on `in`, to PDUs of channel bits on `out`.

A message is a PDU of bytes or a string. One in `key_interval` is a key, which the others may refer
to. With 0 there are no keys.)")
        .def(py::init([](const py::object& code, const py::object& interval) {
                 return message_encoder::make(
                     unwrap<message_code>(code, "code", "a message code, from jscc.message_code"),
                     whole<int>("key_interval", interval));
             }),
             "code"_a, "key_interval"_a = 0);

    block<message_decoder>(m, "message_decoder", R"(PDUs of LLRs on `in`, to PDUs of bytes on `out`.

A positive LLR means 1. The metadata gains `key`. A message that is lost gives nothing on `out`, and
its PDU goes on to `lost`.)")
        .def(py::init([](const py::object& decoder) {
                 return message_decoder::make(unwrap<message_code_decoder>(
                     decoder, "decoder", "a message code's decoder, such as code.decoder()"));
             }),
             "decoder"_a);
}

void bind_link_blocks(py::module& m)
{
    sync_block<bernoulli_source_b>(
        m, "bernoulli_source_b", "Independent bits, one byte each, that are 1 with probability p.")
        .def(py::init([](double p, const py::object& seed) {
                 return bernoulli_source_b::make(p, as_seed(seed));
             }),
             "p"_a, "seed"_a = 0)
        .def("p", &bernoulli_source_b::p, "The probability of a 1.")
        .def("set_p", &bernoulli_source_b::set_p, "p"_a, "Changes the probability of a 1.");

    sync_block<correlated_source_b>(m, "correlated_source_b", R"(Bits of correlated sources.

`distribution` is their joint probabilities, of shape (2, ..., 2). Axis i is output i.)")
        .def(py::init([](const py::object& distribution, const py::object& seed) {
                 return correlated_source_b::make(as_distribution(distribution), as_seed(seed));
             }),
             "distribution"_a, "seed"_a = 0);

    sync_block<bpsk_awgn_bf>(m, "bpsk_awgn_bf",
                             "Bits to LLRs, positive for 1, after BPSK and noise at Es/N0 in dB.")
        .def(py::init([](double esn0, const py::object& seed) {
                 return bpsk_awgn_bf::make(esn0, as_seed(seed));
             }),
             "esn0"_a, "seed"_a = 0)
        .def("esn0", &bpsk_awgn_bf::esn0, "Es/N0 in dB.")
        .def("set_esn0", &bpsk_awgn_bf::set_esn0, "esn0"_a, "Changes Es/N0, in dB.");

    sync_block<bpsk_llr_ff>(m, "bpsk_llr_ff",
                            "BPSK symbols of amplitude 1, +1 for a 1, to LLRs at Es/N0 in dB.")
        .def(py::init(&bpsk_llr_ff::make), "esn0"_a)
        .def("esn0", &bpsk_llr_ff::esn0, "Es/N0 in dB.")
        .def("set_esn0", &bpsk_llr_ff::set_esn0, "esn0"_a, "Changes Es/N0, in dB.");

    sync_block<bsc_llr_bf>(m, "bsc_llr_bf",
                           "Bits that are wrong with probability q, to LLRs, positive for 1.")
        .def(py::init(&bsc_llr_bf::make), "q"_a)
        .def("q", &bsc_llr_bf::q, "The crossover probability.")
        .def("set_q", &bsc_llr_bf::set_q, "q"_a, "Changes the crossover probability.");

    block<ber_sink_b>(m, "ber_sink_b", R"(Counts errors between sent bits and decoded bits.

Only whole frames count. A jscc_frame tag on the decoded bits, input 1, says which sent frame
begins there, also after a transmitter's restart. The message port `rates` gives
a dictionary of all the counts.)")
        .def(py::init([](const py::object& length, const py::object& key) {
                 return ber_sink_b::make(whole<int64_t>("frame_length", length), as_tag_key(key));
             }),
             "frame_length"_a, "length_tag_key"_a = "")
        .def("ber", &ber_sink_b::ber, "The bit error rate. NaN before the first frame.")
        .def("fer", &ber_sink_b::fer, "The frame error rate. NaN before the first frame.")
        .def("frames", &ber_sink_b::frames, "The frames compared.")
        .def("bit_errors", &ber_sink_b::bit_errors, "The wrong bits in those frames.")
        .def("frame_errors", &ber_sink_b::frame_errors, "The frames with a wrong bit.")
        .def("skipped_frames", &ber_sink_b::skipped_frames,
             "Sent frames that the decoded stream left out after it began. In neither rate.")
        .def("reset", &ber_sink_b::reset, "Sets the counts to zero. The streams stay aligned.");
}

} // namespace

PYBIND11_MODULE(_blocks, m)
{
    py::module::import("gnuradio.gr"); // the base classes
    bind_coding_blocks(m);
    bind_message_blocks(m);
    bind_link_blocks(m);
}
