// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"
#include "numbers.h"

#include <gnuradio/jscc/burst_blocks.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace py::literals;
using bindings::as_code;
using bindings::as_decoder;
using bindings::whole;

namespace {

//! The three blocks take the same arguments, but for the first and the last.
template <typename T, typename Unwrap, typename... Bases>
auto bind_block(py::class_<T, Bases...> block,
                Unwrap unwrap,
                const py::arg& first,
                const py::arg_v& last)
{
    return block.def(py::init([unwrap](const py::object& coder, const py::object& samples,
                                       const py::object& frames, double number) {
                         return T::make(unwrap(coder), whole<int>("samples_per_symbol", samples),
                                        whole<int>("frames_per_burst", frames), number);
                     }),
                     first, "samples_per_symbol"_a = 4, "frames_per_burst"_a = 4, last);
}

template <typename T, typename Base = gr::block>
using block = py::class_<T, Base, gr::basic_block, std::shared_ptr<T>>;

} // namespace

PYBIND11_MODULE(_modem, m)
{
    py::module::import("gnuradio.gr"); // the base classes
    const char* const status = "What the receiver has seen so far. Any thread may ask.";

    py::class_<burst_status>(m, "BurstStatus", "What a receiver has seen so far.")
        .def_readonly("bursts", &burst_status::bursts, "Bursts that were demodulated.")
        .def_readonly("lost_bursts", &burst_status::lost_bursts,
                      "Gaps in the frame numbers, in units of frames_per_burst.")
        .def_readonly("refused_bursts", &burst_status::refused_bursts,
                      "Bursts of another code or format version.")
        .def_readonly("refusal", &burst_status::refusal, "Why the last of those was refused.")
        .def_readonly("esn0", &burst_status::esn0, "The last burst's Es/N0 in dB, or NaN.")
        .def_readonly("frequency_offset", &burst_status::frequency_offset,
                      "The last burst's offset as a fraction of the symbol rate, or NaN.");

    bind_block(block<burst_transmitter>(m, "burst_transmitter",
                                        R"(Source bits, one byte each, to BPSK bursts of RMS 0.5.

A burst starts with the tags tx_sob and packet_len, and ends with tx_eob. One with fewer frames
goes out at the end of the stream, or once its first frame has waited `timeout` seconds.)"),
               as_code, "code"_a, "timeout"_a = 0.25);

    bind_block(block<burst_llr_cf>(m, "burst_llr_cf",
                                   R"(Complex samples to LLRs, and optionally to their symbols.

A positive LLR means 1. Each frame starts with the tag jscc_frame, its number at the transmitter.
A frame that was received also has jscc_esn0 (dB) and jscc_frequency_offset. One that was missed
is all zeros, and comes out when a later burst shows the gap. Frequencies are fractions of the
symbol rate.)"),
               as_code, "code"_a, "max_frequency_offset"_a = 0.1)
        .def("status", &burst_llr_cf::status, status);

    bind_block(block<burst_receiver, gr::hier_block2>(
                   m, "burst_receiver",
                   R"(Complex samples to a PDU of source bits for each frame, on the port "frames".

The metadata holds frame, ok, metric, esn0 (dB) and frequency_offset. A missed frame gives no PDU.
Frequencies are fractions of the symbol rate.)"),
               as_decoder, "decoder"_a, "max_frequency_offset"_a = 0.1)
        .def("status", &burst_receiver::status, status);
}
