// SPDX-License-Identifier: GPL-3.0-or-later
// What `gr_jscc export` needs: the sending half's C, and the numbers that the library gives it.
#include "codes/resources.h"
#include "models/sender/jscc_model.h"
#include "modem/packet/format.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace py::literals;

namespace {

//! Leaves out the rungs that no message of up to \p max_length bytes can reach.
py::dict describe_sender(const message_code::sptr& code, uint32_t max_length)
{
    const modem::packet_format format(code, 2);
    const jscc_code& sender = format.code().sender(transport::packets);
    const bytes& tables = format.code().coder().tables();
    const uint32_t most_digits = JSCC_ESCAPE_BITS + jscc_plain_bits(max_length) + JSCC_KIND_DIGITS;
    py::list rungs;
    for (uint32_t r = 0; r < sender.rung_count; ++r) {
        const jscc_rung& step = sender.rungs[r];
        const std::vector<uint32_t> positions(step.positions,
                                              step.positions + step.digits + step.crc_width);
        rungs.append(py::dict("digits"_a = step.digits, "mother_length"_a = step.mother_length,
                              "channel_length"_a = step.channel_length, "first"_a = step.first,
                              "crc_width"_a = step.crc_width,
                              "crc_polynomial"_a = step.crc_polynomial,
                              "crc_initial"_a = step.crc_initial, "taps"_a = step.taps,
                              "positions"_a = positions, "symbols"_a = format.lengths()[r]));
        // A single rung would be taken for a slot, which uses keys by another rule.
        if (step.digits >= most_digits && r != 0)
            break;
    }
    return py::dict("tables"_a = py::bytes(std::string(tables.begin(), tables.end())),
                    "rungs"_a = rungs, "seed"_a = sender.seed,
                    "opening_pilots"_a = format.code().opening_pilots(),
                    "compressed_bytes"_a = JSCC_FRACTION_BYTES(max_length));
}

} // namespace

PYBIND11_MODULE(_firmware, m)
{
    py::module::import("gnuradio.jscc._message_codes"); // Code
    m.def("describe_sender", describe_sender);
    m.def("source", [](const std::string& path) { return find_resource(path); });
}
