// SPDX-License-Identifier: GPL-3.0-or-later
// Adapters for gr-fec's blocks. They refuse a code that needs side information.
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

//! Takes and gives unpacked bits. The frame size is the code's, and cannot be changed.
JSCC_API fec::generic_encoder::sptr fec_encoder(const code::sptr& code);

//! Takes true LLRs, positive for 1, and gives unpacked bits.
JSCC_API fec::generic_decoder::sptr fec_decoder(const decoder::sptr& decoder);

} // namespace gr::jscc
