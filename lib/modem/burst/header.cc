// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst/header.h"

#include <gnuradio/jscc/decoder.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::jscc::modem {
namespace {

// The set is spelled out because it is part of the format: no construction may change it.
const char* const header_code = R"({"source_length": 56, "channel_length": 512, "crc": 16,
    "information_set": [
    247, 251, 253, 254, 255, 351, 367, 375, 378, 379, 380, 381, 382, 383, 415, 430, 431, 435,
    437, 438, 439, 441, 442, 443, 444, 445, 446, 447, 459, 461, 462, 463, 467, 469, 470, 471,
    473, 474, 475, 476, 477, 478, 479, 483, 484, 485, 486, 487, 488, 489, 490, 491, 492, 493,
    494, 495, 496, 497, 498, 499, 500, 501, 502, 503, 504, 505, 506, 507, 508, 509, 510, 511]})";

using header_bits = std::array<uint8_t, 56>;

const decoder& header_decoder()
{
    static const decoder::sptr made =
        make_decoder(make_code("polar", header_code), "adaptive-scl", R"({"list_size": 32})");
    return *made;
}

std::vector<uint8_t> encode(const header_bits& bits)
{
    std::vector<uint8_t> coded(header_length);
    header_decoder().code()->encode(bits.data(), coded.data());
    return coded;
}

/*!
 * A list decoder finds a word with a good CRC in one of a thousand stretches of noise. But the
 * chance that any of the 2^56 words lies 9.5 deviations from noise is below 10^−6, and at an
 * Es/N0 of −8 dB the word that was sent lies at 11.
 */
bool stands_out(const std::vector<uint8_t>& coded, const std::vector<float>& llr)
{
    double sum = 0;
    double energy = 0;
    for (size_t i = 0; i < header_length; i++) {
        sum += coded[i] ? llr[i] : -llr[i];
        energy += double(llr[i]) * llr[i];
    }
    return sum > 9.5 * std::sqrt(energy);
}

/*!
 * Where the carrier is lost the LLRs are large and wrong. The list then holds words that lie far
 * from noise, and one may pass the CRC, but it still contradicts too many symbols. True LLRs give
 * each symbol's probability of error, and so the mean and variance of the number of errors.
 */
bool explains(const std::vector<float>& sent, const std::vector<float>& llr)
{
    constexpr double deviations = 5;
    //! For a click that the LLRs do not know of. Any other codeword differs in at least 64 symbols.
    constexpr double allowance = 12;
    double errors = 0, mean = 0, variance = 0;
    for (size_t n = preamble_length; n < header_end; n++) {
        const double p = 1 / (1 + std::exp(std::min(std::abs(llr[n]), 30.0F)));
        errors += llr[n] == 0 ? 0.5 : llr[n] * sent[n] < 0;
        mean += p;
        variance += p * (1 - p);
    }
    return errors < mean + deviations * std::sqrt(variance) + allowance;
}

} // namespace

uint32_t code_check(const std::string& fingerprint)
{
    return std::stoul(fingerprint.substr(0, 3), nullptr, 16);
}

std::vector<uint8_t> encode_header(const header& fields)
{
    const uint64_t word = uint64_t{ fields.version } << 52 | uint64_t{ fields.code_check } << 40 |
                          uint64_t{ fields.frames - 1 } << 32 | fields.first_frame;
    header_bits bits;
    for (size_t i = 0; i < bits.size(); i++)
        bits[i] = (word >> (bits.size() - 1 - i)) & 1;
    return encode(bits);
}

std::optional<header> decode_header(const std::vector<float>& symbol_llr)
{
    const std::vector<float> sequence = burst_sequence(header_end);
    std::vector<float> llr(header_length);
    for (size_t i = 0; i < header_length; i++)
        llr[i] = -sequence[body_position(i)] * symbol_llr[body_position(i)];
    header_bits bits;
    frame_report report;
    header_decoder().decode(llr.data(), nullptr, 1, bits.data(), &report);
    const std::vector<uint8_t> coded = encode(bits);
    if (!report.ok || !stands_out(coded, llr) ||
        !explains(burst_symbols(coded, header_end), symbol_llr))
        return {};
    uint64_t word = 0;
    for (const uint8_t bit : bits)
        word = word << 1 | bit;
    return header{ uint32_t(word >> 52), uint32_t(word >> 40) & 0xfff,
                   (uint32_t(word >> 32) & 0xff) + 1, uint32_t(word) };
}

} // namespace gr::jscc::modem
