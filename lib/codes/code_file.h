// SPDX-License-Identifier: GPL-3.0-or-later
// What the files of codes and of message codes share.
#pragma once

#include "codes/fields.h"

#include <gnuradio/jscc/api.h>

namespace gr::jscc {

constexpr const char* message_code_format = "gr-jscc message code";

//! The format that a code file states, in lower case. Empty if it states none.
JSCC_API std::string format_of(const std::string& text);

//! Checks the format's name and version. Returns the fingerprint that the file states, or null.
json read_header(fields& in, const std::string& format, size_t version);

void check_fingerprint(const json& stated, const std::string& found);

//! Calls \p parse with a file's text, and names the file in its errors.
template <typename Parse>
auto parse_file(const std::string& path, const Parse& parse)
{
    try {
        return parse(read_text(path));
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

} // namespace gr::jscc
