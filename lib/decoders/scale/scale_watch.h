// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/decoder.h>

#include <atomic>

namespace gr::jscc {

/*!
 * Notices when a decoder's input is not true LLRs. Such frames claim a channel far better than the
 * code needs, and yet their best codeword explains them hardly better than noise would. Frames that
 * fail for want of signal claim no such thing.
 */
class scale_watch
{
public:
    explicit scale_watch(const code& code);

    //! Any thread may call it.
    void observe(const float* llr, size_t frames, const uint8_t* bits, const frame_report* reports);

    //! The warning, the first time that it is asked for after it has become due.
    std::string take_warning();

private:
    bool contradicts(const float* llr, const uint8_t* bits, const frame_report& report) const;

    const code& d_code;
    const double d_too_good; //!< halfway from the design's mutual information to 1
    std::atomic<uint64_t> d_seen{ 0 };
    std::atomic<int> d_lead{ 0 }; //!< of the frames that contradict over those that do not
    std::atomic<bool> d_due{ false }, d_taken{ false };
};

} // namespace gr::jscc
