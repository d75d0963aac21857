// SPDX-License-Identifier: GPL-3.0-or-later
// Tries the usual checksums on the sample.
#include "models/learning/trailer.h"

#include "models/sender/jscc_model.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace gr::jscc::learning {

namespace {

struct checksum {
    uint8_t kind, width;
    uint32_t polynomial; //!< at the top of 32 bits, or at the bottom if reflected; a sum's factor
};

// Each is tried with a register that starts as zeros and as ones. The final constant is measured.
constexpr checksum known_checksums[] = {
    { JSCC_CRC, 4, 0x04C11DB7 },           // MPEG-2
    { JSCC_REFLECTED_CRC, 4, 0xEDB88320 }, // Ethernet, zlib
    { JSCC_REFLECTED_CRC, 4, 0x82F63B78 }, // Castagnoli: the CubeSat Space Protocol
    { JSCC_CRC, 3, 0xFFF40900 },           // Mode S, ADS-B
    { JSCC_CRC, 3, 0x864CFB00 },           // RTCM 3
    { JSCC_CRC, 2, 0x10210000 },           // CCITT: CCSDS, XMODEM, balloon telemetry
    { JSCC_REFLECTED_CRC, 2, 0x8408 },     // HDLC, AX.25, AIS, IEEE 802.15.4
    { JSCC_CRC, 2, 0x80050000 },           // the CC1101 radio
    { JSCC_REFLECTED_CRC, 2, 0xA001 },     // Modbus
    { JSCC_CRC, 2, 0x3D650000 },           // wireless M-Bus
    { JSCC_FLETCHER, 2, 0 },               // u-blox UBX
    { JSCC_SUM, 2, 1 },
    { JSCC_CRC, 1, 0x07000000 },     // SMBus
    { JSCC_CRC, 1, 0x31000000 },     // many weather sensors
    { JSCC_REFLECTED_CRC, 1, 0x8C }, // 1-Wire
    { JSCC_CRC, 1, 0x01000000 },     // exclusive or: NMEA 0183
    { JSCC_SUM, 1, 1 },
    { JSCC_SUM, 1, 0xFFFFFFFF },
};
constexpr size_t most_skipped = 8; // bytes of sync word or header that the checksum leaves out
constexpr size_t probes = 24;
constexpr size_t least_different = 8;

//! The number that a trailer's first bytes spell.
uint32_t spelled(const uint8_t* trailer, size_t width, int form)
{
    uint32_t value = 0;
    if (form == JSCC_AS_HEX)
        for (size_t i = 0; i < 2 * width; ++i)
            value = value << 4 | ((trailer[i] + (trailer[i] > '9' ? 9 : 0)) & 15);
    else
        for (size_t i = 0; i < width; ++i)
            value = value << 8 | trailer[form == JSCC_LOW_FIRST ? width - 1 - i : i];
    return value;
}

/*!
 * Fills in the final constant and the suffix that most probes agree on. It returns how many
 * different checksums they explain, which is few if the rule only fits bytes that never change.
 */
size_t complete_rule(bytes& header, const std::vector<body>& probed)
{
    uint8_t* const rule = &header[JSCC_AT_TRAILER];
    const size_t width = rule[JSCC_TRAILER_WIDTH], suffix = rule[JSCC_TRAILER_SUFFIX_LENGTH];
    const int form = rule[JSCC_TRAILER_FORM];
    std::map<std::pair<uint32_t, uint32_t>, std::set<uint32_t>> explained;
    size_t tried = 0, best = 0;
    std::pair<uint32_t, uint32_t> constants;
    for (const body& message : probed) {
        const size_t size = (form == JSCC_AS_HEX ? 2 * width : width) + suffix;
        if (message.size <= size)
            continue;
        uint8_t expected[JSCC_MAX_TRAILER];
        jscc_trailer(header.data(), message.data, message.size - size, expected);
        const uint8_t* const end = message.data + message.size;
        const uint32_t sum = spelled(end - size, width, form);
        const std::pair key{ sum ^ spelled(expected, width, form),
                             spelled(end - suffix, suffix, JSCC_LOW_FIRST) };
        explained[key].insert(sum);
        if (explained[key].size() > best) {
            best = explained[key].size();
            constants = key;
        }
        if (++tried == least_different && explained.size() == tried)
            return 0;
    }
    put(rule + JSCC_TRAILER_FINAL, constants.first, 4);
    put(rule + JSCC_TRAILER_SUFFIX, constants.second, 2);
    return best;
}

size_t count_matches(const bytes& header, const std::vector<body>& messages)
{
    return std::count_if(messages.begin(), messages.end(), [&](const body& message) {
        return jscc_body_length(header.data(), message.data, message.size) != message.size;
    });
}

} // namespace

bytes find_trailer(const std::vector<body>& messages)
{
    std::vector<body> probed;
    for (size_t i = 0; i < std::min(probes, messages.size()); ++i)
        probed.push_back(messages[messages.size() <= probes ? i : i * 1000003 % messages.size()]);

    bytes best(JSCC_HEADER_BYTES);
    // A wrong rule can fit by chance, as a wide sum whose high byte seldom changes does. A CRC also
    // fits one byte late, if a constant follows it. So matches count first, and then the length.
    std::tuple<size_t, size_t, int> best_fit;
    const auto consider = [&](const checksum& sum, uint32_t initial, int form, int skip,
                              int suffix) {
        bytes header(JSCC_HEADER_BYTES);
        uint8_t* const rule = &header[JSCC_AT_TRAILER];
        rule[JSCC_TRAILER_KIND] = sum.kind;
        rule[JSCC_TRAILER_FORM] = form;
        rule[JSCC_TRAILER_WIDTH] = sum.width;
        rule[JSCC_TRAILER_SKIP] = skip;
        rule[JSCC_TRAILER_SUFFIX_LENGTH] = suffix;
        put(rule + JSCC_TRAILER_POLYNOMIAL, sum.polynomial, 4);
        put(rule + JSCC_TRAILER_INITIAL, initial, 4);
        if (complete_rule(header, probed) < least_different)
            return;
        // With few matches, the flag would cost more than the checksum that it saves.
        const size_t matches = count_matches(header, probed);
        const decltype(best_fit) fit{ matches, sum.width, suffix };
        if (2 * matches >= probed.size() && fit > best_fit) {
            best_fit = fit;
            best = header;
        }
    };
    for (const checksum& sum : known_checksums) {
        const unsigned unused = 32 - 8 * sum.width;
        for (const uint32_t initial : { 0u, sum.kind == JSCC_CRC ? ~0u << unused : ~0u >> unused })
            for (const int form : { JSCC_HIGH_FIRST, JSCC_LOW_FIRST, JSCC_AS_HEX })
                for (size_t skip = 0; skip <= most_skipped; ++skip)
                    for (int suffix = 0; suffix <= 2; ++suffix)
                        consider(sum, initial, form, skip, suffix);
    }
    if (std::get<0>(best_fit) != 0) {
        const double share = (count_matches(best, messages) + 0.5) / (messages.size() + 1.0);
        put(&best[JSCC_AT_TRAILER + JSCC_TRAILER_PROBABILITY],
            static_cast<uint32_t>(std::clamp(share * 65536, 1.0, 65535.0)), 2);
    }
    return best;
}

} // namespace gr::jscc::learning
