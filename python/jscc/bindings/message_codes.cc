// SPDX-License-Identifier: GPL-3.0-or-later
// Message codes and their decoders. The Python classes check types before they call this.
#include "codes/code_file.h"
#include "codes/message/ladder_code.h"
#include "messages.h"

#include <pybind11/numpy.h>

namespace py = pybind11;
using namespace gr::jscc;
using namespace gr::jscc::bindings;

namespace {

py::array_t<uint8_t>
encode(const message_code& self, const py::bytes& message, bool key, const maybe_bytes& reference)
{
    const bytes sent =
        call(message, reference, [&](auto& m, auto r) { return self.encode(m, key, r); });
    return py::array_t<uint8_t>(static_cast<py::ssize_t>(sent.size()), sent.data());
}

py::tuple decode(const message_code_decoder& self,
                 const py::array_t<float, py::array::c_style>& llr,
                 const std::vector<py::bytes>& references)
{
    std::vector<bytes> keys;
    keys.reserve(references.size());
    for (const py::bytes& reference : references)
        keys.push_back(from_python(reference));
    const float* const values = llr.data();
    const size_t count = llr.size();
    message_result result;
    {
        const py::gil_scoped_release release;
        result = self.decode(values, count, keys);
    }
    return py::make_tuple(result.ok ? py::object(to_python(result.message)) : py::none(),
                          result.key,
                          result.reference ? py::object(to_python(*result.reference)) : py::none());
}

} // namespace

PYBIND11_MODULE(_message_codes, m)
{
    m.attr("format") = message_code_format;
    py::register_exception<unfit_message>(m, "UnfitMessage", PyExc_ValueError);

    py::class_<message_code, message_code::sptr>(m, "Code")
        .def_property_readonly("model", &message_code::model)
        .def_property_readonly("channel_lengths", &message_code::channel_lengths)
        .def_property_readonly("fingerprint", &message_code::fingerprint)
        .def_property_readonly("parameters", &message_code::parameters)
        .def("to_json", &message_code::to_json)
        .def("encode", encode);

    py::class_<message_code_decoder, message_code_decoder::sptr>(m, "Decoder")
        .def_property_readonly("options", &message_code_decoder::options)
        .def("decode", decode);

    const py::call_guard<py::gil_scoped_release> without_gil;
    m.def("make_code", make_message_code, without_gil);
    m.def("parse_code", parse_message_code);
    m.def("make_decoder", make_message_decoder, without_gil);
}
