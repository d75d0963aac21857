// SPDX-License-Identifier: GPL-3.0-or-later
// A message code, as decoders and modems see it.
#pragma once

#include "codes/message/rung.h"
#include "codes/message/sender/jscc_code.h"
#include "models/model.h"

#include <gnuradio/jscc/message_code.h>

#include <array>

namespace gr::jscc {

//! A message is too long for a code, as bytes or once it is compressed.
struct JSCC_API unfit_message : std::invalid_argument {
    using std::invalid_argument::invalid_argument;
};

//! A message that is ready for the channel.
struct coded_message {
    jscc_plan plan;
    std::vector<uint32_t> word; //!< the mother codeword, packed
};

//! The only kind of message_code. A code with one slot is a ladder of one rung.
class JSCC_API ladder_code final : public message_code
{
public:
    using sptr = std::shared_ptr<const ladder_code>;

    ladder_code(context_model::sptr model,
                const link_goals& goals,
                ladders steps,
                std::string parameters,
                std::string fingerprint);

    //! Any message code as this class. Refuses null.
    static sptr from(const message_code::sptr& code);

    const context_model& coder() const { return *d_model; }
    const link_goals& goals() const { return d_goals; }
    const std::vector<rung>& rungs(transport use) const
    {
        return use == transport::bits ? d_ladders.bits : d_ladders.packets;
    }
    size_t opening_pilots() const { return d_ladders.opening_pilots; }
    //! The same code for the sending half in C.
    const jscc_code& sender(transport use) const { return d_senders[static_cast<size_t>(use)]; }

    //! The rung with this channel length. Refuses any other, under the name \p name.
    size_t rung_of(const std::string& name, size_t channel_length) const;
    coded_message
    prepare(transport use, const bytes& message, bool key, const bytes* reference) const;

    message_model::sptr model() const override;
    std::vector<size_t> channel_lengths() const override;
    size_t max_length() const override { return d_goals.max_length; }
    double esn0() const override { return d_goals.esn0; }
    const std::string& fingerprint() const override { return d_fingerprint; }
    const std::string& parameters() const override { return d_parameters; }
    std::string to_json() const override;
    bytes encode(const bytes& message, bool key, const bytes* reference) const override;

private:
    context_model::sptr d_model;
    link_goals d_goals;
    ladders d_ladders;
    std::string d_parameters;
    std::string d_fingerprint;
    std::array<std::vector<jscc_rung>, 2> d_sender_rungs;
    std::array<jscc_code, 2> d_senders{};
};

} // namespace gr::jscc
