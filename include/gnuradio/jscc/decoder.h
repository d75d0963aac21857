// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! What a decoder says about one frame.
struct frame_report {
    bool ok = true;     //!< The frame passed the code's check. True if there is none.
    float metric = 0;   //!< −ln of the chosen path's probability. NaN for belief propagation.
    int list_size = 0;  //!< The list size that gave the answer. 0 for belief propagation.
    int iterations = 0; //!< The iterations that belief propagation used. 0 for a list decoder.
    //! The chance that the bits are not the ones sent. NaN for belief propagation.
    float error_probability = 0;
};

//! One report for two that were decoded apart: both must be right.
JSCC_API frame_report joint_report(const frame_report& first, const frame_report& second);

class scale_watch;

/*!
 * An immutable decoder, safe to share between blocks and threads.
 *
 * A positive LLR means 1. An infinite LLR is a certain bit, and NaN an unknown one. A frame's
 * result does not depend on the other frames of the call.
 */
class JSCC_API decoder
{
public:
    using sptr = std::shared_ptr<decoder>;

    decoder(const decoder&) = delete;
    decoder& operator=(const decoder&) = delete;
    virtual ~decoder() = default;

    const jscc::code::sptr& code() const { return d_code; }
    const std::string& name() const { return d_name; }
    //! Every option as a JSON object, defaults included. llr_scale is there only if it was given.
    const std::string& options() const { return d_options; }

    //! Whether decode() takes side LLRs.
    virtual bool accepts_side() const = 0;
    //! Whether decode() can write soft outputs.
    virtual bool gives_soft() const { return false; }
    //! The memory that each concurrent caller holds.
    virtual size_t workspace_bytes() const = 0;

    /*!
     * Decodes whole frames. Several in one call are faster at list sizes below 32.
     *
     * \param llr     frames × channel_length channel LLRs
     * \param side    frames × source_length side LLRs without the prior, or null
     * \param bits    receives frames × source_length bits
     * \param reports receives one report for each frame
     * \param soft    receives frames × source_length LLRs of the source bits, or null
     */
    void decode(const float* llr,
                const float* side,
                size_t frames,
                uint8_t* bits,
                frame_report* reports,
                float* soft = nullptr) const;

    /*!
     * If frames have kept contradicting their own LLRs, this says so and names llr_scale, once.
     * Otherwise it is empty. The blocks and Python ask after each call of decode().
     */
    virtual std::string take_warning() const;

protected:
    explicit decoder(jscc::code::sptr code) : d_code(std::move(code)) {}

private:
    friend class decoder_builder;

    //! As decode(), with arguments that are known to suit it. A decoder of one source has it.
    virtual void decode_frames(const float* llr,
                               const float* side,
                               size_t frames,
                               uint8_t* bits,
                               frame_report* reports,
                               float* soft) const;

    jscc::code::sptr d_code;
    std::string d_name;
    std::string d_options;
    std::shared_ptr<scale_watch> d_watch;
};

/*!
 * Makes a decoder: make_decoder(code, "scl", R"({"list_size": 8})"). An empty name gives the
 * recommended one. Throws std::invalid_argument if the name or an option does not suit the code.
 */
JSCC_API decoder::sptr make_decoder(const code::sptr& code,
                                    const std::string& name = "",
                                    const std::string& options = "{}");

//! The decoders that apply to a code, the recommended one first.
JSCC_API std::vector<std::string> decoder_names(const code& code);

//! The inverse of a source code. It reads the sign of each "LLR" as a compressed bit.
JSCC_API decoder::sptr make_decompressor(const code::sptr& code, int list_size = 32);

//! The SIMD target in use. The environment variable GR_JSCC_SIMD forces one.
JSCC_API std::string simd_target();
//! The SIMD targets that this build and this CPU both have, the best first.
JSCC_API std::vector<std::string> simd_targets();

} // namespace gr::jscc
