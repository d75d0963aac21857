// SPDX-License-Identifier: GPL-3.0-or-later
// Each source gets a QSPC whose side information is the sources that are decoded before it.
#include "codes/djscc_code.h"

#include "codes/family.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

//! Reads a list of \p count code files of one family, or records those that were just \p made.
std::vector<code::sptr> read_codes(fields& in,
                                   const std::string& name,
                                   const std::string& family,
                                   size_t count,
                                   std::vector<code::sptr> made = {})
{
    const bool is_given = made.empty();
    if (is_given && (!in.take(name).is_array() || in.take(name).size() != count))
        refuse(name, describe(in.take(name)), "a list of ", count, " codes");
    json files = json::array();
    for (size_t i = 0; i < count; ++i) {
        const std::string label = concat(name, "[", i, "]");
        try {
            if (is_given)
                made.push_back(parse_code(in.take(name)[i].dump()));
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(label + ": " + error.what());
        }
        if (made[i]->family() != family)
            refuse("the family of " + label, made[i]->family(), family);
        in.identify(label, made[i]->fingerprint());
        files.push_back(json::parse(made[i]->to_json()));
    }
    in.record_derived(name, files);
    return made;
}

code::sptr read_pair(fields& in)
{
    const auto parts = read_codes(in, "parts", "qspc", 2);
    in.record("parts", json(in.document()["parts"])); // they are all that it is made from
    return std::make_shared<qspc_pair>(parts[0], parts[1]);
}

std::vector<size_t> read_lengths(fields& in, size_t sources, size_t least)
{
    const json& value = in.take("channel_lengths");
    if (!value.is_array() || value.size() != sources)
        refuse("channel_lengths", describe(value), "a list of ", sources,
               " lengths, one for each axis of distribution");
    std::vector<size_t> lengths;
    for (const json& length : value) {
        const std::string name = concat("channel_lengths[", lengths.size(), "]");
        lengths.push_back(
            fields({ { name, length } }, false).integer(name, least, max_frame_length));
    }
    in.record("channel_lengths", lengths);
    return lengths;
}

std::vector<index_set> read_orders(fields& in, size_t sources)
{
    index_set rising(sources);
    std::iota(rising.begin(), rising.end(), 0);
    const json all = rising, value = in.take("order").is_null() ? all : in.take("order");
    const bool is_shared = value.is_array() && value.size() == 2 && value[0].is_array();
    std::vector<index_set> orders;
    for (const json& order : is_shared ? value : json::array({ value })) {
        if (!order.is_array() ||
            !std::is_permutation(order.begin(), order.end(), all.begin(), all.end()))
            refuse("order", describe(value), "a permutation of ", all.dump(),
                   ", or for time sharing a list of two");
        orders.push_back(order.get<index_set>());
    }
    in.record("order", is_shared ? json(orders) : json(orders[0]));
    return orders;
}

//! One for each source. Null leaves the choice to its code.
json read_snrs(fields& in, size_t sources)
{
    const json& value = in.take("design_esn0");
    if (value.is_array() && value.size() != sources)
        refuse("design_esn0", describe(value), "one number, or a list of ", sources);
    json snrs(sources, nullptr);
    if (value.is_null())
        return snrs;
    for (size_t i = 0; i < sources; ++i)
        snrs[i] = value.is_array() ? read_design_esn0(concat("design_esn0[", i, "]"), value[i])
                                   : read_design_esn0("design_esn0", value);
    in.record("design_esn0", value.is_array() ? snrs : snrs[0]);
    return snrs;
}

//! Of a source, and then of those that are decoded before it.
distribution model_of(const distribution& joint, const index_set& order, uint32_t source)
{
    index_set kept(order.begin(), std::find(order.begin(), order.end(), source));
    kept.insert(kept.begin(), source);
    return joint.marginal(kept);
}

//! The keywords of a QSPC for such a model: p and q where they suffice.
json model_keywords(const distribution& model)
{
    const auto tidy = [](double x) { return std::round(x * 1e12) / 1e12; };
    const std::vector<double> alone = model.marginal({ 0 }).mass;
    const double p = tidy(alone[1] / (alone[0] + alone[1]));
    if (p > 0 && p < 1 && model.sources() == 1)
        return { { "p", p } };
    if (p > 0 && p < 1 && model.sources() == 2)
        if (const double q = tidy(model.mass[1] / alone[0]); q == tidy(model.mass[2] / alone[1]))
            return { { "p", p }, { "q", q } };
    return { { "side_distribution", model.nested() } };
}

//! Splits a whole into two parts of at least 1.
std::vector<size_t> split(size_t whole, double share)
{
    const size_t first =
        std::clamp<size_t>(std::lround(share * static_cast<double>(whole)), 1, whole - 1);
    return { first, whole - first };
}

