// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"

namespace gr::jscc::learning {

//! A header that is empty but for the rule of the checksum that ends the messages, if one does.
bytes find_trailer(const std::vector<body>& messages);

} // namespace gr::jscc::learning
