// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/list/engine.h"

#include <gnuradio/jscc/api.h>

#include <algorithm>

namespace gr::jscc {

//! How a list decoder decides that a frame is ok.
enum class verdict {
    always, //!< the code has no CRC
    crc,    //!< some survivor passes the CRC
    metric, //!< that, and its metric is convincing: for a CRC that is computed in the path, or weak
};

//! Room for one frame's trellis inputs.
struct input_space {
    float* channel;
    float* source;
    uint8_t* given;
};

//! All that a family tells the list decoder: its schedule, and the way into and out of it.
struct JSCC_API list_scheme {
    virtual ~list_scheme() = default;

    schedule plan;
    size_t input_length = 0;
    size_t output_length = 0;
    size_t message_length = 0; //!< what check() writes
    bool accepts_side = false;
    bool checks_transform = false; //!< check() takes the transform of the channel word
    verdict judged_by = verdict::always;
    unsigned check_bits = 0;    //!< of the CRC that check() tests
    unsigned computed_bits = 0; //!< of a CRC that each path computes, and so always passes
    parity_checks parity;       //!< that follow from that CRC; they may be left out
    //! If set, it replaces both engines: for a trellis that is not that of F^⊗n.
    std::function<engine_factory(list_shape)> own_engine;

    //! One frame's trellis inputs, which lie in \p llr or in \p space. \p side may be null.
    virtual trellis_inputs
    load(const float* llr, const float* side, const input_space& space) const = 0;

    /*!
     * Reads a survivor's message, and says whether it passes the CRC. \p words holds its channel
     * word and then its source word, and may be overwritten.
     */
    virtual bool check(const float* llr, uint8_t* words, uint8_t* message) const = 0;

    //! The frame's bits, from the chosen message. False if that is an escape.
    virtual bool deliver(const uint8_t* message, uint8_t* bits) const
    {
        std::copy_n(message, output_length, bits);
        return true;
    }
};

} // namespace gr::jscc
