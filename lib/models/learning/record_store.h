// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models/learning/sample.h"

#include <array>

namespace gr::jscc::learning {

constexpr uint16_t end_symbol = 256;

//! How often each symbol followed one context.
struct tally {
    std::array<uint32_t, end_symbol + 1> of{};
    std::vector<uint16_t> symbols; //!< those that did

    void add(uint16_t symbol)
    {
        if (of[symbol]++ == 0)
            symbols.push_back(symbol);
    }

    void clear()
    {
        for (const uint16_t symbol : symbols)
            of[symbol] = 0;
        symbols.clear();
    }
};

//! Keeps the records of most worth for each byte, in memory that the sample's size does not change.
class record_store
{
public:
    //! \p room is for the directory and the records.
    explicit record_store(size_t room) : d_room(room) {}

    //! It sorts the tally's symbols.
    void offer(uint32_t key, tally& counts, float worth);
    //! Completes tables that end before the directory.
    bytes append_to(bytes tables);

private:
    struct record {
        uint32_t key, offset, size;
        float density;
    };

    void prune();

    size_t d_room;
    float d_least_density = -1;
    std::vector<record> d_records;
    bytes d_data;
};

} // namespace gr::jscc::learning
