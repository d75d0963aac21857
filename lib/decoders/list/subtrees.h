// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the runs of steps that the SIMD engine can take at once.
#pragma once

#include "decoders/list/schedule.h"

namespace gr::jscc {

//! A trellis keeps the partial sums of 2^word_level positions in one word of each lane.
constexpr unsigned word_level = 4;
constexpr size_t word_length = 1 << word_level;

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
constexpr uint16_t stage_masks[word_level] = { 0x5555, 0x3333, 0x0F0F, 0x00FF };

//! A word with its lowest 2^level bits set.
constexpr int low_bits(unsigned level) { return (1 << (1 << level)) - 1; }

} // namespace gr::jscc