//! One source's code. \p keywords has its totals, which time sharing splits between two orders.
code::sptr construct(const json& keywords,
                     const std::vector<distribution>& models,
                     double share,
                     unsigned crc_width)
{
    std::vector<size_t> bits = { keywords["source_length"] }, uses = { keywords["channel_length"] };
    if (models.size() == 2) {
        bits = split(bits[0], share);
        const auto load = [&](size_t i) { // the 1 keeps it above 0
            return static_cast<double>(bits[i]) * models[i].conditional_entropy() + crc_width + 1;
        };
        uses = split(uses[0], load(0) / (load(0) + load(1)));
    }
    json files = json::array();
    for (size_t i = 0; i < models.size(); ++i) {
        json own = keywords;
        own.update(model_keywords(models[i]));
        own.update({ { "source_length", bits[i] }, { "channel_length", uses[i] } });
        code::sptr part = make_code("qspc", own.dump());
        if (models.size() == 1)
            return part;
        files.push_back(json::parse(part->to_json()));
    }
    return make_code("qspc-pair", json{ { "parts", files } }.dump());
}

code::sptr read(fields& in)
{
    distribution joint = distribution::read(in, "distribution");
    const size_t sources = joint.sources();
    std::vector<index_set> orders = read_orders(in, sources);
    const size_t parts = orders.size();
    if (parts == 1 && in.has("share"))
        refuse("share", describe(in.take("share")),
               "left out unless order is a list of two orders");
    const double share = parts == 2 ? in.probability("share", 0.5) : 1;
    const size_t source_length = in.integer("source_length", parts, max_frame_length);
    const std::vector<size_t> lengths = read_lengths(in, sources, parts);
    const json snrs = read_snrs(in, sources);
    const unsigned crc_width = in.checksum("crc").width;
    read_kernel(in);

    std::vector<code::sptr> codes;
    for (uint32_t i = 0; i < sources && !in.stored(); ++i) {
        std::vector<distribution> models;
        models.reserve(parts);
        for (const index_set& order : orders)
            models.push_back(model_of(joint, order, i));
        const json keywords = { { "source_length", source_length },
                                { "channel_length", lengths[i] },
                                { "design_esn0", snrs[i] },
                                { "crc", in.parameters()["crc"] },
                                { "kernel", in.parameters().value("kernel", json()) } };
        codes.push_back(construct(keywords, models, share, crc_width));
    }
    codes = read_codes(in, "codes", parts == 2 ? "qspc-pair" : "qspc", sources, codes);
    const size_t first = parts == 2 ? split(source_length, share)[0] : source_length;
    for (size_t i = 0; i < sources; ++i) {
        const auto expect = [&](const char* what, size_t found, size_t wanted) {
            if (found != wanted)
                refuse(concat("the ", what, " of codes[", i, "]"), found, wanted);
        };
        expect("source_length", codes[i]->source_length(), source_length);
        expect("channel_length", codes[i]->channel_length(), lengths[i]);
        expect("source_length of parts[0]", qspc_parts(codes[i])[0]->source_length(), first);
    }
    return std::make_shared<djscc_code>(std::move(codes), std::move(joint), std::move(orders));
}

const code_family pair_family("qspc-pair", read_pair), family("djscc", read);

size_t total_channel_length(const std::vector<code::sptr>& codes)
{
    size_t total = 0;
    for (const auto& code : codes)
        total += code->channel_length();
    return total;
}

} // namespace

qspc_pair::qspc_pair(const code::sptr& first, const code::sptr& second)
    : code(first->source_length() + second->source_length(),
           first->channel_length() + second->channel_length()),
      parts{ first, second }
{
}

bool qspc_pair::needs_side_information() const
{
    return parts[0]->needs_side_information() || parts[1]->needs_side_information();
}

bool qspc_pair::encode_frame(const uint8_t* bits, uint8_t* sent) const
{
    parts[0]->encode(bits, sent);
    parts[1]->encode(bits + parts[0]->source_length(), sent + parts[0]->channel_length());
    return true;
}

std::vector<code::sptr> qspc_parts(const code::sptr& code)
{
    const auto* pair = dynamic_cast<const qspc_pair*>(code.get());
    return pair != nullptr ? pair->parts : std::vector{ code };
}

distributed_code::distributed_code(std::vector<code::sptr> codes)
    : code(codes.at(0)->source_length(), total_channel_length(codes)), d_codes(std::move(codes))
{
}

bool distributed_code::has_crc() const
{
    return std::all_of(d_codes.begin(), d_codes.end(),
                       [](const code::sptr& own) { return own->has_crc(); });
}

} // namespace gr::jscc
