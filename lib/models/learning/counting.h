// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/structure.h"

#include <functional>

namespace gr::jscc::learning {

//! Counts what follows each context, and keeps the records that save most bits for their size.
class counter
{
public:
    //! \p structure is the tables up to the directory.
    counter(const bytes& structure, const std::vector<body>& sample);

    /*!
     * Whole tables of at most \p max_size bytes. A context is counted only in the slots where the
     * masks use it. A stretch that does not start the sample will predict its start, so its first
     * messages count as the recent ones. \p tick is called after each context.
     */
    bytes tables(const structure& chosen,
                 stretch part,
                 size_t max_size,
                 const std::function<void()>& tick) const;

private:
    //! An event is a byte or an end. These are each message's first, and then their number.
    std::vector<size_t> d_starts;
    bytes d_is_end, d_slots;
    //! For each context and event.
    std::vector<std::vector<uint32_t>> d_keys;
    std::vector<bytes> d_symbols;
};

} // namespace gr::jscc::learning
