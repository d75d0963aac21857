// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/fields.h"

#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace gr::jscc {

namespace {

bool is_integer(const json& value, double least, double most)
{
    if (!value.is_number())
        return false;
    const auto x = value.get<double>();
    return x == std::floor(x) && x >= least && x <= most;
}

} // namespace

struct fields::state { // NOLINT(bugprone-exception-escape): a null json does not throw
    bool stored = false;
    std::map<std::string, json> input;
    std::vector<std::string> asked;
    json parameters = json::object(), document = json::object();
    std::map<std::string, json> identity;
};

fields::fields(const json& object, bool stored) : d(std::make_unique<state>())
{
    d->stored = stored;
    for (const auto& [key, value] : object.items())
        if (!value.is_null())
            d->input[stored ? lower_case(key) : key] = value;
}

fields::~fields() = default;

bool fields::stored() const { return d->stored; }
bool fields::has(const std::string& name) const { return d->input.count(name) != 0; }
const json& fields::parameters() const { return d->parameters; }
const json& fields::document() const { return d->document; }
void fields::supply(const std::string& name, const index_set& value) { d->input[name] = value; }
void fields::identify(const std::string& name, size_t value) { d->identity[name] = value; }

void fields::identify(const std::string& name, const std::string& value)
{
    d->identity[name] = value;
}

const json& fields::take(const std::string& name)
{
    static const json absent;
    if (std::find(d->asked.begin(), d->asked.end(), name) == d->asked.end())
        d->asked.push_back(name);
    return has(name) ? d->input[name] : absent;
}

void fields::record(const std::string& name, const json& value)
{
    d->parameters[name] = d->document[name] = value;
}

void fields::record_derived(const std::string& name, const json& value)
{
    d->document[name] = value;
}

size_t
fields::integer(const std::string& name, size_t least, size_t most, std::optional<size_t> fallback)
{
    const json value = take(name).is_null() && fallback ? json(*fallback) : take(name);
    if (!is_integer(value, least, most))
        refuse(name, describe(value), "an integer from ", least, " to ", most);
    record(name, value.get<size_t>());
    return value.get<size_t>();
}

size_t fields::power_of_two(const std::string& name, size_t most)
{
    const json& value = take(name);
    if (!is_integer(value, 1, most) || !is_power_of_two(value.get<size_t>()))
        refuse(name, describe(value), "a power of two, at most ", most);
    return integer(name, 1, most);
}

double
fields::number(const std::string& name, double least, double most, std::optional<double> fallback)
{
    const json value = take(name).is_null() && fallback ? json(*fallback) : take(name);
    if (!value.is_number() || value.get<double>() < least || value.get<double>() > most)
        refuse(name, describe(value), "a number from ", least, " to ", most);
    record(name, value.get<double>());
    return value.get<double>();
}

double fields::probability(const std::string& name, std::optional<double> fallback)
{
    const json value = take(name).is_null() && fallback ? json(*fallback) : take(name);
    if (!value.is_number() || value.get<double>() <= 0 || value.get<double>() >= 1)
        refuse(name, describe(value), "a probability above 0 and below 1");
    return number(name, 0, 1, fallback);
}

bool fields::flag(const std::string& name, bool fallback)
{
    const json value = take(name).is_null() ? json(fallback) : take(name);
    if (!value.is_boolean() && !is_integer(value, 0, 1))
        refuse(name, describe(value), "true or false");
    const bool set = value.is_boolean() ? value.get<bool>() : value == 1;
    record(name, set);
    return set;
}

std::string fields::choice(const std::string& name,
                           const std::vector<std::string>& allowed,
                           const std::string& fallback)
{
    const json value = take(name).is_null() && !fallback.empty() ? json(fallback) : take(name);
    std::string chosen = value.is_string() ? lower_case(value.get<std::string>()) : "";
    if (std::find(allowed.begin(), allowed.end(), chosen) == allowed.end())
        refuse(name, describe(value), allowed.size() > 1 ? "one of: " : "", join(allowed));
    record(name, chosen);
    return chosen;
}

