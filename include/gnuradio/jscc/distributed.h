// SPDX-License-Identifier: GPL-3.0-or-later
// Correlated sources with an encoder and a channel each, and one joint decoder.
#pragma once

#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

/*!
 * A code of the family "djscc", from make_code(), preset() or a code file.
 *
 * source_length() is that of each source, and channel_length() the sum over all channels. Each
 * source encodes with its member of codes().
 */
class JSCC_API distributed_code : public code
{
public:
    //! An ordinary code for each source.
    const std::vector<code::sptr>& codes() const { return d_codes; }

    size_t source_count() const final { return d_codes.size(); }
    bool has_crc() const final;

protected:
    explicit distributed_code(std::vector<code::sptr> codes);

private:
    std::vector<code::sptr> d_codes;
};

//! What make_decoder() gives for a distributed code. It decodes with decode_sources().
class JSCC_API distributed_decoder : public decoder
{
public:
    using sptr = std::shared_ptr<distributed_decoder>;

    //! The same decoder under this type. Throws if it is null, or not that of a distributed code.
    static sptr from(const decoder::sptr& decoder);

    //! The code of each source.
    const std::vector<jscc::code::sptr>& codes() const;

    bool accepts_side() const final { return false; }

    /*!
     * Decodes whole frames of all sources. Each array has a pointer for each source.
     *
     * \param llr     frames × codes()[i]->channel_length() channel LLRs
     * \param bits    receives frames × source_length bits
     * \param reports receives one report for each frame
     */
    virtual void decode_sources(const float* const* llr,
                                size_t frames,
                                uint8_t* const* bits,
                                frame_report* const* reports) const = 0;

protected:
    using decoder::decoder;
};

} // namespace gr::jscc
