// SPDX-License-Identifier: GPL-3.0-or-later
// Lets a block that holds data back see the end of its input.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::jscc {

//! Whether the input has ended and is used up. A block is only called then if it asks for nothing.
inline bool input_is_over(const gr::block& block)
{
    const buffer_reader_sptr input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

} // namespace gr::jscc
