// SPDX-License-Identifier: GPL-3.0-or-later
// The only state of a link: which messages are keys, and which keys a receiver still has.
#pragma once

#include "common/check.h"

#include <gnuradio/jscc/message_code.h>

#include <algorithm>

namespace gr::jscc {

//! Makes the first message a key, and then every one in \p interval. With 0 there are no keys.
class key_schedule
{
public:
    using bytes = message_code::bytes;

    explicit key_schedule(long interval) : d_interval(interval)
    {
        if (interval < 0)
            refuse("key_interval", interval, "0 for no keys, or more");
    }

    //! Returns \p encode(message, key, reference). A message for which that throws does not count.
    template <typename Encode>
    auto send(const bytes& message, const Encode& encode)
    {
        const bool key = d_interval != 0 && d_since_key == 0;
        auto sent = encode(message, key, d_since_key != 0 ? &d_key : nullptr);
        if (key)
            d_key = message;
        if (d_interval != 0)
            d_since_key = (d_since_key + 1) % d_interval;
        return sent;
    }

private:
    long d_interval;
    long d_since_key = 0;
    bytes d_key;
};

//! The keys that were last received or used. So a busy sender does not push out a slow one's key.
class key_ring
{
public:
    using bytes = message_code::bytes;
    static constexpr size_t capacity = 4;

    //! The latest first.
    const std::vector<bytes>& keys() const { return d_keys; }

    void keep(bytes key)
    {
        d_keys.erase(std::remove(d_keys.begin(), d_keys.end(), key), d_keys.end());
        d_keys.insert(d_keys.begin(), std::move(key));
        if (d_keys.size() > capacity)
            d_keys.pop_back();
    }

    //! Takes note of what a decoder gave.
    void update(const message_result& result)
    {
        if (result.reference)
            keep(*result.reference);
        if (result.key)
            keep(result.message);
    }

private:
    std::vector<bytes> d_keys;
};

} // namespace gr::jscc
