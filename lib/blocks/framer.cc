// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/framer.h"

#include <gnuradio/block_detail.h>

namespace gr::jscc {

framer::framer(gr::block& block, unsigned port, size_t length, const std::string& length_tag_key)
    : d_block(block), d_port(port), d_length(length),
      d_length_key(length_tag_key.empty() ? nullptr : pmt::intern(length_tag_key)),
      d_log(block.name())
{
    if (length_tag_key.rfind(keys::prefix, 0) == 0)
        refuse("length_tag_key", length_tag_key,
               "the key of a packet's length, such as packet_len");
}

void framer::start()
{
    if (d_block.nitems_read(d_port) > 0)
        return;
    d_offset = d_number = d_filled = d_obeyed = 0;
    d_numbered = false;
}

size_t framer::scan(size_t items)
{
    d_block.detail()->get_tags_in_range(d_tags, d_port, d_offset, d_offset + items,
                                        d_block.unique_id());
    auto tag = d_tags.begin();
    for (; tag != d_tags.end() && tag->offset == d_offset; ++tag)
        if (d_obeyed <= d_offset)
            obey(*tag);
    if (items > 0)
        d_obeyed = std::max(d_obeyed, d_offset + 1);
    for (; tag != d_tags.end(); ++tag)
        if (interrupts(*tag))
            return tag->offset - d_offset;
    return items;
}

void framer::advance(size_t items)
{
    for (const tag_t& tag : d_tags) {
        if (tag.offset < d_offset || tag.offset >= d_offset + items)
            continue;
        d_numbered = d_numbered || pmt::eq(tag.key, keys::frame);
        const size_t into = (d_filled + tag.offset - d_offset) % d_length;
        if (into > 0 && looks_like_packet(tag))
            d_joined(d_log, concat("input ", d_port, " has a packet of whole frames that starts "),
                     concat(into, " items into a frame, so its frames are shifted. Set "),
                     concat("length_tag_key to \"", tag.key, "\" to start a frame at each packet"));
    }
    d_offset += items;
    d_number += (d_filled + items) / d_length;
    d_filled = (d_filled + items) % d_length;
}

std::optional<uint64_t> framer::frames_in_packet(const tag_t& tag) const
{
    if (!pmt::eq(tag.key, d_length_key))
        return {};
    return whole_number(tag) / d_length;
}

void framer::obey(const tag_t& tag)
{
    if (pmt::eq(tag.key, keys::frame)) {
        d_number = whole_number(tag);
        d_numbered = true;
        if (d_filled > 0)
            drop_incomplete_frame(concat("frame ", d_number));
    } else if (pmt::eq(tag.key, d_length_key) && d_filled > 0) {
        drop_incomplete_frame("a packet");
    }
}

void framer::drop_incomplete_frame(const std::string& before)
{
    d_dropped(d_log, concat("input ", d_port, " has an incomplete frame before ", before),
              concat(": dropped ", d_filled, " items, where a frame has ", d_length));
    d_filled = 0;
}

//! Whether a tag ahead starts a frame other than the one that would follow there.
bool framer::interrupts(const tag_t& tag) const
{
    const uint64_t ahead = d_filled + tag.offset - d_offset;
    if (pmt::eq(tag.key, keys::frame))
        return ahead % d_length != 0 || whole_number(tag) != d_number + ahead / d_length;
    return pmt::eq(tag.key, d_length_key) && ahead % d_length != 0;
}

//! Users choose their own keys, so this goes by the value. It decides nothing but a warning.
bool framer::looks_like_packet(const tag_t& tag) const
{
    return is_whole_number(tag.value) && pmt::to_uint64(tag.value) > 0 &&
           pmt::to_uint64(tag.value) % d_length == 0 &&
           pmt::write_string(tag.key).rfind(keys::prefix, 0) != 0;
}

} // namespace gr::jscc
