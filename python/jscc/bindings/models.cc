// SPDX-License-Identifier: GPL-3.0-or-later
// Message models. The Python class checks types before it calls this.
#include "messages.h"

#include "models/model.h"

namespace py = pybind11;
using namespace gr::jscc;
using namespace bindings;

namespace {

double cost(const message_model& self, const py::bytes& message, const maybe_bytes& reference)
{
    return call(message, reference, [&](auto& m, auto r) { return self.cost(m, r); });
}

py::bytes
compress(const message_model& self, const py::bytes& message, const maybe_bytes& reference)
{
    return to_python(
        call(message, reference, [&](auto& m, auto r) { return self.compress(m, r); }));
}

py::bytes decompress(const message_model& self, const py::bytes& data, const maybe_bytes& reference)
{
    return to_python(call(data, reference, [&](auto& d, auto r) { return self.decompress(d, r); }));
}

py::bytes
to_fraction(const message_model::sptr& self, const py::bytes& message, const maybe_bytes& reference)
{
    const auto model = context_model::from(self);
    return to_python(
        call(message, reference, [&](auto& m, auto r) { return model->encode(m, r).bits; }));
}

py::object from_fraction(const message_model::sptr& self,
                         const py::bytes& bits,
                         const maybe_bytes& reference,
                         size_t max_length)
{
    const auto model = context_model::from(self);
    const auto found = call(bits, reference, [&](auto& b, auto r) {
        return model->decode(b.data(), b.size(), r, max_length);
    });
    if (!found)
        return py::none();
    return py::make_tuple(to_python(found->message), found->cost);
}

py::tuple statistics(const message_model::sptr& self)
{
    const model_statistics& s = context_model::from(self)->statistics();
    return py::make_tuple(s.alone, s.keyed, s.mean_length);
}

message_model::sptr
learn(const std::vector<py::bytes>& messages, size_t max_size, const py::function& progress)
{
    std::vector<bytes> sample;
    sample.reserve(messages.size());
    for (const py::bytes& message : messages)
        sample.push_back(from_python(message));
    const py::gil_scoped_release release;
    return learn_model(sample, max_size, [&](double done) {
        const py::gil_scoped_acquire acquire;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        progress(done);
    });
}

} // namespace

PYBIND11_MODULE(_models, m)
{
    m.attr("max_message_length") = max_message_length;
    m.attr("default_model_size") = default_model_size;

    py::class_<message_model, message_model::sptr>(m, "Model")
        .def_property_readonly("fingerprint", &message_model::fingerprint)
        .def_property_readonly("size", &message_model::size)
        .def_property_readonly("statistics", statistics)
        .def("to_json", &message_model::to_json)
        .def("cost", cost)
        .def("compress", compress)
        .def("decompress", decompress)
        .def("to_fraction", to_fraction)
        .def("from_fraction", from_fraction);

    m.def("learn_model", learn);
    m.def("parse_model", parse_model);
    m.def("load_model", load_model);
    m.def("plain_model", []() -> message_model::sptr { return context_model::plain(); });
}
