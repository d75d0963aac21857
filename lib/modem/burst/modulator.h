// SPDX-License-Identifier: GPL-3.0-or-later
// Turns coded frames into the samples of a burst.
#pragma once

#include "modem/burst/header.h"

namespace gr::jscc::modem {

//! A whole burst. \p coded holds fields.frames frames of unpacked bits.
std::vector<sample>
modulate(const burst_format& format, const header& fields, const std::vector<uint8_t>& coded);

} // namespace gr::jscc::modem
