// SPDX-License-Identifier: GPL-3.0-or-later
// What must hold for any model that loads, and any bytes.
#pragma once

#include "require.h"

#include <gnuradio/jscc/message_model.h>

#include <stdexcept>

inline void check_round_trip(const gr::jscc::message_model& model,
                             const std::vector<uint8_t>& message,
                             const std::vector<uint8_t>* reference)
{
    require(model.cost(message, reference) <= 8.0 * static_cast<double>(message.size()) + 27.01,
            "a message costs at most 8 bits a byte and 27 more");
    require(model.decompress(model.compress(message, reference), reference) == message,
            "a message comes back");
}

inline void check_decompression(const gr::jscc::message_model& model,
                                std::vector<uint8_t> data,
                                const std::vector<uint8_t>* reference)
{
    std::vector<uint8_t> message;
    try {
        message = model.decompress(data, reference);
    } catch (const std::invalid_argument&) {
        return;
    }
    while (!data.empty() && data.back() == 0)
        data.pop_back();
    require(model.compress(message, reference) == data, "only what compress gives is accepted");
}
