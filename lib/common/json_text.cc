// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/json_text.h"

#include "common/check.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <set>

namespace gr::jscc {

namespace {

//! Our files are ASCII, so of each UTF-16 or UTF-32 unit one byte matters.
std::string narrow(const std::string& bytes)
{
    size_t start = 0;
    if (bytes.compare(0, 2, "\xFF\xFE") == 0 || bytes.compare(0, 2, "\xFE\xFF") == 0)
        start = 2;
    else if (bytes.size() < 2 || (bytes[0] != 0) == (bytes[1] != 0))
        return bytes;
    std::string text;
    for (size_t i = start; i < bytes.size(); ++i)
        if (bytes[i] != 0)
            text += bytes[i];
    return text;
}

} // namespace

std::string lower_case(std::string text)
{
    for (char& c : text)
        c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return text;
}

std::string read_text(const std::string& path)
{
    constexpr size_t most = size_t{ 256 } << 20;
    std::ifstream file(path, std::ios::binary);
    std::string bytes, block(1 << 16, 0);
    while (file && bytes.size() <= most) {
        file.read(block.data(), static_cast<std::streamsize>(block.size()));
        bytes.append(block, 0, file.gcount());
    }
    if (bytes.size() > most)
        throw std::invalid_argument("the file is larger than 256 MiB");
    if (!file.eof())
        throw std::invalid_argument(concat("the file cannot be read: ", std::strerror(errno)));
    return narrow(bytes);
}

json parse_object(const std::string& text, const std::string& what)
{
    // The parser would keep the last of two equal keys, and deep nesting would exhaust the stack
    // when the value is copied.
    std::vector<std::set<std::string>> keys;
    const auto watch = [&](int depth, json::parse_event_t event, const json& value) {
        if (depth > 64)
            throw std::invalid_argument(what + " is nested more than 64 levels deep");
        if (event == json::parse_event_t::object_start)
            keys.emplace_back();
        else if (event == json::parse_event_t::object_end)
            keys.pop_back();
        else if (event == json::parse_event_t::key &&
                 !keys.back().insert(lower_case(value.get<std::string>())).second)
            throw std::invalid_argument(concat(what, " has ", describe(value), " twice"));
        return true;
    };
    json object;
    try {
        object = json::parse(text, watch);
    } catch (const json::exception& error) {
        std::string reason = error.what();
        reason = reason.substr(reason.find("] ") + 2, 200);
        std::replace_if(
            reason.begin(), reason.end(), [](unsigned char c) { return c > 126; }, '?');
        throw std::invalid_argument(what + " is not valid JSON: " + reason);
    }
    if (!object.is_object())
        refuse(what, object.is_null() ? "null" : describe(object), "a JSON object");
    return object;
}

std::string describe(const json& value)
{
    if (value.is_null())
        return "missing";
    const std::string text = value.dump(-1, ' ', true, json::error_handler_t::replace);
    return text.size() > 60 ? text.substr(0, 57) + "..." : text;
}

} // namespace gr::jscc
