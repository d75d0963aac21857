// SPDX-License-Identifier: GPL-3.0-or-later
// Any text is refused with std::invalid_argument, or gives a message code that sends and decodes.
// See tools/fuzz.sh.
#include "codes/message/ladder_code.h"
#include "require.h"

#include <gnuradio/jscc/packets.h>

#include <algorithm>

using namespace gr::jscc;

namespace {

void send(const message_code_decoder& decoder, const bytes& message, const bytes* reference)
{
    const message_code::sptr code = decoder.code();
    bytes sent;
    try {
        sent = code->encode(message, false, reference);
    } catch (const unfit_message&) {
        return;
    }
    const std::vector<size_t> lengths = code->channel_lengths();
    require(std::count(lengths.begin(), lengths.end(), sent.size()) == 1, "a length is listed");
    std::vector<float> llr;
    for (const uint8_t bit : sent) {
        require(bit <= 1, "an encoder gives bits");
        llr.push_back(bit != 0 ? 9 : -9);
    }
    // A file may describe a code that is too weak to deliver, or even to tell messages apart.
    const message_result result = decoder.decode(llr.data(), llr.size(), { bytes{ 7 } });
    require(result.message.size() <= code->max_length(), "no message is over max_length");
    require(!transmit_packet(code, message, 2, false, reference).empty(), "a packet has samples");
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    message_code::sptr code;
    try {
        code = parse_message_code(std::string(data, data + size));
    } catch (const std::invalid_argument&) {
        return 0;
    }
    require(parse_message_code(code->to_json())->to_json() == code->to_json(),
            "a saved code loads again");
    for (const transport use : { transport::bits, transport::packets })
        if (ladder_code::from(code)->rungs(use).back().channel_length() > 2048) // too slow
            return 0;
    const message_code_decoder::sptr decoder = make_message_decoder(code, R"({"list_size": 2})");
    const bytes key{ 7 };
    send(*decoder, {}, nullptr);
    send(*decoder, key, &key);
    send(*decoder, bytes(code->max_length(), 255), nullptr);
    return 0;
}
