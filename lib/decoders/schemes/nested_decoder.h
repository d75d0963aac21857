// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/list/list_decoder.h"
#include "decoders/schemes/joint_scheme.h"

namespace gr::jscc {

/*!
 * The PAC paper's decoder. A channel list, with a source list inside each path, proposes
 * compressed words. The first that passes the channel CRC and decompresses to a block that passes
 * the source CRC is the answer.
 */
class JSCC_API nested_decoder final : public decoder
{
public:
    struct proposal {
        bit_vector compressed;
        bool passed;           //!< the channel CRC
        double metric;         //!< the channel's, plus −ln P(the high-entropy bits)
        double channel_metric; //!< −ln P(codeword | LLRs)
    };

    nested_decoder(const code::sptr& code, search_options outer, size_t inner, size_t last);
    ~nested_decoder() override;

    bool accepts_side() const override { return true; }
    size_t workspace_bytes() const override;

    //! The channel list of one frame, the best first. See list_engine for the metric of the rest.
    std::vector<proposal>
    propose(const float* llr, const float* side, double* dropped_metric = nullptr) const;

private:
    void decode_frames(const float* llr,
                       const float* side,
                       size_t frames,
                       uint8_t* bits,
                       frame_report* reports,
                       float* soft) const override;
    frame_report decode_frame(const float* llr, const float* side, uint8_t* bits) const;

    joint_scheme d_scheme;
    list_shape d_shape;
    engine_factory d_engine;
    list_search d_final;
    workspace_pool<list_engine> d_pool;
};

} // namespace gr::jscc
