// SPDX-License-Identifier: GPL-3.0-or-later
// List decoding of one rung of a message code, down to the number that it carries.
#pragma once

#include "codes/message/rung.h"
#include "decoders/schemes/channel_scheme.h"

namespace gr::jscc {

//! What a number must achieve to be accepted.
struct acceptance {
    double error_odds;     //!< at most, that another number was sent
    double least_evidence; //!< ln of its probability over that of noise, its prior included
    size_t zero_digits;    //!< so many of its lowest digits are known to be 0
    //! Whether these digits, which end with the top one, stand for a message.
    std::function<bool(const uint8_t* digits, size_t count)> is_message;
};

struct rung_outcome {
    bool accepted = false;
    bit_vector digits; //!< if accepted; they end with the top one
    double evidence = 0;
    //! If not: the evidence that the dropped paths may hold, which a longer list could find.
    double prospect = 0;
};

//! Immutable. The engines, which hold the state, belong to the caller.
class rung_decoder
{
public:
    explicit rung_decoder(const rung& code);

    const schedule& plan() const { return d_scheme.plan; }

    /*!
     * Spreads a frame's LLRs over the mother code, in \p space if need be. A repeated bit gets the
     * sum of its two, and the copies' own LLRs follow the mother code's, for judge().
     */
    trellis_inputs load(const float* llr, std::vector<float>& space) const;

    //! Judges frame \p k of an engine's last run, whose inputs were \p input.
    rung_outcome judge(const list_engine& engine,
                       size_t k,
                       const trellis_inputs& input,
                       const acceptance& rule) const;

private:
    double agreement(const float* llr) const;
    double channel_evidence(const list_engine& engine, size_t path, const float* llr) const;

    const rung& d_rung;
    channel_scheme d_scheme;
    //! The digits that are below every number's top one. The engine gives them no prior.
    size_t d_fair_digits;
};

} // namespace gr::jscc
