// SPDX-License-Identifier: GPL-3.0-or-later
// QSPC predictions and distributed codes. The Python classes check shapes and types first.
#include "codes/qspc_design.h"

#include <gnuradio/jscc/distributed.h>

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::jscc;

namespace {

using llr_array = py::array_t<float, py::array::c_style>;

//! Bits of shape (sources, frames, source_length), and reports of shape (sources, frames).
py::tuple decode_sources(const decoder::sptr& any, const std::vector<llr_array>& llr, size_t frames)
{
    const auto self = distributed_decoder::from(any);
    const size_t sources = self->codes().size(), length = self->code()->source_length();
    py::array_t<uint8_t> bits({ sources, frames, length });
    py::array_t<frame_report> reports({ sources, frames });
    std::vector<const float*> in;
    std::vector<uint8_t*> out;
    std::vector<frame_report*> said;
    for (size_t i = 0; i < sources; ++i) {
        const size_t size = frames * self->codes()[i]->channel_length();
        if (static_cast<size_t>(llr.at(i).size()) != size)
            refuse(concat("the size of llr[", i, "]"), llr[i].size(), size);
        in.push_back(llr[i].data());
        out.push_back(bits.mutable_data() + i * frames * length);
        said.push_back(reports.mutable_data() + i * frames);
    }
    {
        const py::gil_scoped_release release;
        self->decode_sources(in.data(), frames, out.data(), said.data());
    }
    return py::make_tuple(bits, reports);
}

std::pair<double, double> predict(const std::string& parameters, const py::object& progress)
{
    const py::gil_scoped_release release;
    const sc_prediction found = predict_sc(parameters, [&](size_t done, size_t total) {
        if (done % 256 != 0 && done != total)
            return;
        const py::gil_scoped_acquire acquire;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        progress(done, total);
    });
    return { found.error_rate, found.upper_bound };
}

} // namespace

PYBIND11_MODULE(_distributed, m)
{
    PYBIND11_NUMPY_DTYPE(frame_report, ok, metric, list_size, iterations, error_probability);
    m.def("codes",
          [](const code& any) { return dynamic_cast<const distributed_code&>(any).codes(); });
    m.def("decode_sources", decode_sources);
    m.def("predict", predict);
}
