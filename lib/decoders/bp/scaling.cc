// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/bp/scaling.h"

#include "codes/resources.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace gr::jscc {

namespace {

constexpr double least_weight = 0.01, most_weight = 2, usual_weight = 0.9375;
constexpr double most_db = 100;

stage_weights uniform(double weight, size_t length)
{
    return { { std::vector<float>(ceil_log2(length), static_cast<float>(weight)) } };
}

//! A number, or a list with a row for each iteration and in it a number for each stage.
stage_weights read_table(fields& in, const std::string& name, size_t length)
{
    const json& table = in.take(name);
    if (!table.is_array() || table.empty())
        return uniform(in.number(name, least_weight, most_weight), length);
    stage_weights read;
    for (const json& row : table) {
        const std::string place = concat(name, "[", read.rows.size(), "]");
        if (!row.is_array() || row.size() != ceil_log2(length))
            refuse(place, describe(row), "a list of ", ceil_log2(length),
                   " numbers, one for each stage");
        for (const json& weight : row)
            if (!weight.is_number() || weight < least_weight || weight > most_weight)
                refuse("a weight in " + place, describe(weight), "a number from ", least_weight,
                       " to ", most_weight);
        read.rows.push_back(row.get<std::vector<float>>());
    }
    return read;
}

//! By the Es/N0 that each was trained at. The one that was trained across a range has none.
using weight_sets = std::map<std::optional<double>, bp_scaling>;

void read_set(const json& set, const double_code& code, weight_sets& sets)
{
    if (!set.is_object())
        refuse("it", describe(set), "an object with alpha and beta");
    fields in(set, true);
    std::optional<double> esn0;
    if (!in.take("esn0").is_null())
        esn0 = in.number("esn0", -most_db, most_db);
    if (sets.count(esn0) != 0)
        refuse("esn0", describe(in.take("esn0")), "different in each set");
    sets[esn0] = { bp_rule::min_sum, read_table(in, "alpha", code.channel.length),
                   read_table(in, "beta", code.source.length) };
    in.finish("a set of weights");
}

weight_sets read_sets(const json& document, const double_code& code)
{
    fields in(document, true);
    in.choice("format", { "gr-jscc weights" }, "");
    if (in.take("version") != 1)
        refuse("version", describe(in.take("version")), "1, the only one that this gr-jscc reads");
    try {
        in.choice("fingerprint", { code.fingerprint() }, "");
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(concat(error.what(), ": the weights are for another code"));
    }
    in.take("training"); // a record for people
    const json& list = in.take("sets");
    if (!list.is_array() || list.empty())
        refuse("sets", describe(list), "a list of at least one set of weights");
    in.finish("a weights file");
    weight_sets sets;
    for (size_t i = 0; i < list.size(); ++i) {
        try {
            read_set(list[i], code, sets);
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(concat("sets[", i, "]: ", error.what()));
        }
    }
    return sets;
}

bp_scaling choose(const weight_sets& sets, std::optional<double> esn0)
{
    // The set for a range sorts first.
    if (!esn0 && sets.size() > 1 && sets.begin()->first)
        refuse("esn0", "missing", "given, because each set is for one Es/N0");
    const auto distance = [&](const auto& set) {
        return esn0 && set.first ? std::abs(*set.first - *esn0) : HUGE_VAL;
    };
    const auto nearer = [&](const auto& a, const auto& b) { return distance(a) < distance(b); };
    return std::min_element(sets.begin(), sets.end(), nearer)->second;
}

//! The weights that ship for this code, or null.
json shipped_weights(const code& code)
{
    const std::string folder = "decoders/bp/weights";
    for (const std::string& name : resource_names(folder))
        if (json document = parse_object(find_resource(folder, name), name);
            document["fingerprint"] == code.fingerprint())
            return document;
    return nullptr;
}

//! The options keep the file's contents, so that they make the same decoder on any machine.
bp_scaling
read_weights(json weights, const double_code& code, std::optional<double> esn0, fields& options)
{
    if (!weights.is_string() && !weights.is_object())
        refuse("weights", describe(weights), "the path of a weights file, or its contents");
    const std::string name = weights.is_string() ? "weights " + weights.dump() : "weights";
    try {
        if (weights.is_string())
            weights = parse_object(read_text(weights.get<std::string>()), "the file");
        options.record("weights", weights);
        return choose(read_sets(weights, code), esn0);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(name + ": " + error.what());
    }
}

} // namespace

bp_scaling read_scaling(const double_code& code, fields& options, bool trainable)
{
    const auto forbid = [&](const std::string& name, const char* beside) {
        if (const json& value = options.take(name); !value.is_null())
            refuse(name, describe(value), "left out beside ", beside);
    };
    const bool exact = options.choice("rule", { "min-sum", "exact" }, "min-sum") == "exact";
    if (trainable) {
        std::optional<double> esn0;
        if (!options.take("esn0").is_null())
            esn0 = options.number("esn0", -most_db, most_db);
        if (exact)
            forbid("weights", "the exact rule");
        json weights = options.take("weights");
        if (weights.is_null() && !exact && !options.has("alpha") && !options.has("beta"))
            weights = shipped_weights(code);
        if (!weights.is_null()) {
            forbid("alpha", "weights");
            forbid("beta", "weights");
            if (!esn0)
                options.record("esn0", nullptr); // tells the simulator that it matters
            return read_weights(std::move(weights), code, esn0, options);
        }
    }
    const auto read = [&](const std::string& name, size_t length) {
        if (exact)
            forbid(name, "the exact rule");
        return uniform(exact ? 1 : options.number(name, least_weight, most_weight, usual_weight),
                       length);
    };
    return { exact ? bp_rule::exact : bp_rule::min_sum, read("alpha", code.channel.length),
             read("beta", code.source.length) };
}

} // namespace gr::jscc
