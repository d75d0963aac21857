// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_block.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

#include <future>
#include <optional>

namespace gr::jscc {

constexpr int max_threads = 256;

//! What the decoding blocks share: threads, and the tags that report on each frame.
class decoding_block : public frame_block
{
public:
    bool stop() override
    {
        d_pool.reset();
        return true;
    }

protected:
    decoding_block(std::vector<size_t> input_lengths,
                   size_t bits,
                   int threads,
                   size_t workspace,
                   const std::string& length_tag_key)
        : frame_block(std::move(input_lengths),
                      bits,
                      in_range("threads", threads, 1, max_threads),
                      length_tag_key),
          d_threads(threads)
    {
        if (d_threads * workspace > max_workspace_bytes)
            refuse("threads", threads, concat("at most ", max_workspace_bytes / workspace),
                   ", for the decoder's workspaces to fit in 4 GiB");
    }

    //! Calls decode(first, count) for pieces of the frames, on all the threads.
    template <typename Decode>
    void share(size_t frames, const Decode& decode)
    {
        if (d_threads == 1 || frames == 1)
            return decode(0, frames);
        // Several pieces a thread even out the load, and 16 frames still fill the SIMD lanes.
        const size_t even = (frames + d_threads - 1) / d_threads;
        const size_t piece = std::min(even, std::max<size_t>(even / 256 * 16, 16));
        std::atomic<size_t> next{ 0 };
        const auto take_pieces = [&] {
            for (size_t first = 0; (first = next.fetch_add(piece)) < frames;)
                decode(first, std::min(piece, frames - first));
        };
        if (!d_pool)
            d_pool.emplace(d_threads - 1);
        std::vector<std::packaged_task<void()>> tasks(std::min(d_threads, frames));
        std::vector<std::future<void>> results;
        for (auto& task : tasks) {
            task = std::packaged_task<void()>(take_pieces);
            results.push_back(task.get_future());
        }
        for (size_t t = 1; t < tasks.size(); ++t)
            boost::asio::post(*d_pool, std::move(tasks[t]));
        tasks[0]();
        for (const auto& result : results) // all must end before an exception leaves this call
            result.wait();
        for (auto& result : results)
            result.get();
    }

    //! Tags the frames from \p first of this call. Any thread may do so.
    void tag_frames(unsigned port, size_t first, const std::vector<frame_report>& reports)
    {
        uint64_t offset = nitems_written(port) + first * output_multiple();
        const pmt::pmt_t source = alias_pmt();
        for (const frame_report& report : reports) {
            for (const auto& [key, value] : report_tags(report))
                add_item_tag(port, offset, key, value, source);
            offset += output_multiple();
        }
    }

private:
    //! An earlier decoder's verdict would contradict this one's.
    bool passes(const tag_t& tag) const override
    {
        return !pmt::eq(tag.key, keys::ok) && !pmt::eq(tag.key, keys::metric) &&
               !pmt::eq(tag.key, keys::error_probability);
    }

    const size_t d_threads;
    std::optional<boost::asio::thread_pool> d_pool;
};

} // namespace gr::jscc
