// SPDX-License-Identifier: GPL-3.0-or-later
// Message codes and their decoders. The Python classes check types before they call this.
#include "codes/code_file.h"
#include "codes/message/ladder_code.h"
#include "messages.h"
#include "modem/packet/receiver.h"
#include "numbers.h"

#include <pybind11/complex.h>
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

py::array_t<modem::sample> transmit(const message_code::sptr& code,
                                    const py::bytes& message,
                                    const py::object& samples_per_symbol,
                                    bool key,
                                    const maybe_bytes& reference)
{
    const int step = whole<int>("samples_per_symbol", samples_per_symbol);
    const auto samples = call(message, reference, [&](auto& m, auto r) {
        return transmit_packet(code, m, step, key, r);
    });
    return py::array_t<modem::sample>(static_cast<py::ssize_t>(samples.size()), samples.data());
}

//! Works without the GIL, in slices short enough for Ctrl-C to be heard.
py::list receive(const message_code_decoder::sptr& decoder,
                 const py::array_t<modem::sample, py::array::c_style>& samples,
                 const py::object& samples_per_symbol,
                 double max_frequency_offset,
                 double max_drift,
                 const std::string& pulse)
{
    constexpr size_t slice = 1 << 14;
    modem::packet_finder finder(decoder, whole<int>("samples_per_symbol", samples_per_symbol),
                                { max_frequency_offset, max_drift, modem::pulse_named(pulse) });
    const modem::sample* const start = samples.data();
    const size_t count = samples.size();
    py::list all;
    for (size_t done = 0; done < count + slice; done += slice) {
        std::vector<packet> found;
        {
            const py::gil_scoped_release release;
            found = done < count ? finder.push(start + done, std::min(slice, count - done))
                                 : finder.finish();
        }
        for (const packet& p : found)
            all.append(
                py::make_tuple(to_python(p.message), p.key, p.esn0, p.frequency_offset, p.sample));
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    }
    return all;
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
    m.def("transmit_packet", transmit);
    m.def("receive_packets", receive);
    m.def("parse_code", parse_message_code);
    m.def("make_decoder", make_message_decoder, without_gil);
}
