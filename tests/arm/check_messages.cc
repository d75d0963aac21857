// SPDX-License-Identifier: GPL-3.0-or-later
// Stored models and message codes give their stored bits, without Python. See tools/check_arm.sh.
#include <gnuradio/jscc/message_code.h>

#include <nlohmann/json.hpp>

#include <fstream>
#include <iostream>

using namespace gr::jscc;
using bytes = message_model::bytes;
using json = nlohmann::json;

namespace {

bytes from_hex(const std::string& text)
{
    bytes data;
    for (size_t i = 0; i < text.size(); i += 2)
        data.push_back(std::stoi(text.substr(i, 2), nullptr, 16));
    return data;
}

bool model_agrees(const std::string& path, const json& cases)
{
    const message_model::sptr model = load_model(path);
    std::vector<bytes> messages;
    bool all = true;
    for (const json& one : cases) {
        const bytes message = from_hex(one["message"]), data = from_hex(one["compressed"]);
        const bytes earlier = from_hex(one.value("reference", ""));
        const bytes* const reference = one.contains("reference") ? &earlier : nullptr;
        all &= model->compress(message, reference) == data &&
               model->decompress(data, reference) == message;
        messages.push_back(message);
    }
    // Learning uses floating point, so its tables may differ from another CPU's. They must work.
    const message_model::sptr learned = learn_model(messages);
    return all && learned->decompress(learned->compress(messages[0])) == messages[0] &&
           learned->cost(messages[0]) < 4.0 * static_cast<double>(messages[0].size());
}

bool code_agrees(const std::string& path, const json& cases)
{
    const message_code::sptr code = load_message_code(path);
    const message_code_decoder::sptr decoder = make_message_decoder(code);
    bool all = true;
    for (const json& one : cases) {
        const bytes message = from_hex(one["message"]), packed = from_hex(one["bits"]);
        const bytes earlier = from_hex(one.value("reference", ""));
        const bytes sent = code->encode(message, one.value("key", false),
                                        one.contains("reference") ? &earlier : nullptr);
        if (sent.size() != one["length"])
            return false;
        std::vector<float> llr;
        for (size_t i = 0; i < sent.size(); ++i) {
            all &= sent[i] == (packed[i / 8] >> (7 - i % 8) & 1);
            llr.push_back(sent[i] != 0 ? 4 : -4);
        }
        const message_result result = decoder->decode(llr.data(), llr.size(), { earlier });
        all &= result.ok && result.message == message;
    }
    return all;
}

} // namespace

int main()
{
    const std::string folder = "tests/promises/files/";
    const json outputs = json::parse(std::ifstream(folder + "message-outputs.json"));
    bool all = !outputs.empty();
    for (const auto& [name, cases] : outputs.items()) {
        const bool same =
            (name.find("model") == 0 ? model_agrees : code_agrees)(folder + name, cases);
        std::cout << (same ? "agrees:  " : "DIFFERS: ") << name << ", " << cases.size()
                  << " messages\n";
        all &= same;
    }
    return all ? 0 : 1;
}
