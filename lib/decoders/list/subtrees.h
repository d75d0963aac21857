// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the runs of steps that the SIMD engine can take at once.
#pragma once

#include "decoders/list/schedule.h"

namespace gr::jscc {

//! A trellis keeps the partial sums of 2^word_level positions in one word of each lane.
constexpr unsigned word_level = 5;

//! The largest subtree that starts at a step and holds only steps like it, within one word.
struct subtree {
    unsigned level = 0;
    uint32_t sums = 0;      //!< for fixed steps: the transform of their values
    int32_t higher = -1;    //!< for split steps: the least step::higher of any digit among them
    bool has_notes = false; //!< for split steps: whether any writes to the memory
};

//! One for each step.
std::vector<subtree> find_subtrees(const schedule& plan);

//! For each narrow stage of the transform within a word, the bits that it changes.
constexpr uint32_t stage_masks[word_level] = { 0x55555555, 0x33333333, 0x0F0F0F0F, 0x00FF00FF,
                                               0x0000FFFF };

//! A word with its lowest 2^level bits set.
constexpr uint32_t low_bits(unsigned level) { return (uint64_t{ 1 } << (1U << level)) - 1; }

} // namespace gr::jscc
