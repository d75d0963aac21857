// SPDX-License-Identifier: GPL-3.0-or-later
// The list engines: they run a schedule, and know nothing of codes.
#pragma once

#include "decoders/list/parity_checks.h"
#include "decoders/list/schedule.h"
#include "polar/transform.h"

#include <functional>
#include <memory>

namespace gr::jscc {

struct survivor {
    size_t path;
    double metric; //!< −ln of its probability
};

//! One frame. Positive LLRs mean 1.
struct trellis_inputs {
    const float* channel;
    const float* source;
    const uint8_t* given;
};

//! How often an engine looks at the odds of the paths that it has dropped.
constexpr unsigned steps_between_looks = 16;

//! Holds the state of one caller. The schedule must outlive it.
class list_engine
{
public:
    virtual ~list_engine() = default;

    virtual void run(const trellis_inputs* frames, size_t count) = 0;

    //! The best first.
    virtual void survivors(size_t frame, std::vector<survivor>& paths) const = 0;
    //! −ln of the probability that the dropped paths would have kept, in a random code.
    virtual double dropped_metric(size_t frame) const = 0;
    //! ln of the highest odds that they had on the way against the best path.
    virtual double peak_log_odds(size_t frame) const = 0;
    //! A path's codewords: the channel's mother codeword, and the source bits.
    virtual void channel_word(size_t path, uint8_t* word) const = 0;
    virtual void source_word(size_t path, uint8_t* word) const = 0;
    //! False only if its channel word fails a check. An engine may leave that to its caller.
    virtual bool may_pass(size_t /*path*/, const parity_checks& /*checks*/) const { return true; }
    //! The transform of its channel word, of this length: the bits that the trellis received.
    virtual void channel_bits(size_t path, uint8_t* bits, size_t length) const
    {
        channel_word(path, bits);
        polar_transform(bits, length);
    }
};

struct list_shape {
    size_t paths = 1;
    /*!
     * If not 0, each channel path has a source list of this size, and pays for the sum over that
     * list. Survivors then have channel words only.
     */
    size_t source_paths = 0;
};

struct engine_factory {
    size_t bytes;  //!< that an engine will hold
    size_t frames; //!< the most that one run takes
    std::function<std::unique_ptr<list_engine>(const schedule&, list_shape)> make;
};

//! Plain scalar code in double precision, which reads like the papers.
engine_factory reference_engine(const schedule& plan, list_shape shape);
//! In 16-bit fixed point, on the chosen SIMD target. The survivors' metrics are exact.
engine_factory simd_engine(const schedule& plan, list_shape shape);

} // namespace gr::jscc
