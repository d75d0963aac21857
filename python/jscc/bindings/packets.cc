// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"
#include "numbers.h"

#include <gnuradio/jscc/packet_blocks.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace py::literals;
using bindings::unwrap;
using bindings::whole;

PYBIND11_MODULE(_packets, m)
{
    py::module::import("gnuradio.gr");          // the base classes
    py::module::import("gnuradio.jscc._modem"); // BandStatus

    py::class_<packet_status>(m, "PacketStatus", "What a packet receiver has seen so far.")
        .def_readonly("packets", &packet_status::packets, "Those that were delivered.")
        .def_readonly(
            "lost", &packet_status::lost,
            "Those that were clearly of this code, but too weak, cut short or without their key.")
        .def_readonly("candidates", &packet_status::candidates,
                      "Places that looked like a packet's opening. Most are noise.")
        .def_readonly("dropped", &packet_status::dropped, "Candidates given up under overload.")
        .def_readonly("esn0", &packet_status::esn0, "The last packet's Es/N0 in dB, or NaN.")
        .def_readonly("frequency_offset", &packet_status::frequency_offset,
                      "The last packet's offset as a fraction of the symbol rate, or NaN.")
        .def_readonly("drift", &packet_status::drift,
                      "The last packet's drift, in the unit of max_drift, or NaN.")
        .def_readonly("band", &packet_status::band, "What else the samples held.");

    py::class_<packet_transmitter, gr::block, gr::basic_block, packet_transmitter::sptr>(
        m, "packet_transmitter",
        R"(PDUs of bytes on the port "in" to packets of BPSK with an RMS of 0.5.

A packet starts with the tags tx_sob and packet_len, and tx_time if its PDU has that, and ends with
tx_eob. Nothing is sent between packets. With `key_interval` above 0, one message in so many is a
key that the others may refer to. A PDU that is malformed or too long is dropped with a warning.)")
        .def(
            py::init([](const py::object& code, const py::object& samples, const py::object& keys) {
                return packet_transmitter::make(
                    unwrap<message_code>(code, "code",
                                         "a message code, such as jscc.message_code(esn0=-6)"),
                    whole<int>("samples_per_symbol", samples), whole<int>("key_interval", keys));
            }),
            "code"_a, "samples_per_symbol"_a = 4, "key_interval"_a = 0);

    py::class_<packet_receiver, gr::hier_block2, gr::basic_block, packet_receiver::sptr>(
        m, "packet_receiver",
        R"(Complex samples to a PDU of bytes for each packet, on the port "messages".

The metadata holds key, esn0 (dB), frequency_offset, sample (the packet's first), and rx_time if the
stream has it. Frequencies are fractions of the symbol rate, and `max_drift` is in hertz a second
over its square. `pulse` is "rrc" (root-raised cosine), or "rectangular" for an unshaped sender.)")
        .def(py::init([](const py::object& decoder, const py::object& samples, double offset,
                         double drift, const std::string& pulse) {
                 return packet_receiver::make(
                     unwrap<message_code_decoder>(
                         decoder, "decoder", "a message code's decoder, such as code.decoder()"),
                     whole<int>("samples_per_symbol", samples), offset, drift, pulse);
             }),
             "decoder"_a, "samples_per_symbol"_a = 4, "max_frequency_offset"_a = 0.1,
             "max_drift"_a = 1e-5, "pulse"_a = "rrc")
        .def("status", &packet_receiver::status,
             "What the receiver has seen so far. Any thread may ask.");
}