std::vector<double> fields::weights(const std::string& name, size_t count)
{
    const json& value = take(name);
    if (!value.is_array() || value.size() != count)
        refuse(name, describe(value), "a list of ", count, " numbers");
    for (size_t i = 0; i < count; ++i)
        if (!value[i].is_number() || value[i].get<double>() < 0)
            refuse(concat(name, "[", i, "]"), describe(value[i]), "a number, 0 or more");
    auto numbers = value.get<std::vector<double>>();
    record(name, numbers);
    return numbers;
}

crc fields::checksum(const std::string& name, unsigned fallback)
{
    const json& value = take(name);
    crc check;
    if (value.is_object()) {
        fields parts(value, stored());
        try {
            check.width = parts.integer("width", 1, crc::max_width);
            const size_t most = (size_t{ 1 } << check.width) - 1;
            check.polynomial = parts.integer("polynomial", 1, most);
            check.initial = parts.integer("initial", 0, most);
            parts.finish("a CRC");
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(name + ": " + error.what());
        }
    } else if (stored() && value != 0) {
        refuse(name, describe(value), "0, or an object with width, polynomial and initial");
    } else {
        check = crc::standard(integer(name, 0, crc::max_width, fallback));
    }
    const json full = { { "width", check.width },
                        { "polynomial", check.polynomial },
                        { "initial", check.initial } };
    const crc usual = crc::standard(check.width);
    const bool is_usual = check.polynomial == usual.polynomial && check.initial == usual.initial;
    record(name, is_usual ? json(check.width) : full);
    if (check.width != 0)
        record_derived(name, d->identity[name] = full);
    return check;
}

convolution fields::polynomial(const std::string& name, const std::string& fallback)
{
    const json value = take(name).is_null() ? json(fallback) : take(name);
    const std::string digits = value.is_string() ? value.get<std::string>() : "";
    if (digits.empty() || digits[0] != '1' || digits.size() > convolution::max_coefficients ||
        digits.find_first_not_of("01") != std::string::npos)
        refuse(name, describe(value), "a string of at most ", convolution::max_coefficients,
               " zeros and ones that starts with 1, such as \"1011011\"");
    convolution result;
    for (size_t i = 1; i < digits.size(); ++i)
        result.taps |= static_cast<uint32_t>(digits[i] == '1') << (i - 1);
    record(name, digits);
    if (result.taps != 0)
        identify(name, result.taps);
    return result;
}

index_set fields::indices(const std::string& name, size_t length, bool derived, bool sort)
{
    const json& value = take(name);
    if (!value.is_array())
        refuse(name, describe(value), "a list of indices");
    index_set set;
    bit_vector seen(length);
    for (const json& index : value) {
        if (!is_integer(index, 0, static_cast<double>(length) - 1))
            refuse(concat(name, "[", set.size(), "]"), describe(index), "an integer from 0 to ",
                   length - 1);
        set.push_back(index.get<uint32_t>());
        if (seen[set.back()]++)
            refuse(concat(name, "[", set.size() - 1, "]"), set.back(),
                   "different from the indices before it");
    }
    if (sort)
        std::sort(set.begin(), set.end());
    d->identity[name] = set;
    derived ? record_derived(name, set) : record(name, set);
    return set;
}

void fields::finish(const std::string& what) const
{
    for (const auto& [name, value] : d->input)
        if (std::find(d->asked.begin(), d->asked.end(), name) == d->asked.end())
            throw std::invalid_argument(concat(describe(name), " (given as ", describe(value),
                                               ") does not apply to ", what,
                                               ", which takes: ", join(d->asked)));
}

std::string fields::fingerprint() const
{
    const std::string text = json(d->identity).dump(); // with sorted keys
    constexpr uint64_t ones = ~uint64_t{ 0 };
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ones, ones, true, true> xz;
    xz.process_bytes(text.data(), text.size());
    return concat(std::hex, std::setfill('0'), std::setw(16), xz.checksum());
}

} // namespace gr::jscc
