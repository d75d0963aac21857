// SPDX-License-Identifier: GPL-3.0-or-later
// Takes the C++ object out of a Python Code or Decoder.
#pragma once

#include <gnuradio/jscc/decoder.h>

#include <pybind11/pybind11.h>

namespace gr::jscc::bindings {

template <typename T>
std::shared_ptr<T> unwrap(const pybind11::handle& object, const char* name, const char* allowed)
{
    const pybind11::object handle = pybind11::getattr(object, "_handle", pybind11::none());
    if (!pybind11::isinstance<T>(handle))
        throw pybind11::type_error(std::string(name) + " is " +
                                   std::string(pybind11::repr(object)) + ", but must be " +
                                   allowed);
    return handle.cast<std::shared_ptr<T>>();
}

inline code::sptr as_code(const pybind11::handle& object)
{
    return unwrap<code>(object, "code", "a code, such as jscc.preset('dpolar-512')");
}

inline decoder::sptr as_decoder(const pybind11::handle& object)
{
    return unwrap<decoder>(object, "decoder", "a decoder, such as code.decoder()");
}

} // namespace gr::jscc::bindings
