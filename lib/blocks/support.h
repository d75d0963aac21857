// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks share: tag names, checks, warnings and buffer sizes.
#pragma once

#include "common/check.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/jscc/decoder.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <string_view>

namespace gr::jscc {

namespace keys {
constexpr std::string_view prefix = "jscc_"; //!< Of all our own tags.
inline const pmt::pmt_t frame = pmt::intern("jscc_frame");
inline const pmt::pmt_t skipped = pmt::intern("jscc_skipped");
inline const pmt::pmt_t ok = pmt::intern("jscc_ok");
inline const pmt::pmt_t metric = pmt::intern("jscc_metric");
inline const pmt::pmt_t error_probability = pmt::intern("jscc_error_probability");
// GNU Radio's tags for radios.
inline const pmt::pmt_t tx_sob = pmt::intern("tx_sob");
inline const pmt::pmt_t tx_eob = pmt::intern("tx_eob");
inline const pmt::pmt_t tx_time = pmt::intern("tx_time");
inline const pmt::pmt_t packet_len = pmt::intern("packet_len");
} // namespace keys

//! In a PDU's metadata, our own tags go without their prefix.
inline std::string metadata_name(const pmt::pmt_t& key)
{
    const std::string name = pmt::symbol_to_string(key);
    return name.substr(name.rfind(keys::prefix, 0) == 0 ? keys::prefix.size() : 0);
}

//! Python's integers arrive as signed ones.
inline bool is_whole_number(const pmt::pmt_t& value)
{
    return pmt::is_uint64(value) || (pmt::is_integer(value) && pmt::to_long(value) >= 0);
}

//! The value of a tag that holds a number or a length.
inline uint64_t whole_number(const tag_t& tag)
{
    if (!is_whole_number(tag.value))
        refuse("the tag " + pmt::write_string(tag.key), pmt::write_string(tag.value),
               "a whole number from 0");
    return pmt::to_uint64(tag.value);
}

//! The value of the first of \p tags that has \p key, or null.
inline pmt::pmt_t value_of(const pmt::pmt_t& key, const std::vector<tag_t>& tags)
{
    for (const tag_t& tag : tags)
        if (pmt::eq(tag.key, key))
            return tag.value;
    return nullptr;
}

//! \p count streams of items of type T, and up to \p optional more.
template <typename T>
io_signature::sptr streams(int count, int optional = 0)
{
    return io_signature::make(count, count + optional, sizeof(T));
}

inline io_signature::sptr no_streams() { return io_signature::make(0, 0, 0); }

template <typename T>
const std::shared_ptr<T>& present(const char* name, const std::shared_ptr<T>& pointer)
{
    if (!pointer)
        refuse(name, "null", "an object");
    return pointer;
}

//! Refuses the code of a distributed system, which has no single stream to encode or decode.
inline const code::sptr& ordinary(const code::sptr& code)
{
    if (present("code", code)->source_count() != 1)
        refuse("code", "a distributed code",
               "that of one source: encode each with code.codes[i], and decode them all with "
               "djscc_decoder_fb");
    return code;
}

inline const decoder::sptr& ordinary(const decoder::sptr& decoder)
{
    ordinary(present("decoder", decoder)->code());
    return decoder;
}

template <typename T>
T in_range(const char* name, T value, T lowest, T highest)
{
    if (!(value >= lowest && value <= highest))
        refuse(name, value, "from ", lowest, " to ", highest);
    return value;
}

//! How many bytes at the start are 0 or 1. Throws if the first is not.
inline size_t leading_bits(const uint8_t* bytes, size_t count)
{
    uint8_t all = 0;
    for (size_t i = 0; i < count; ++i) // unlike a search, this loop is vectorised
        all |= bytes[i];
    if (all <= 1)
        return count;
    if (bytes[0] > 1)
        refuse("an input byte", int{ bytes[0] }, "0 or 1: unpack the bits first");
    return std::find_if(bytes, bytes + count, [](uint8_t byte) { return byte > 1; }) - bytes;
}

//! Runs a block's work. An exception that reached the scheduler would hang the flowgraph.
template <typename Work>
int or_stop(gr::logger& log, const Work& work)
{
    try {
        return work();
    } catch (const std::exception& error) {
        log.error("stopped: {:s}", error.what());
        return gr::block::WORK_DONE;
    }
}

//! A decoder's report on a frame, by the keys of its tags.
inline std::array<std::pair<pmt::pmt_t, pmt::pmt_t>, 3> report_tags(const frame_report& report)
{
    return { { { keys::ok, pmt::from_bool(report.ok) },
               { keys::metric, pmt::from_double(report.metric) },
               { keys::error_probability, pmt::from_double(report.error_probability) } } };
}

inline void pass_on_warning(gr::logger& log, const decoder& decoder)
{
    if (const std::string text = decoder.take_warning(); !text.empty())
        log.warn("{:s}", text);
}

//! A warning that may apply to every frame. It is logged the 1st, 10th, 100th... time.
class repeated_warning
{
public:
    template <typename... Parts>
    void operator()(gr::logger& log, const Parts&... parts)
    {
        const uint64_t count = ++d_count;
        uint64_t digits = count;
        while (digits % 10 == 0)
            digits /= 10;
        if (digits == 1)
            log.warn("{:s}", concat(parts..., count > 1 ? concat(" (", count, " times)") : ""));
    }

private:
    std::atomic<uint64_t> d_count{ 0 };
};

//! Encodes frames that cannot be refused, and warns of each that becomes the escape frame.
class escaping_encoder
{
public:
    explicit escaping_encoder(const code::sptr& code) : d_code(ordinary(code)) {}

    const jscc::code& code() const { return *d_code; }

    void encode(gr::logger& log, const uint8_t* bits, uint8_t* sent, size_t frames)
    {
        for (size_t f = 0; f < frames; ++f) {
            const uint8_t* frame = bits + f * d_code->source_length();
            if (!d_code->encode_or_escape(frame, sent + f * d_code->channel_length()))
                d_escaped(log, "the code cannot represent a frame with ",
                          std::count(frame, frame + d_code->source_length(), 1),
                          " ones: sent the escape frame, which decodes as not ok");
        }
    }

private:
    jscc::code::sptr d_code;
    repeated_warning d_escaped;
};

/*!
 * Asks for input buffers of \p items items. Call it in check_topology(), and set the true rate
 * again in start(): the buffers are allocated in between, and a block's rate is its only say
 * in their size.
 */
inline void request_input_buffers(gr::block& block, size_t items)
{
    block.set_relative_rate(2 * uint64_t(block.output_multiple()), items);
}

} // namespace gr::jscc
