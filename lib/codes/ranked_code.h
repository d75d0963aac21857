// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/channel_stage.h"
#include "codes/ranking.h"

#include <gnuradio/jscc/code.h>

namespace gr::jscc {

//! Sends a block's rank, with its high digits, which are almost always 0, on weak bit channels.
class ranked_code final : public code
{
public:
    ranked_code(size_t length,
                index_set mask,
                ranking numbers,
                std::vector<double> lengths,
                channel_stage stage)
        : code(length, stage.sent_length()), digit_count_prior(std::move(lengths)),
          channel(std::move(stage)), d_mask(std::move(mask)), d_ranking(std::move(numbers))
    {
    }

    bool has_crc() const override { return channel.check.width != 0; }

    //! P(the rank has b digits), for b from 0. None is 0.
    const std::vector<double> digit_count_prior;
    //! Its message is the digits, lowest first.
    const channel_stage channel;

    //! The block with these digits. False for the escape.
    bool block_of(const uint8_t* digits, uint8_t* bits) const;

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;

    index_set d_mask; //!< bits that are inverted before ranking
    ranking d_ranking;
};

} // namespace gr::jscc
