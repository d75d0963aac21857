// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fields.h"
#include "polar/selection.h"

namespace gr::jscc {

//! The range of design_esn0, in dB.
constexpr double least_esn0 = -60, most_esn0 = 60;

//! The Es/N0 at which a rate is the cutoff rate. List decoders work near it.
double cutoff_esn0(double rate);

//! Refuses a set that uses one of the first \p punctured bit channels.
void refuse_punctured(const std::string& name, const index_set& set, size_t punctured);

/*!
 * The polar or PAC channel code that the families share: CRC, rate profile, convolution,
 * transform, and puncturing or shortening.
 */
struct channel_stage {
    size_t length = 0;    //!< of the mother code
    size_t punctured = 0; //!< the first codeword bits, which are not sent
    size_t shortened = 0; //!< the last codeword bits, which are 0 and not sent
    index_set positions;  //!< where each bit of the message goes, then each bit of its CRC
    crc check;
    convolution pac;
    bool systematic = false;

    size_t sent_length() const { return length - punctured - shortened; }
    size_t message_length() const { return positions.size() - check.width; }

    //! Leaves all but \p sent bits of the mother code out, by puncturing or else by shortening.
    void match_rate(size_t sent, bool puncture)
    {
        punctured = puncture ? length - sent : 0;
        shortened = length - sent - punctured;
    }

    void encode(const uint8_t* message, uint8_t* sent) const;

    /*!
     * Reads the message and its CRC out of \p word, which it overwrites: the mother codeword if the
     * code is systematic, and otherwise its transform.
     */
    void extract(uint8_t* word, uint8_t* message_and_crc) const;
};

//! All but the shortened bit channels, by Gaussian approximation at an Es/N0 in dB.
bit_channels gaussian_bit_channels(const channel_stage& stage, double esn0);

//! Reads the keywords that say how a channel stage is constructed, and constructs it.
class channel_design
{
public:
    /*!
     * Sets the lengths of \p stage. \p load is about how many bits it must carry.
     * \p set_name is the keyword of the explicit set, and \p extra a construction of the caller's.
     */
    channel_design(fields& in,
                   channel_stage& stage,
                   size_t sent_length,
                   size_t load,
                   std::string set_name,
                   const std::string& extra = "");

    const std::string& construction() const { return d_construction; }
    //! Whether the set is neither given nor stored.
    bool must_construct() const { return !d_in.stored() && !d_in.has(d_set_name); }
    //! The bit channels that can carry a bit: all but the shortened ones.
    bit_channels qualities() const;
    //! The best \p count of them, from the best down.
    index_set best(size_t count) const;
    //! Reads the set, which must have \p count members, into the stage.
    void read_positions(size_t count, bool sort = true) const;

private:
    fields& d_in;
    channel_stage& d_stage;
    std::string d_set_name;
    std::string d_construction;
    double d_esn0;
};

//! Reads the name of a construction. It is "given" exactly if the user gave the set.
std::string read_construction(fields& in,
                              const std::string& name,
                              const std::string& set_name,
                              std::vector<std::string> allowed);

} // namespace gr::jscc
