// SPDX-License-Identifier: GPL-3.0-or-later
// How the fuzzers of JSON files change their inputs.
#include <nlohmann/json.hpp>

#include <algorithm>
#include <random>

using json = nlohmann::json;

namespace {

void collect(json& value, std::vector<json*>& nodes)
{
    nodes.push_back(&value);
    if (value.is_object())
        value.erase("fingerprint"); // it would refuse nearly every change
    if (value.is_structured())
        for (json& member : value)
            collect(member, nodes);
}

//! Changes one value. Members are picked far more often than the entries of long lists.
void mutate(json& document, std::mt19937& random)
{
    static const json odd = json::parse(R"([null, true, 0, -0.0, -1, 1, 2, 3, 0.5, 31, 32, 33,
        1e-320, 1e-30, 0.9999999999999999, 60, 1048576, 4294967296, 18446744073709551615, 1e308,
        "", "1", "11", "inf", "given", "shorten", "puncture", "repeat", [], [0], [[]], {},
        [[1, 0], [1, 1]], {"width": 1, "polynomial": 1, "initial": 0}])");
    std::vector<json*> nodes;
    collect(document, nodes);
    json* node = &document;
    do
        node = &*std::next(node->begin(), random() % node->size());
    while (node->is_structured() && !node->empty() && random() % 3 != 0);

    const unsigned how = random() % 4;
    if (how == 0)
        *node = json(*nodes[random() % nodes.size()]);
    else if (how == 1 || !(node->is_number() || node->is_array()) || node->empty())
        *node = odd[random() % odd.size()];
    else if (node->is_number())
        *node = how == 2 ? node->get<double>() + static_cast<int>(random() % 5) - 2
                         : node->get<double>() / (random() % 2 != 0 ? 2 : 0.5);
    else if (how == 2)
        node->erase(random() % node->size());
    else
        node->push_back(random() % 64);
}

} // namespace

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

//! Most changes to the bytes only break the JSON, so most changes are to its values.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed)
{
    std::mt19937 random(seed);
    json document = json::parse(data, data + size, nullptr, false);
    if (!document.is_object() || !document.contains("format") || random() % 8 == 0)
        return LLVMFuzzerMutate(data, size, most);
    mutate(document, random);
    const std::string text = document.dump();
    return std::copy_n(text.begin(), std::min(text.size(), most), data) - data;
}
