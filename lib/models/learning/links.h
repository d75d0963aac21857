// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"

namespace gr::jscc::learning {

/*!
 * For each of the first \p slots positions, finds the earlier bytes that say most about it: a
 * packet's type, a related reading, or a counter that tells how old the reference is. It writes
 * JSCC_LINKS distances for each, of at most \p reach.
 */
void choose_links(const std::vector<body>& sample, size_t slots, size_t reach, uint8_t* links);

} // namespace gr::jscc::learning
