// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

namespace gr::jscc::bindings {

//! pybind11's own complaint about a key that is no string names no parameter.
inline std::string as_tag_key(const pybind11::object& key)
{
    if (!pybind11::isinstance<pybind11::str>(key))
        throw pybind11::type_error("length_tag_key is " + std::string(pybind11::repr(key)) +
                                   ", but must be a string, such as 'packet_len'");
    return key.cast<std::string>();
}

} // namespace gr::jscc::bindings
