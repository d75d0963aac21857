// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/resources.h"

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

const char* find_resource(const std::string& path)
{
    const auto found = resources().find(path);
    return found == resources().end() ? nullptr : found->second;
}

const char* find_resource(const std::string& folder, const std::string& name)
{
    return find_resource(folder + "/" + name + ".json");
}

} // namespace gr::jscc
