// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"

namespace gr::jscc::learning {

//! What the counts and the weights are fitted into.
struct structure {
    //! The tables up to the directory.
    bytes tables;
    //! The contexts that every slot keeps, because they cope with what the sample never showed.
    uint32_t vital;
    //! The contexts whose counts favour recent messages.
    uint32_t recent;
    //! The most contexts that a slot may use, which bounds the time for a byte.
    size_t most_in_slot;
};

/*!
 * Chooses the separator, the contexts and the links. It completes \p header, with every context
 * in use and the weights left blank.
 */
structure choose_structure(bytes header, const std::vector<body>& sample, size_t max_size);

} // namespace gr::jscc::learning
