// SPDX-License-Identifier: GPL-3.0-or-later
// Passes messages between Python and C++.
#pragma once

#include <gnuradio/jscc/message_model.h>

#include <pybind11/stl.h>

namespace gr::jscc::bindings {

using maybe_bytes = std::optional<pybind11::bytes>;

inline message_model::bytes from_python(const pybind11::bytes& data)
{
    const char* const start = PyBytes_AS_STRING(data.ptr());
    return { start, start + PyBytes_GET_SIZE(data.ptr()) };
}

inline pybind11::bytes to_python(const message_model::bytes& data)
{
    return { reinterpret_cast<const char*>(data.data()), data.size() };
}

//! Calls work(data, reference or null) without the GIL.
template <typename Work>
auto call(const pybind11::bytes& data, const maybe_bytes& reference, const Work& work)
{
    const message_model::bytes first = from_python(data);
    const message_model::bytes second =
        reference ? from_python(*reference) : message_model::bytes{};
    const pybind11::gil_scoped_release release;
    return work(first, reference ? &second : nullptr);
}

} // namespace gr::jscc::bindings
