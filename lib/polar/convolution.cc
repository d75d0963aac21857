// SPDX-License-Identifier: GPL-3.0-or-later
#include "polar/convolution.h"

#include "polar/bytewise.h"

namespace gr::jscc {

namespace {

//! Adds the register's output to each bit. The register takes in the old bit, or with Undo the new.
template <bool Undo>
void run(convolution pac, uint8_t* bits, size_t count)
{
    if (pac.taps == 0)
        return;
    const auto step = [&](uint32_t& state, uint32_t bit) {
        const uint32_t output = bit ^ (state & 1);
        state = pac.next(state, Undo ? output : bit);
        return output;
    };
    // From an empty register: a byte's eight outputs, and above them the register that it leaves.
    const byte_table respond([&](unsigned byte) {
        uint32_t state = 0, outputs = 0;
        for (unsigned i = 0; i < 8; ++i)
            outputs |= step(state, byte >> i & 1) << i;
        return uint64_t{ state } << 8 | outputs;
    });
    uint32_t state = 0;
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const uint8_t byte = pack_low_first(bits + i);
        const uint64_t response = respond(Undo ? byte ^ state : byte);
        unpack_low_first(Undo ? response : response ^ state, bits + i);
        state = (state ^ response) >> 8;
    }
    for (; i < count; ++i)
        bits[i] = step(state, bits[i]);
}

} // namespace

void convolution::apply(uint8_t* bits, size_t count) const { run<false>(*this, bits, count); }
void convolution::undo(uint8_t* bits, size_t count) const { run<true>(*this, bits, count); }

} // namespace gr::jscc
