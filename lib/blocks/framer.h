// SPDX-License-Identifier: GPL-3.0-or-later
// Where frames start in a stream, and which numbers they have. Every block asks a framer.
#pragma once

#include "blocks/support.h"

#include <optional>

namespace gr::jscc {

/*!
 * Cuts one input of a block into numbered frames.
 *
 * A frame follows the one before it, from number 0. A jscc_frame tag starts a frame and gives its
 * number. With a length tag key, each tag of that key starts a frame too. An incomplete frame
 * before either is dropped with a warning.
 *
 * The framer keeps its own place in the stream, and the block consumes what lies before it.
 */
class framer
{
public:
    framer(gr::block& block, unsigned port, size_t length, const std::string& length_tag_key = "");

    size_t length() const { return d_length; }
    //! The place in the stream, counted as nitems_read() counts.
    uint64_t offset() const { return d_offset; }
    //! The number of the current frame, and how many of its items lie before the place.
    uint64_t number() const { return d_number; }
    size_t filled() const { return d_filled; }
    //! Whether the stream has had a jscc_frame tag.
    bool numbered() const { return d_numbered; }

    //! Call it in the block's start(). A new run starts from frame 0; after unlock() one goes on.
    void start();

    /*!
     * Obeys the tags at the place, and returns how many of the next \p items carry on from there,
     * in consecutive frames. That is at least 1, unless \p items is 0.
     */
    size_t scan(size_t items);

    //! The tags of the items that scan() was given, earliest first.
    const std::vector<tag_t>& tags() const { return d_tags; }

    //! Moves the place, by at most what scan() returned.
    void advance(size_t items);

    //! How many whole frames a packet holds. Nothing, unless \p tag is a length tag.
    std::optional<uint64_t> frames_in_packet(const tag_t& tag) const;

protected:
    void skip_to_next_frame()
    {
        d_filled = 0;
        d_number++;
    }

private:
    void obey(const tag_t& tag);
    void drop_incomplete_frame(const std::string& before);
    bool interrupts(const tag_t& tag) const;
    bool looks_like_packet(const tag_t& tag) const;

    gr::block& d_block;
    const unsigned d_port;
    const size_t d_length;
    const pmt::pmt_t d_length_key; //!< Null without one.
    gr::logger d_log;

    uint64_t d_offset = 0;
    uint64_t d_number = 0;
    size_t d_filled = 0;
    bool d_numbered = false;
    uint64_t d_obeyed = 0; //!< The tags before this offset have had their effect.
    std::vector<tag_t> d_tags;
    repeated_warning d_dropped, d_joined;
};

//! A framer that collects each frame, for a block whose buffer may be shorter than one.
template <typename T>
class frame_reader : public framer
{
public:
    struct frame {
        uint64_t number = 0;
        std::vector<T> items;
        std::vector<tag_t> tags;
    };

    using framer::framer;

    /*!
     * Reads from \p items, which lie at the place, up to the end of a frame. Returns that frame,
     * or null if it is still incomplete. The caller may keep it until the next call.
     */
    const frame* read(const T* items, size_t count)
    {
        while (count > 0) {
            const size_t run = scan(std::min(count, length() - filled()));
            if (filled() == 0) {
                d_frame.number = number();
                d_frame.items.clear();
                d_frame.tags.clear();
            }
            d_frame.items.insert(d_frame.items.end(), items, items + run);
            for (const tag_t& tag : tags())
                if (tag.offset < offset() + run)
                    d_frame.tags.push_back(tag);
            advance(run);
            if (filled() == 0)
                return &d_frame;
            items += run;
            count -= run;
        }
        return nullptr;
    }

    //! At the end of the stream, completes the frame that has begun with zeros.
    const frame& pad()
    {
        d_frame.items.resize(length());
        skip_to_next_frame();
        return d_frame;
    }

private:
    frame d_frame;
};

} // namespace gr::jscc
