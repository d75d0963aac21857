// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses index sets from the qualities of the bit channels.
#pragma once

#include "polar/polarize.h"
#include "polar/transform.h"

#include <optional>

namespace gr::jscc {

using bit_channels = std::vector<bit_channel>;

//! Every index, from the most reliable to the least.
index_set by_reliability(const bit_channels& channels);

//! The Reed-Muller rate profile: every index by falling row weight, then by reliability.
index_set by_row_weight(const bit_channels& channels);

//! The union bound on the SC error rate when the first \p count indices of \p order are decided.
double error_bound(const bit_channels& channels, const index_set& order, size_t count);

//! How many of \p length rows have at least this weight.
size_t rows_of_weight(size_t length, size_t weight);

/*!
 * The least row weight to admit among the \p low_count low-entropy bits of a source code.
 *
 * Two source blocks that differ by such a row compress alike, so light rows leave an error floor
 * that no list removes. Heavy rows are less reliable, and so need a longer list.
 */
size_t choose_row_weight(const bit_channels& source, size_t low_count);

//! All but the \p low_count most reliable rows of at least that weight, in rising order.
index_set high_entropy_set(const bit_channels& source, size_t low_count, size_t min_row_weight);

struct joint_sets {
    index_set high_entropy;
    index_set information;
};

/*!
 * Pairs source and channel indices in order, so that the summed genie-aided error of the joint
 * and low-entropy steps is least. Without \p pair_count it also chooses the number of pairs.
 * Time and memory grow as the product of the lengths.
 */
joint_sets choose_jointly(const bit_channels& source,
                          const bit_channels& channel,
                          size_t min_row_weight,
                          std::optional<size_t> pair_count);

} // namespace gr::jscc
