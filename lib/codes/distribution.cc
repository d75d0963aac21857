// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/distribution.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <iomanip>
#include <numeric>

namespace gr::jscc {

distribution distribution::read(fields& in, const std::string& name)
{
    const json& value = in.take(name);
    const auto is_pair = [](const json* item) { return item->is_array() && item->size() == 2; };
    std::vector<const json*> level;
    for (const json& item : value)
        level.push_back(&item);
    while (value.size() == 2 && std::all_of(level.begin(), level.end(), is_pair)) {
        std::vector<const json*> below;
        for (const json* list : level)
            for (const json& item : *list)
                below.push_back(&item);
        level = std::move(below);
    }
    const auto is_list = [](const json* item) { return item->is_array(); };
    if (!value.is_array() || level.size() < 2 || !is_power_of_two(level.size()) ||
        level.size() > 1U << max_sources || std::any_of(level.begin(), level.end(), is_list))
        refuse(name, describe(value), "probabilities of shape 2 x ... x 2, with at most ",
               max_sources, " axes");

    distribution joint;
    for (const json* item : level) {
        if (!item->is_number() || item->get<double>() < 0)
            refuse("an entry of " + name, describe(*item), "a probability from 0 to 1");
        joint.mass.push_back(item->get<double>());
    }
    const double sum = std::accumulate(joint.mass.begin(), joint.mass.end(), 0.0);
    if (std::abs(sum - 1) > 1e-6)
        refuse("the sum of " + name, concat(std::setprecision(9), sum), "1");
    in.record(name, joint.nested());
    return joint;
}

distribution distribution::marginal(const index_set& kept) const
{
    distribution part{ std::vector<double>(size_t{ 1 } << kept.size()) };
    for (size_t outcome = 0; outcome < mass.size(); ++outcome) {
        size_t seen = 0;
        for (const uint32_t source : kept)
            seen = 2 * seen + ((outcome & bit(source)) != 0);
        part.mass[seen] += mass[outcome];
    }
    return part;
}

double distribution::conditional_entropy() const
{
    double entropy = 0;
    for (size_t i = 0; i < mass.size(); ++i)
        if (mass[i] > 0)
            entropy -= mass[i] * std::log2(mass[i] / (mass[i] + mass[i ^ bit(0)]));
    return entropy;
}

json distribution::nested() const
{
    json level = mass;
    while (level.size() > 2) {
        json above = json::array();
        for (size_t i = 0; i < level.size(); i += 2)
            above.push_back(json::array({ level[i], level[i + 1] }));
        level = std::move(above);
    }
    return level;
}

} // namespace gr::jscc
