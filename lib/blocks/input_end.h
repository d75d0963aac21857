// SPDX-License-Identifier: GPL-3.0-or-later
// Lets a block that holds data back see the end of its input.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::jscc {

struct input_state {
    size_t items; //!< Those that wait in the buffer.
    bool ended;   //!< No more will come.
};

inline input_state state_of_input(const gr::block& block, unsigned port)
{
    const buffer_reader_sptr input = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return { size_t(input->items_available()), input->done() };
}

//! Whether the input has ended and is used up. A block is only called then if it asks for nothing.
inline bool input_is_over(const gr::block& block)
{
    const input_state input = state_of_input(block, 0);
    return input.ended && input.items == 0;
}

} // namespace gr::jscc
