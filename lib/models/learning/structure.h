// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"

namespace gr::jscc::learning {

/*!
 * Chooses the separator, the contexts and the links. It completes \p header, and returns the
 * tables up to the directory, with every context in use and the weights left blank.
 */
bytes choose_structure(bytes header, const std::vector<body>& sample, size_t max_size);

} // namespace gr::jscc::learning
