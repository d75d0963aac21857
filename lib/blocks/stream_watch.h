// SPDX-License-Identifier: GPL-3.0-or-later
// Lets a receiver that holds samples back see when its input pauses or ends.
#pragma once

#include "blocks/input_end.h"

#include <chrono>

namespace gr::jscc {

/*!
 * In forecast(), ask for no input if has_news(). In general_work(), consume what there is, and then
 * call after_taking(). Each pause and the end are told once.
 */
class stream_watch
{
public:
    enum class event { none, paused, ended };

    //! Make it in the block's constructor.
    explicit stream_watch(gr::block& block) : d_block(block)
    {
        // A starved block is only asked again when this timer runs out.
        block.set_blkd_input_timer_value(pause.count() / 2);
    }

    //! Call it in the block's start().
    void start()
    {
        d_told = event::none;
        d_last_input = clock::now();
    }

    bool has_news() const { return now() != d_told; }

    event after_taking(size_t items)
    {
        if (items > 0)
            start();
        const event state = now();
        if (state == d_told)
            return event::none;
        return d_told = state;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds pause{ 100 };

    event now() const
    {
        const input_state input = state_of_input(d_block, 0);
        if (input.items > 0)
            return d_told;
        if (input.ended)
            return event::ended;
        return clock::now() - d_last_input > pause ? event::paused : event::none;
    }

    const gr::block& d_block;
    event d_told = event::none;
    clock::time_point d_last_input;
};

} // namespace gr::jscc
