// SPDX-License-Identifier: GPL-3.0-or-later
// What a list decoder does for a code, as data: one step for each decision.
#pragma once

#include "polar/convolution.h"

#include <vector>

namespace gr::jscc {

//! Where a step's decision comes from.
enum class action : uint8_t {
    split,  //!< every path tries both values
    fixed,  //!< step::value; channel trellis only, and 0 if that has a convolution
    recall, //!< bit step::index of the path's memory, which this clears, XOR step::value
    given,  //!< bit step::index of those that come with the frame; source trellis only
};

/*!
 * A trellis receives the decision XOR its register's output. The channel's register then takes
 * in the decision, and the source's the bit that its trellis received.
 */
struct step {
    action what = action::split;
    bool on_channel = false;
    bool on_source = false;
    bool value = false;
    //! A fixed step at the end, whose bit is 0 whatever the register holds.
    bool shortened = false;
    uint32_t index = 0;

    //! If the trellis receives a 1, a split step XORs the mask into this word of the path's
    //! memory. On a joint step that is the source trellis.
    uint32_t note_word = 0;
    uint32_t note_mask = 0;

    /*!
     * For a split step on the channel alone that decides a digit of a rank: how many higher digits
     * earlier steps have decided. Otherwise −1.
     *
     * Each path counts its leading zeros: the decided digits above its highest 1. Its prior odds
     * for 0 against 1 are schedule::odds[index + zeros − higher + 1], with that offset kept
     * within the step's odds_per_digit entries.
     */
    int32_t higher = -1;

    bool is_digit() const { return higher >= 0; }

    //! Whether the step halves, on average, the summed probability of a wrong path's children.
    bool is_constraint() const
    {
        return !shortened && (what != action::split || (on_channel && on_source) || is_digit());
    }
};

constexpr int32_t odds_per_digit = 32;

struct schedule {
    size_t channel_length = 0; //!< a power of two, or 0 for no such trellis
    size_t source_length = 0;  //!< the same
    convolution channel_pac;
    convolution source_pac;
    size_t memory_words = 0; //!< of 32 bits, for each path; they start at 0
    size_t given_count = 0;
    std::vector<float> odds;
    //! With digits: −ln of the prior probability of any one rank, by its count of leading zeros.
    std::vector<double> prior_metrics;
    std::vector<step> steps;
};

} // namespace gr::jscc
