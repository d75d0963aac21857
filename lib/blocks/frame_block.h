// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framer.h"

#include <deque>

namespace gr::jscc {

/*!
 * The stream handling of every block that turns frames into frames of bits.
 *
 * Output i has one frame for each frame of input i, with that frame's tags. Further inputs only
 * assist. Frames with the same number are processed together.
 */
class frame_block : virtual public gr::block
{
public:
    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    int fixed_rate_ninput_to_noutput(int ninput) override;
    int fixed_rate_noutput_to_ninput(int noutput) override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    frame_block(std::vector<size_t> input_lengths,
                size_t output_length,
                int threads,
                const std::string& length_tag_key);

    /*!
     * Turns up to \p frames frames into output, and returns how many. An input that lacks these
     * frames is null, and so is its output. An exception stops the block.
     */
    virtual size_t
    process(size_t frames, const gr_vector_const_void_star& in, const gr_vector_void_star& out) = 0;

    //! Whether an input's tag belongs on the output.
    virtual bool passes(const tag_t&) const { return true; }

private:
    struct input : framer {
        using framer::framer;
        bool ended = false; //!< No further whole frame will come.
    };

    int work_on_frames(size_t room,
                       const gr_vector_int& available,
                       gr_vector_const_void_star in,
                       gr_vector_void_star out);
    size_t consecutive_frames(size_t port, size_t frames);
    bool outlives_ended_inputs(size_t outputs);
    void advance(size_t port, size_t frames, bool has_output);

    const std::vector<size_t> d_input_lengths;
    const size_t d_output_length;
    const size_t d_threads;
    size_t d_batch;             //!< The most frames that the buffers allow in one call.
    size_t d_pace;              //!< The most frames that time allows.
    std::deque<input> d_inputs; //!< All that may be connected.
    size_t d_connected = 0;
    repeated_warning d_went_back, d_unmatched;
};

} // namespace gr::jscc
