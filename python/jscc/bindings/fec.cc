// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"

#include <gnuradio/jscc/fec.h>

namespace py = pybind11;
using namespace gr::jscc;

PYBIND11_MODULE(_fec, m)
{
    py::module::import("gnuradio.fec"); // the classes that these functions return

    m.def(
        "fec_encoder", [](const py::object& code) { return fec_encoder(bindings::as_code(code)); },
        py::arg("code"),
        "The code as a gr-fec generic_encoder, from unpacked bits to unpacked bits.");
    m.def(
        "fec_decoder",
        [](const py::object& decoder) { return fec_decoder(bindings::as_decoder(decoder)); },
        py::arg("decoder"),
        "The decoder as a gr-fec generic_decoder, from LLRs, positive for 1, to unpacked bits.");
}
