// SPDX-License-Identifier: GPL-3.0-or-later
// Makes codes from keywords, files and presets, and writes their files.
#include "codes/family.h"
#include "codes/resources.h"

#include <nlohmann/json.hpp>

#include <strings.h>

namespace gr::jscc {

namespace {

const std::string format_name = "gr-jscc code";
constexpr size_t format_version = 1;
const std::string preset_folder = "codes/presets";

std::map<std::string, code_family::reader>& families()
{
    static std::map<std::string, code_family::reader> known;
    return known;
}

std::vector<std::string> family_names()
{
    std::vector<std::string> names;
    for (const auto& [name, read] : families())
        names.push_back(name);
    return names;
}

//! One member on each line, the long lists last.
std::string layout(const json& document)
{
    std::string head, tail;
    for (const auto& [name, value] : document.items())
        (value.is_array() ? tail : head) += concat("  \"", name, "\": ", value.dump(), ",\n");
    head += tail;
    return "{\n" + head.substr(0, head.size() - 2) + "\n}\n";
}

} // namespace

code_family::code_family(const char* name, reader read) { families()[name] = read; }

class code_builder
{
public:
    static code::sptr build(const std::string& family, fields& in)
    {
        code::sptr made = families().at(family)(in);
        in.finish("a " + family + " code");
        in.identify("family", family);
        in.identify("source_length", made->source_length());
        in.identify("channel_length", made->channel_length());
        made->d_family = family;
        made->d_fingerprint = in.fingerprint();

        json parameters = in.parameters();
        for (const char* header : { "format", "version", "family" })
            parameters.erase(header);
        made->d_parameters = parameters.dump();

        json document = { { "format", format_name },
                          { "version", format_version },
                          { "family", family },
                          { "fingerprint", made->d_fingerprint } };
        // By name, so that equal codes have equal files however they were made.
        for (const auto& [name, value] : in.document().get<std::map<std::string, json>>())
            document[name] = value;
        made->d_document = layout(document);
        return made;
    }
};

code::sptr make_code(const std::string& family, const std::string& parameters)
{
    if (families().count(family) == 0)
        refuse("family", describe(family), "one of: ", join(family_names()));
    fields in(parse_object(parameters, "parameters"), false);
    return code_builder::build(family, in);
}

code::sptr parse_code(const std::string& text)
{
    fields in(parse_object(text, "the code file"), true);
    in.choice("format", { format_name }, "");
    if (const json& version = in.take("version"); version != format_version)
        refuse("version", describe(version), "the number ", format_version,
               version.is_number() ? ": a higher one needs a newer gr-jscc" : "");
    const json stated = in.take("fingerprint");
    code::sptr made = code_builder::build(in.choice("family", family_names(), ""), in);
    if (!stated.is_null() && (!stated.is_string() || strcasecmp(stated.get<std::string>().c_str(),
                                                                made->fingerprint().c_str()) != 0))
        throw std::invalid_argument(concat(
            "fingerprint is ", describe(stated), ", but the contents give \"", made->fingerprint(),
            "\": the file is damaged. If you edited it on purpose, delete its fingerprint"));
    return made;
}

code::sptr load_code(const std::string& path)
{
    try {
        return parse_code(read_text(path));
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

code::sptr preset(const std::string& name)
{
    for (const auto& known : preset_names())
        if (strcasecmp(known.c_str(), name.c_str()) == 0)
            return parse_code(find_resource(preset_folder, known));
    refuse("preset", describe(name), "one of: ", join(preset_names()));
}

std::vector<std::string> preset_names() { return resource_names(preset_folder); }

} // namespace gr::jscc
