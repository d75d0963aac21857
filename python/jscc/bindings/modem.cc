// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"
#include "numbers.h"
#include "tag_key.h"

#include <gnuradio/jscc/burst_blocks.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace py::literals;
using bindings::as_code;
using bindings::as_decoder;
using bindings::as_tag_key;
using bindings::whole;

namespace {

//! The two receivers take the same arguments, but for the first.
template <typename T, typename Unwrap, typename... Bases>
void bind_receiver(py::class_<T, Bases...> block, Unwrap unwrap, const py::arg& first)
{
    block
        .def(py::init([unwrap](const py::object& coder, const py::object& samples,
                               const py::object& frames, double max_offset, double max_drift) {
                 return T::make(unwrap(coder), whole<int>("samples_per_symbol", samples),
                                whole<int>("frames_per_burst", frames), max_offset, max_drift);
             }),
             first, "samples_per_symbol"_a = 4, "frames_per_burst"_a = 4,
             "max_frequency_offset"_a = 0.1, "max_drift"_a = 1e-5)
        .def("status", &T::status, "What the receiver has seen so far. Any thread may ask.");
}

template <typename T, typename Base = gr::block>
using block = py::class_<T, Base, gr::basic_block, std::shared_ptr<T>>;

} // namespace

PYBIND11_MODULE(_modem, m)
{
    py::module::import("gnuradio.gr"); // the base classes

    py::class_<band_status>(m, "BandStatus", "What a receiver has met, apart from the signal.")
        .def_readonly("samples", &band_status::samples, "The samples so far.")
        .def_readonly("power", &band_status::power,
                      "Their mean power in dB over that of a sample of size 1, or NaN.")
        .def_readonly("blanked", &band_status::blanked, "The share that were erased as clicks.")
        .def_readonly("clipped", &band_status::clipped, "The share at the limit of a converter.")
        .def_readonly("invalid", &band_status::invalid,
                      "The share that were NaN, infinite or absurdly large.")
        .def_readonly("spurs", &band_status::spurs,
                      "The most carriers that were removed at one time. A DC offset is one.")
        .def_readonly("spur_frequency", &band_status::spur_frequency,
                      "The strongest's, as a fraction of the symbol rate, or NaN.")
        .def_readonly("spur_level", &band_status::spur_level,
                      "The strongest's, in dB over all else in one symbol rate, or NaN.");

    py::class_<burst_status>(m, "BurstStatus", "What a receiver has seen so far.")
        .def_readonly("bursts", &burst_status::bursts, "Bursts that were demodulated.")
        .def_readonly("lost_bursts", &burst_status::lost_bursts,
                      "Frames that were missed, in units of frames_per_burst.")
        .def_readonly("refused_bursts", &burst_status::refused_bursts,
                      "Bursts of another code or format version.")
        .def_readonly("refusal", &burst_status::refusal, "Why the last of those was refused.")
        .def_readonly("esn0", &burst_status::esn0, "The last burst's Es/N0 in dB, or NaN.")
        .def_readonly("frequency_offset", &burst_status::frequency_offset,
                      "The last burst's offset as a fraction of the symbol rate, or NaN.")
        .def_readonly("drift", &burst_status::drift,
                      "The last burst's drift, in the unit of max_drift, or NaN.")
        .def_readonly("doppler_spread", &burst_status::doppler_spread,
                      "Roughly how fast the last burst faded, in symbol rates. 0 if it did not.")
        .def_readonly("unread_headers", &burst_status::unread_headers,
                      "Bursts that were found, but whose header could not be read.")
        .def_readonly("band", &burst_status::band, "What else the samples held.");

    block<burst_transmitter>(m, "burst_transmitter",
                             R"(Source bits, one byte each, to BPSK bursts of RMS 0.5.

A burst starts with the tags tx_sob and packet_len, and ends with tx_eob. One with fewer frames
goes out at the end of the stream, or once its first frame has waited `timeout` seconds.
A frame with the tag tx_time starts a burst, which takes that tag. A jscc_frame tag starts a frame
and gives its number. With `length_tag_key`, each packet starts a frame too.)")
        .def(py::init([](const py::object& code, const py::object& samples,
                         const py::object& frames, double timeout, const py::object& key) {
                 return burst_transmitter::make(
                     as_code(code), whole<int>("samples_per_symbol", samples),
                     whole<int>("frames_per_burst", frames), timeout, as_tag_key(key));
             }),
             "code"_a, "samples_per_symbol"_a = 4, "frames_per_burst"_a = 4, "timeout"_a = 0.25,
             "length_tag_key"_a = "");

    bind_receiver(block<burst_llr_cf>(m, "burst_llr_cf",
                                      R"(Complex samples to LLRs, and optionally to their symbols.

A positive LLR means 1. Each frame starts with the tag jscc_frame, its number at the transmitter.
A frame that was received also has jscc_esn0 (dB), jscc_frequency_offset, jscc_sample, and any
rx_time and tx_time. One that was missed is all zeros, and comes out when a later burst shows the
gap. Where the numbers jump, jscc_skipped says how many frames were lost there. Frequencies are
fractions of the symbol rate, and `max_drift` is in hertz a second over its square.)"),
                  as_code, "code"_a);

    bind_receiver(
        block<burst_receiver, gr::hier_block2>(
            m, "burst_receiver",
            R"(Complex samples to a PDU of source bits for each frame, on the port "frames".

The metadata holds frame, ok, metric, esn0 (dB), frequency_offset, sample, and any rx_time and
tx_time. A missed frame gives no PDU. Frequencies are fractions of the symbol rate, and `max_drift`
is in hertz a second over its square.)"),
        as_decoder, "decoder"_a);
}
