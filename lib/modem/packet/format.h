// SPDX-License-Identifier: GPL-3.0-or-later
// The packets of one message code. docs/reference/packet-format.md is the definition.
#pragma once

#include "codes/message/ladder_code.h"
#include "modem/sample.h"

namespace gr::jscc::modem {

//! A receiver holds a whole packet, which at this size takes 256 MiB.
constexpr size_t max_packet_samples = size_t{ 1 } << 25;

class JSCC_API packet_format
{
public:
    //! Throws std::invalid_argument if a size is out of range.
    packet_format(const message_code::sptr& code, long samples_per_symbol);

    const ladder_code& code() const { return *d_code; }
    size_t samples_per_symbol() const { return d_samples_per_symbol; }

    //! For each symbol of the longest packet: ±1 if it is a pilot, and 0 if not.
    const std::vector<float>& known() const { return d_known; }
    //! The pilots that the search looks for, which lie JSCC_OPENING_SPACING apart.
    std::vector<float> opening() const;
    size_t opening_length() const;
    //! The symbols of a packet on each rung, pilots included.
    const std::vector<size_t>& lengths() const { return d_lengths; }

    //! A packet's symbols, ±1. The arguments are those of message_code::encode().
    std::vector<float> symbols(const bytes& message, bool key, const bytes* reference) const;
    std::vector<sample> modulate(const bytes& message, bool key, const bytes* reference) const;

    //! Takes the pilots out of a value for each symbol, and puts the rest in the code's order.
    std::vector<float> deinterleave(const std::vector<float>& values, size_t rung) const;

private:
    ladder_code::sptr d_code;
    size_t d_samples_per_symbol;
    std::vector<float> d_known;
    std::vector<size_t> d_lengths;
};

} // namespace gr::jscc::modem
