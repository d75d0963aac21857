// SPDX-License-Identifier: GPL-3.0-or-later
// Codes and decoders. The Python classes check shapes and types before they call this.
#include "codes/code_file.h"
#include "common/check.h"

#include <gnuradio/jscc/decoder.h>

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <optional>

namespace py = pybind11;
using namespace gr::jscc;

namespace {

using bit_array = py::array_t<uint8_t, py::array::c_style>;
using llr_array = py::array_t<float, py::array::c_style>;

size_t frames_in(const py::array& array, size_t length)
{
    if (array.size() % length != 0)
        refuse("the size of an array", array.size(), "a multiple of ", length);
    return array.size() / length;
}

//! Works through frames without the GIL, in slices short enough for Ctrl-C to be heard.
template <typename Work>
void in_slices(size_t frames, size_t cost_of_frame, const Work& work)
{
    const size_t slice = std::max<size_t>((size_t{ 1 } << 30) / cost_of_frame, 32);
    size_t first = 0;
    do {
        {
            const py::gil_scoped_release release;
            work(first, std::min(slice, frames - first));
        }
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
    } while ((first += slice) < frames);
}

bit_array encode(const code& self, const bit_array& bits)
{
    const size_t frames = frames_in(bits, self.source_length());
    bit_array sent({ frames, self.channel_length() });
    const uint8_t* in = bits.data();
    uint8_t* out = sent.mutable_data();
    const py::gil_scoped_release release;
    self.encode(in, out, frames);
    return sent;
}

using shape = std::vector<py::ssize_t>;

//! Such as numpy.float32. Looking it up for each frame would take a tenth of SC's time.
template <typename T>
py::handle scalar_type;

//! For a single frame, a NumPy scalar.
template <typename T>
py::object
column(const std::vector<frame_report>& reports, const shape& batch, T frame_report::*field)
{
    if (batch.empty())
        return scalar_type<T>(reports.front().*field);
    py::array_t<T> values(batch);
    std::transform(reports.begin(), reports.end(), values.mutable_data(),
                   [&](const frame_report& report) { return report.*field; });
    return std::move(values);
}

//! The fields of a Result, in their order.
py::tuple
decode(const decoder& self, const llr_array& llr, const std::optional<llr_array>& side, bool soft)
{
    const size_t in = self.code()->channel_length(), out = self.code()->source_length();
    const size_t frames = frames_in(llr, in);
    if (side && frames_in(*side, out) != frames)
        refuse("the number of frames in side", frames_in(*side, out), frames);
    if (llr.ndim() == 0 || static_cast<size_t>(llr.shape(llr.ndim() - 1)) != in)
        refuse("the last axis of llr", "of another length", in);
    const shape batch(llr.shape(), llr.shape() + llr.ndim() - 1);
    shape whole = batch;
    whole.push_back(static_cast<py::ssize_t>(out));
    bit_array bits(whole);
    std::optional<llr_array> soft_llr;
    if (soft)
        soft_llr.emplace(whole);
    std::vector<frame_report> reports(frames);

    const float* llrs = llr.data();
    const float* sides = side ? side->data() : nullptr;
    uint8_t* decided = bits.mutable_data();
    float* softs = soft ? soft_llr->mutable_data() : nullptr;
    in_slices(frames, self.workspace_bytes() + 1, [&](size_t first, size_t count) {
        self.decode(llrs + first * in, sides != nullptr ? sides + first * out : nullptr, count,
                    decided + first * out, reports.data() + first,
                    softs != nullptr ? softs + first * out : nullptr);
    });
    return py::make_tuple(bits, column(reports, batch, &frame_report::ok),
                          column(reports, batch, &frame_report::metric),
                          column(reports, batch, &frame_report::list_size),
                          column(reports, batch, &frame_report::iterations), soft_llr,
                          column(reports, batch, &frame_report::error_probability));
}

} // namespace

PYBIND11_MODULE(_core, m)
{
    m.attr("version") = JSCC_VERSION;
    const py::module_ numpy = py::module_::import("numpy");
    scalar_type<bool> = numpy.attr("bool_");
    scalar_type<float> = numpy.attr("float32");
    scalar_type<int> = numpy.attr("int32");

    py::class_<code, code::sptr>(m, "Code")
        .def_property_readonly("family", &code::family)
        .def_property_readonly("source_length", &code::source_length)
        .def_property_readonly("channel_length", &code::channel_length)
        .def_property_readonly("fingerprint", &code::fingerprint)
        .def_property_readonly("parameters", &code::parameters)
        .def_property_readonly("to_json", &code::to_json)
        .def_property_readonly("needs_side_information", &code::needs_side_information)
        .def("encode", encode);

    py::class_<decoder, decoder::sptr>(m, "Decoder")
        .def_property_readonly("name", &decoder::name)
        .def_property_readonly("options", &decoder::options)
        .def_property_readonly("accepts_side", &decoder::accepts_side)
        .def_property_readonly("workspace_bytes", &decoder::workspace_bytes)
        .def("take_warning", &decoder::take_warning)
        .def("decode", decode);

    const py::call_guard<py::gil_scoped_release> without_gil;
    m.def("make_code", make_code, without_gil);
    m.def("parse_code", parse_code);
    m.def("load_code", load_code);
    m.def("format_of", format_of);
    m.def("read_text", [](const std::string& path) { return py::bytes(read_text(path)); });
    m.def("preset", preset);
    m.def("preset_names", preset_names);
    m.def("make_decoder", make_decoder, without_gil);
    m.def("make_decompressor", make_decompressor);
    m.def("decoder_names", decoder_names);
    m.def("simd_target", simd_target);
    m.def("simd_targets", simd_targets);
}
