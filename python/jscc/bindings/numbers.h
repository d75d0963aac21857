// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/check.h"

#include <pybind11/pybind11.h>

#include <limits>

namespace gr::jscc::bindings {

//! pybind11's own complaint about an integer that does not fit names no parameter.
template <typename T>
T whole(const char* name, const pybind11::object& value)
{
    const std::string text = pybind11::repr(value);
    if (!PyIndex_Check(value.ptr()))
        throw pybind11::type_error(concat(name, " is ", text, ", but must be a whole number"));
    try {
        return value.cast<T>();
    } catch (const pybind11::cast_error&) {
        refuse(name, text, "at least 0 and below 2^", std::numeric_limits<T>::digits);
    }
}

} // namespace gr::jscc::bindings
