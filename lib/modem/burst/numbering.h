// SPDX-License-Identifier: GPL-3.0-or-later
// Tells lost frames from the other reasons for which frame numbers jump.
#pragma once

#include "modem/burst/header.h"

namespace gr::jscc::modem {

/*!
 * A transmitter may restart, several may take turns, and a header may be wrong. So each of the last
 * few sequences of numbers is followed by itself, and a gap in one is a loss only if its frames
 * could have been sent in the time when nothing was received.
 */
class frame_numbering
{
public:
    struct numbers {
        uint64_t first = 0;  //!< The header's number, carried past 2^32.
        uint64_t missed = 0; //!< Frames that were lost just before that one.
    };

    explicit frame_numbering(const burst_format& format) : d_format(format) {}

    //! Takes the next burst, which starts at sample \p time.
    numbers follow(const header& fields, double time);

private:
    struct sequence {
        uint64_t next;
        double idle; //!< d_idle at its last burst.
    };

    burst_format d_format;
    std::vector<sequence> d_sequences; //!< The last that was heard comes first.
    double d_end = 0;                  //!< Of the last burst.
    double d_idle = 0;                 //!< Samples between bursts so far.
};

} // namespace gr::jscc::modem
