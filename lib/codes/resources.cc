// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/resources.h"

#include "codes/check.h"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <map>

namespace gr::jscc {

namespace {

const std::map<std::string, const char*>& resources()
{
    static const std::map<std::string, const char*> files = {
#include "resources.inc"
    };
    return files;
}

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

std::vector<std::string> resource_names(const std::string& folder)
{
    std::vector<std::string> names;
    const size_t start = folder.size() + 1;
    for (const auto& [path, text] : resources())
        if (path.compare(0, start, folder + "/") == 0)
            names.push_back(path.substr(start, path.rfind('.') - start));
    return names;
}

const char* find_resource(const std::string& folder, const std::string& name)
{
    const auto found = resources().find(folder + "/" + name + ".json");
    return found == resources().end() ? nullptr : found->second;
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

} // namespace gr::jscc
