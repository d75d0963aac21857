// SPDX-License-Identifier: GPL-3.0-or-later
// The limits of the library, and the one form that its complaints take.
#pragma once

#include <cstddef>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::jscc {

constexpr size_t max_frame_length = size_t{ 1 } << 20;
constexpr size_t max_list_size = 8192;
constexpr size_t max_workspace_bytes = size_t{ 4 } << 30;

template <typename... Parts>
std::string concat(const Parts&... parts)
{
    std::ostringstream text;
    (text << ... << parts);
    return text.str();
}

inline std::string join(const std::vector<std::string>& names)
{
    std::string text;
    for (const auto& name : names)
        text += (text.empty() ? "" : ", ") + name;
    return text;
}

//! Throws "NAME is VALUE, but must be ALLOWED".
template <typename Value, typename... Allowed>
[[noreturn]] void refuse(const std::string& name, const Value& value, const Allowed&... allowed)
{
    throw std::invalid_argument(concat(name, " is ", value, ", but must be ", allowed...));
}

} // namespace gr::jscc
