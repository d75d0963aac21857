// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/frame_block.h"

#include "blocks/input_end.h"

#include <chrono>
#include <limits>

namespace gr::jscc {
namespace {

//! Enough input for each thread to fill its SIMD lanes, and to outweigh the scheduler's turn.
constexpr size_t batch_items = size_t{ 1 } << 16;
//! Threads wait for each other at the end of a call, so their calls must be longer.
constexpr size_t batch_items_per_thread = size_t{ 1 } << 19;
constexpr size_t max_batch_items = size_t{ 1 } << 22;
//! A call cannot be interrupted, and gives nothing until it ends.
constexpr std::chrono::duration<double> longest_call{ 0.1 };
//! What an input can queue while another is late, before it holds up their common source.
constexpr size_t waiting_items = size_t{ 1 } << 21;

size_t longest(const std::vector<size_t>& lengths)
{
    return *std::max_element(lengths.begin(), lengths.end());
}

} // namespace

frame_block::frame_block(std::vector<size_t> input_lengths,
                         size_t output_length,
                         int threads,
                         const std::string& length_tag_key)
    : d_input_lengths(std::move(input_lengths)), d_output_length(output_length), d_threads(threads),
      d_pace(threads)
{
    for (const size_t length : d_input_lengths)
        d_inputs.emplace_back(*this, d_inputs.size(), length, length_tag_key);
    const size_t length = std::max(longest(d_input_lengths), output_length);
    const size_t items = threads > 1 ? threads * batch_items_per_thread : batch_items;
    d_batch = std::min(std::max(items / length, d_threads), max_batch_items / length);
    set_output_multiple(int(output_length));
    set_relative_rate(output_length, d_input_lengths[0]);
    // Only at a fixed rate does the scheduler offer a whole frame whatever max_noutput_items is.
    set_fixed_rate(true);
    set_tag_propagation_policy(TPP_DONT);
    for (int port = 0; threads > 1 && port < output_signature()->max_streams(); ++port)
        set_min_output_buffer(port, long(2 * d_batch * output_length));
}

bool frame_block::check_topology(int ninputs, int)
{
    d_connected = ninputs;
    const size_t two_batches = 2 * d_batch * longest(d_input_lengths);
    request_input_buffers(*this, std::max(two_batches, ninputs > 1 ? waiting_items : 0));
    return true;
}

bool frame_block::start()
{
    set_relative_rate(d_output_length, d_input_lengths[0]);
    for (size_t i = 0; i < d_connected; ++i) {
        d_inputs[i].ended = false;
        d_inputs[i].start();
    }
    return true;
}

int frame_block::fixed_rate_ninput_to_noutput(int ninput)
{
    return int(std::min(ninput / d_input_lengths[0], d_batch) * d_output_length);
}

int frame_block::fixed_rate_noutput_to_ninput(int noutput)
{
    return int((noutput + d_output_length - 1) / d_output_length * d_input_lengths[0]);
}

// The scheduler would end the block at the first input that runs dry, without a word. So this
// looks for the end itself, and lets general_work() decide.
void frame_block::forecast(int, gr_vector_int& required)
{
    for (size_t i = 0; i < d_connected; ++i) {
        input& port = d_inputs[i];
        if (!port.ended) {
            const input_state now = state_of_input(*this, i);
            const size_t left = port.filled() + now.items;
            port.ended = now.ended && now.items < port.length();
            if (port.ended && left > 0)
                d_logger->warn("input {:d} ended with an incomplete frame: dropped {:d} items, "
                               "where a frame has {:d}",
                               i, left, port.length());
        }
        required[i] = port.ended ? 0 : int(port.length());
    }
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& in,
                              gr_vector_void_star& out)
{
    const size_t room = std::min({ noutput_items / d_output_length, d_batch, d_pace });
    return or_stop(*d_logger, [&] { return work_on_frames(room, ninput_items, in, out); });
}

int frame_block::work_on_frames(size_t room,
                                const gr_vector_int& available,
                                gr_vector_const_void_star in,
                                gr_vector_void_star out)
{
    std::vector<size_t> runs(d_connected);
    uint64_t first = std::numeric_limits<uint64_t>::max();
    for (size_t i = 0; i < d_connected; ++i) {
        if (d_inputs[i].ended)
            continue;
        runs[i] = consecutive_frames(i, std::min(available[i] / d_inputs[i].length(), room));
        if (runs[i] == 0)
            return 0;
        first = std::min(first, d_inputs[i].number());
    }
    if (!outlives_ended_inputs(out.size()))
        return WORK_DONE;

    // Take the earliest frames, as far as the same inputs have them.
    size_t frames = room;
    bool wanted = false;
    for (size_t i = 0; i < d_connected; ++i) {
        const input& port = d_inputs[i];
        if (!port.ended)
            frames = std::min<uint64_t>(frames,
                                        port.number() == first ? runs[i] : port.number() - first);
        if (port.ended || port.number() != first)
            in[i] = nullptr;
        if (i < out.size() && !in[i])
            out[i] = nullptr;
        wanted = wanted || (i < out.size() && in[i]);
    }
    if (wanted) {
        const auto begun = std::chrono::steady_clock::now();
        frames = process(frames, in, out);
        const double spare = longest_call / (std::chrono::steady_clock::now() - begun);
        d_pace = d_threads * size_t(std::clamp(spare * frames / d_threads, 1.0, double(d_batch)));
    }

    for (size_t i = 0; i < d_connected; ++i) {
        if (in[i])
            advance(i, frames, i < out.size());
        else if (wanted)
            d_unmatched(*d_logger, "input ", i, " lacks frame ", first, ": decoded without it");
    }
    return WORK_CALLED_PRODUCE;
}

//! Whether there is more to do. Only a radio link, which numbers its frames, may end early.
bool frame_block::outlives_ended_inputs(size_t outputs)
{
    const auto live = [](const input& port) { return !port.ended; };
    const auto end = d_inputs.begin() + d_connected;
    const auto longer = std::find_if(d_inputs.begin(), end, live);
    if (longer == end)
        return false;
    for (size_t i = 0; i < d_connected; ++i) {
        const input& port = d_inputs[i];
        if (port.ended && !port.numbered() && !(longer->numbered() && nitems_read(i) == 0))
            throw std::invalid_argument(concat(
                "the streams are of unequal length: input ", i, " ended after ", port.number(),
                " frames, but input ", longer - d_inputs.begin(), " has more"));
    }
    return size_t(longer - d_inputs.begin()) < outputs;
}

/*!
 * Reads the number of an input's next frame, and returns how many of \p frames follow on from
 * it. If a tag cuts that frame short, this drops it and returns 0.
 */
size_t frame_block::consecutive_frames(size_t i, size_t frames)
{
    input& port = d_inputs[i];
    const uint64_t expected = port.number();
    const size_t items = port.scan(frames * port.length());
    if (port.number() < expected && d_connected > 1)
        d_went_back(*d_logger, "input ", i, " went back to frame ", port.number());
    if (items < port.length()) {
        port.advance(items);
        consume(int(i), int(items));
    }
    return items / port.length();
}

void frame_block::advance(size_t i, size_t frames, bool has_output)
{
    input& port = d_inputs[i];
    if (has_output) {
        for (tag_t tag : port.tags()) {
            const uint64_t frame = (tag.offset - port.offset()) / port.length();
            if (frame >= frames || !passes(tag))
                continue;
            tag.offset = nitems_written(i) + frame * d_output_length;
            if (const auto packet = port.frames_in_packet(tag))
                tag.value = pmt::from_long(long(*packet * d_output_length));
            add_item_tag(i, tag);
        }
        produce(int(i), int(frames * d_output_length));
    }
    consume(int(i), int(frames * port.length()));
    port.advance(frames * port.length());
}

} // namespace gr::jscc
