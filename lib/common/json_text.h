// SPDX-License-Identifier: GPL-3.0-or-later
// Reads the JSON files that users keep, and quotes their values in errors.
#pragma once

#include <gnuradio/jscc/api.h>

#include <nlohmann/json_fwd.hpp>

#include <string>

namespace gr::jscc {

using json = nlohmann::ordered_json;

//! An ASCII file, even if an editor has saved it as UTF-16 or with a byte-order mark.
JSCC_API std::string read_text(const std::string& path);

//! Parses a JSON object. \p what names it in errors.
json parse_object(const std::string& text, const std::string& what);

//! A JSON value, short enough for an error message. Null reads "missing".
std::string describe(const json& value);

//! Keys and choices in a file may be in either case.
std::string lower_case(std::string text);

} // namespace gr::jscc
