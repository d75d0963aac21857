// SPDX-License-Identifier: GPL-3.0-or-later
// A burst's header, and the polar code that protects it.
#pragma once

#include "modem/burst/format.h"

#include <optional>
#include <string>

namespace gr::jscc::modem {

constexpr uint32_t format_version = 1;

struct header {
    uint32_t version = format_version;
    uint32_t code_check = 0;  //!< See code_check().
    uint32_t frames = 1;      //!< From 1 to max_frames_per_burst.
    uint32_t first_frame = 0; //!< The first frame's number, modulo 2^32.
};

//! The part of a code's fingerprint that a header carries: its first three digits.
uint32_t code_check(const std::string& fingerprint);

//! The header_length coded bits.
std::vector<uint8_t> encode_header(const header& fields);

constexpr size_t header_end = body_position(header_length);

/*!
 * Reads the LLRs of a burst's first header_end symbols, positive for +1. It gives nothing unless a
 * header explains them.
 */
std::optional<header> decode_header(const std::vector<float>& symbol_llr);

} // namespace gr::jscc::modem
