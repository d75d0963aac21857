// SPDX-License-Identifier: GPL-3.0-or-later
// A model's JSON form, alone in a file or inside a code file.
#include "common/check.h"
#include "models/model.h"
#include "models/sender/jscc_model.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace gr::jscc {

namespace {

namespace iterators = boost::archive::iterators;

const std::string format_name = "gr-jscc model";

std::string to_base64(const bytes& data)
{
    using digits = iterators::base64_from_binary<iterators::transform_width<const uint8_t*, 6, 8>>;
    std::string text(digits(data.data()), digits(data.data() + data.size()));
    text.resize((text.size() + 3) / 4 * 4, '=');
    return text;
}

bytes from_base64(const json& value)
{
    using octets = iterators::transform_width<iterators::binary_from_base64<const char*>, 8, 6>;
    if (!value.is_string())
        refuse("tables", describe(value), "a string in base64");
    const auto& text = value.get_ref<const std::string&>();
    const size_t digits = text.find_last_not_of('=') + 1;
    const auto is_digit = [](char c) {
        return (c >= '/' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '+';
    };
    if (digits % 4 == 1 || !std::all_of(text.data(), text.data() + digits, is_digit))
        refuse("tables", describe(value), "a string in base64");
    bytes data(digits * 3 / 4);
    octets next(text.data());
    for (uint8_t& byte : data) {
        byte = *next;
        ++next;
    }
    return data;
}

std::vector<double> read_histogram(const std::string& name, const json& value, bool plain)
{
    constexpr size_t longest = 8 * size_t{ JSCC_FRACTION_BYTES(max_message_length) };
    const auto is_count = [](const json& n) {
        return n.is_number() && n >= 0 && n <= 1e9 && n == std::floor(n.get<double>());
    };
    if (!value.is_array() || value.size() > longest ||
        !std::all_of(value.begin(), value.end(), is_count) ||
        plain == std::any_of(value.begin(), value.end(), [](const json& n) { return n >= 1; }))
        refuse(name, describe(value),
               plain ? "empty, as the tables are"
                     : concat("a list of at most ", longest, " counts, not all 0"));
    return value.get<std::vector<double>>();
}

json write_histogram(const std::vector<double>& counts)
{
    return std::vector<size_t>(counts.begin(), counts.end());
}

} // namespace

json context_model::to_value() const
{
    return { { "format", format_name },
             { "version", format_version },
             { "fingerprint", d_fingerprint },
             { "mean_length", d_statistics.mean_length },
             { "bits_alone", write_histogram(d_statistics.alone) },
             { "bits_with_keys", write_histogram(d_statistics.keyed) },
             { "tables", to_base64(d_tables) } };
}

std::string context_model::to_json() const
{
    const json document = to_value();
    std::string text;
    for (const auto& [name, value] : document.items())
        text += concat(text.empty() ? "{" : ",", "\n  \"", name, "\": ", value.dump());
    return text + "\n}\n";
}

context_model::sptr context_model::from_value(const json& document)
{
    if (!document.is_object())
        refuse("model", describe(document), "an object, as in a model file");
    std::map<std::string, json> members;
    for (const auto& [name, value] : document.items())
        members[lower_case(name)] = value;
    const auto take = [&](const char* name) {
        json value = std::move(members[name]);
        members.erase(name);
        return value;
    };

    if (const json format = take("format");
        !format.is_string() || lower_case(format.get<std::string>()) != format_name)
        refuse("format", describe(format), '"', format_name, '"',
               format == "gr-jscc code" || format == "gr-jscc message code"
                   ? ": this is a code, which load_code reads"
                   : "");
    if (const json version = take("version"); version != format_version)
        refuse("the model's version", describe(version), "the number ", +format_version,
               version.is_number() ? ": a higher one needs a newer gr-jscc" : "");
    bytes tables = from_base64(take("tables"));
    model_statistics statistics;
    statistics.alone = read_histogram("bits_alone", take("bits_alone"), tables.empty());
    statistics.keyed = read_histogram("bits_with_keys", take("bits_with_keys"), tables.empty());
    const json mean = take("mean_length"), stated = take("fingerprint");
    if (!mean.is_number() || mean < 0 || mean > max_message_length)
        refuse("mean_length", describe(mean), "a number from 0 to ", max_message_length);
    statistics.mean_length = mean.get<double>();
    if (!members.empty())
        refuse("a member of the model", describe(members.begin()->first),
               "one of: format, version, ",
               "fingerprint, mean_length, bits_alone, bits_with_keys, tables");

    sptr model = std::make_shared<context_model>(std::move(tables), std::move(statistics));
    if (!stated.is_null() &&
        (!stated.is_string() || lower_case(stated.get<std::string>()) != model->fingerprint()))
        throw std::invalid_argument(concat("the model's fingerprint is ", describe(stated),
                                           ", but its tables give \"", model->fingerprint(),
                                           "\": the file is damaged"));
    return model;
}

message_model::sptr parse_model(const std::string& text)
{
    return context_model::from_value(parse_object(text, "the model file"));
}

message_model::sptr load_model(const std::string& path)
{
    try {
        return parse_model(read_text(path));
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

} // namespace gr::jscc
