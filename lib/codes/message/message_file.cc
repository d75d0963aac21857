// SPDX-License-Identifier: GPL-3.0-or-later
// Makes message codes from keywords and files, and writes their files.
#include "codes/code_file.h"
#include "codes/message/construction.h"
#include "codes/message/digit_counts.h"
#include "codes/message/ladder_code.h"

#include <nlohmann/json.hpp>

namespace gr::jscc {

namespace {

constexpr size_t format_version = 1, packet_version = 1;
constexpr size_t most_opening_pilots = 1024;

link_goals read_goals(fields& in, const model_statistics& sample)
{
    link_goals goals;
    if (!in.has("esn0") && !in.has("channel_length"))
        refuse("esn0", "missing", "given, in dB, unless channel_length is");
    goals.fer = in.number("fer", 1e-3, 1e-1, 1e-2);
    goals.undetected = in.number("undetected", 1e-9, 1e-1, 1e-4);
    goals.max_length = in.integer("max_length", 1, max_message_length, 256);
    if (in.take("channel_length").is_null()) {
        goals.esn0 = in.number("esn0", least_ladder_esn0, most_ladder_esn0);
        return goals;
    }
    goals.slot = in.integer("channel_length", least_slot, most_slot);
    std::optional<double> needed;
    if (!in.has("esn0") && !in.stored())
        needed = needed_esn0(sample, goals);
    goals.esn0 = in.number("esn0", least_slot_esn0, most_slot_esn0, needed);
    return goals;
}

json write_rungs(const std::vector<rung>& rungs)
{
    json list = json::array();
    for (const rung& step : rungs) {
        const channel_stage& stage = step.channel;
        std::string polynomial = "1";
        for (uint32_t taps = stage.pac.taps; taps != 0; taps >>= 1)
            polynomial += (taps & 1) != 0 ? '1' : '0';
        const char* const matching = step.repeated != 0     ? "repeat"
                                     : stage.shortened != 0 ? "shorten"
                                                            : "puncture";
        list.push_back({ { "channel_length", step.channel_length() },
                         { "digits", step.most_digits() },
                         { "rate_matching", matching },
                         { "crc",
                           { { "width", stage.check.width },
                             { "polynomial", stage.check.polynomial },
                             { "initial", stage.check.initial } } },
                         { "polynomial", polynomial },
                         { "positions", stage.positions } });
    }
    return list;
}

rung read_rung(const json& value, const rung* below, size_t least_length, const link_goals& goals)
{
    if (!value.is_object())
        refuse("it", describe(value), "an object");
    fields in(value, true);
    rung step;
    channel_stage& stage = step.channel;
    const size_t length = in.integer(
        "channel_length", below ? below->channel_length() + 1 : least_length, 2 * most_slot);
    const size_t digits = in.integer("digits", below ? below->most_digits() + 1 : 1,
                                     most_digits_of(goals.max_length));
    const std::string matching =
        in.choice("rate_matching", { "puncture", "shorten", "repeat" }, "");
    if (matching == "repeat") {
        step.repeat_to(length);
    } else {
        stage.length = ceil_power_of_two(length);
        stage.match_rate(length, matching == "puncture");
    }
    stage.check = in.checksum("crc");
    if (stage.check.width == 0)
        refuse("crc", 0, "an object with width, polynomial and initial");
    stage.pac = in.polynomial("polynomial");
    stage.positions = in.indices("positions", stage.length - stage.shortened, false, false);
    if (stage.positions.size() != digits + stage.check.width)
        refuse("the size of positions", stage.positions.size(), digits + stage.check.width,
               ": one for each digit and each bit of the CRC");
    refuse_punctured("positions", stage.positions, stage.punctured);
    in.finish("a rung");
    return step;
}

std::vector<rung>
read_rungs(fields& in, const std::string& name, size_t least_length, const link_goals& goals)
{
    const json& list = in.take(name);
    const size_t most = goals.slot != 0 ? 1 : max_rungs;
    if (!list.is_array() || list.empty() || list.size() > most)
        refuse(name, describe(list), "a list of 1 to ", most, " rungs");
    std::vector<rung> rungs;
    for (const json& value : list)
        try {
            rungs.push_back(
                read_rung(value, rungs.empty() ? nullptr : &rungs.back(), least_length, goals));
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(concat(name, "[", rungs.size(), "]: ", error.what()));
        }
    return rungs;
}

ladders read_ladders(fields& in, const link_goals& goals)
{
    if (const json& stated = in.take("packet_version"); stated != packet_version)
        refuse("packet_version", describe(stated), "the number ", packet_version,
               stated.is_number() ? ": a higher one needs a newer gr-jscc" : "");
    ladders read;
    read.opening_pilots = in.integer("opening_pilots", 16, most_opening_pilots);
    read.bits = read_rungs(in, "rungs", 2, goals);
    read.packets = read_rungs(in, "packet_rungs", read.opening_pilots, goals);
    const auto same_digits = [](const rung& a, const rung& b) {
        return a.most_digits() == b.most_digits();
    };
    if (!std::equal(read.bits.begin(), read.bits.end(), read.packets.begin(), read.packets.end(),
                    same_digits))
        refuse("packet_rungs", "a list with other digits", "one with the same digits as rungs");
    return read;
}

message_code::sptr assemble(const context_model::sptr& model,
                            const link_goals& goals,
                            ladders steps,
                            const json& parameters)
{
    fields identity(json::object(), false);
    identity.identify("model", model->fingerprint());
    identity.identify("rungs", write_rungs(steps.bits).dump());
    identity.identify("packet_rungs", write_rungs(steps.packets).dump());
    identity.identify("packet_version", packet_version);
    identity.identify("opening_pilots", steps.opening_pilots);
    assign_priors(steps.bits, model->statistics(), goals);
    assign_priors(steps.packets, model->statistics(), goals);
    return std::make_shared<ladder_code>(model, goals, std::move(steps), parameters.dump(),
                                         identity.fingerprint());
}

context_model::sptr read_model(const json& value)
{
    try {
        return value.is_null() ? context_model::plain() : context_model::from_value(value);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(concat("model: ", error.what()));
    }
}

} // namespace

message_code::sptr make_message_code(const message_model::sptr& model,
                                     const std::string& parameters)
{
    const context_model::sptr coder = context_model::from(model);
    fields in(parse_object(parameters, "parameters"), false);
    const link_goals goals = read_goals(in, coder->statistics());
    in.finish("a message code");
    return assemble(coder, goals, construct(coder->statistics(), goals), in.parameters());
}

message_code::sptr parse_message_code(const std::string& text)
{
    fields in(parse_object(text, "the code file"), true);
    const json stated = read_header(in, message_code_format, format_version);
    const context_model::sptr model = read_model(in.take("model"));
    const link_goals goals = read_goals(in, model->statistics());
    json parameters = in.parameters();
    parameters.erase("format");
    ladders steps = read_ladders(in, goals);
    in.finish("a message code");
    message_code::sptr made = assemble(model, goals, std::move(steps), parameters);
    check_fingerprint(stated, made->fingerprint());
    return made;
}

message_code::sptr load_message_code(const std::string& path)
{
    return parse_file(path, parse_message_code);
}

std::string ladder_code::to_json() const
{
    json head = { { "format", message_code_format },
                  { "version", format_version },
                  { "fingerprint", d_fingerprint } };
    head.update(json::parse(d_parameters));
    head["packet_version"] = packet_version;
    head["opening_pilots"] = opening_pilots();
    std::string text = "{\n";
    for (const auto& [name, value] : head.items())
        text += concat("  \"", name, "\": ", value.dump(), ",\n");
    for (const transport use : { transport::bits, transport::packets }) {
        text += use == transport::bits ? "  \"rungs\": [" : "  \"packet_rungs\": [";
        for (const json& step : write_rungs(rungs(use)))
            text += "\n    " + step.dump() + ",";
        text.pop_back();
        text += "\n  ],\n";
    }
    return text + "  \"model\": " + (d_model->is_plain() ? json() : d_model->to_value()).dump() +
           "\n}\n";
}

} // namespace gr::jscc
