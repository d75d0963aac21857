// SPDX-License-Identifier: GPL-3.0-or-later
// The files under lib/ that are compiled in.
#pragma once

#include <gnuradio/jscc/api.h>

#include <string>
#include <vector>

namespace gr::jscc {

//! The names, without ".json", of the compiled-in files in a folder such as "codes/presets".
std::vector<std::string> resource_names(const std::string& folder);

//! A compiled-in file by its path under lib/, or null.
JSCC_API const char* find_resource(const std::string& path);

//! A compiled-in JSON file, or null.
const char* find_resource(const std::string& folder, const std::string& name);

} // namespace gr::jscc
