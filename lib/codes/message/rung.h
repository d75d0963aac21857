// SPDX-License-Identifier: GPL-3.0-or-later
// One channel length of a message code.
#pragma once

#include "codes/channel_stage.h"

#include <cmath>

namespace gr::jscc {

//! A PAC code for the numbers that have from least_digits to most_digits() binary digits.
struct rung {
    //! Its message is the digits, lowest first.
    channel_stage channel;
    //! The codeword's last so many bits are sent twice: once before the whole of it.
    size_t repeated = 0;
    size_t least_digits = 0;
    //! P(the number has b digits), for b from least_digits on. None is 0.
    std::vector<double> digit_count_prior;
    //! The share of all messages that is expected on this rung.
    double share = 1;

    size_t most_digits() const { return channel.message_length(); }
    size_t channel_length() const { return repeated + channel.sent_length(); }
    //! Takes the longest mother code that \p sent bits hold, and fills the rest by repetition.
    void repeat_to(size_t sent)
    {
        channel.length = ceil_power_of_two(sent + 1) / 2;
        channel.punctured = channel.shortened = 0;
        repeated = sent - channel.length;
    }
    //! ln of the prior probability of any one number with so many digits.
    double log_prior(size_t digits) const
    {
        const size_t free_digits = digits == 0 ? 0 : digits - 1; // the top one is always 1
        return std::log(digit_count_prior[digits - least_digits]) -
               static_cast<double>(free_digits) * M_LN2;
    }
};

//! What the user asked for.
struct link_goals {
    double esn0 = 0; //!< in dB
    double fer = 0;
    double undetected = 0;
    size_t max_length = 0;
    size_t slot = 0; //!< the one channel length, or 0 for a ladder of them
};

/*!
 * What the construction made of that. A packet's receiver must also find its length and its
 * carrier, so each rung has a slightly longer twin for packets, with the same digits.
 */
struct ladders {
    std::vector<rung> bits, packets;
    size_t opening_pilots = 0; //!< of a packet
};

enum class transport : uint8_t { bits, packets };

} // namespace gr::jscc
