// SPDX-License-Identifier: GPL-3.0-or-later
// Makes codes from keywords, files and presets, and writes their files.
#include "codes/code_file.h"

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

json read_header(fields& in, const std::string& format, size_t version)
{
    if (in.take("format") == "gr-jscc model")
        refuse("the file", "a message model", "a code: `gr_jscc learn` writes one with its model");
    in.choice("format", { format }, "");
    if (const json& stated = in.take("version"); stated != version)
        refuse("version", describe(stated), "the number ", version,
               stated.is_number() ? ": a higher one needs a newer gr-jscc" : "");
    return in.take("fingerprint");
}

void check_fingerprint(const json& stated, const std::string& found)
{
    if (!stated.is_null() &&
        (!stated.is_string() || lower_case(stated.get<std::string>()) != found))
        throw std::invalid_argument(
            concat("fingerprint is ", describe(stated), ", but the contents give \"", found,
                   "\": the file is damaged. If you edited it on purpose, delete its fingerprint"));
}

std::string format_of(const std::string& text)
{
    fields in(parse_object(text, "the code file"), true);
    const json& format = in.take("format");
    return format.is_string() ? lower_case(format.get<std::string>()) : "";
}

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
    if (in.take("format") == message_code_format)
        throw std::invalid_argument(
            "this is a message code, but a code for frames of bits is needed");
    const json stated = read_header(in, format_name, format_version);
    code::sptr made = code_builder::build(in.choice("family", family_names(), ""), in);
    check_fingerprint(stated, made->fingerprint());
    return made;
}

code::sptr load_code(const std::string& path) { return parse_file(path, parse_code); }

code::sptr preset(const std::string& name)
{
    for (const auto& known : preset_names())
        if (strcasecmp(known.c_str(), name.c_str()) == 0)
            return parse_code(find_resource(preset_folder, known));
    refuse("preset", describe(name), "one of: ", join(preset_names()));
}

std::vector<std::string> preset_names() { return resource_names(preset_folder); }

} // namespace gr::jscc
