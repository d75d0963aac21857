// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/qspc_code.h"

#include <gnuradio/jscc/distributed.h>

namespace gr::jscc {

//! One source's code in time sharing: a frame of one QSPC, and then a frame of another.
class qspc_pair final : public code
{
public:
    qspc_pair(const code::sptr& first, const code::sptr& second);

    bool needs_side_information() const override;
    bool has_crc() const override { return parts[0]->has_crc() && parts[1]->has_crc(); }

    const std::vector<code::sptr> parts;

private:
    bool encode_frame(const uint8_t* bits, uint8_t* sent) const override;
};

//! The QSPCs in a frame of a QSPC, or of a pair.
std::vector<code::sptr> qspc_parts(const code::sptr& code);

class djscc_code final : public distributed_code
{
public:
    djscc_code(std::vector<code::sptr> codes, distribution model, std::vector<index_set> turns)
        : distributed_code(std::move(codes)), joint(std::move(model)), orders(std::move(turns))
    {
    }

    const distribution joint;
    //! For each part of the frame, the order in which the sources are decoded.
    const std::vector<index_set> orders;
};

} // namespace gr::jscc
