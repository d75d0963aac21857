// SPDX-License-Identifier: GPL-3.0-or-later
// What a packet's receiver demands, and so what the construction must give a packet.
#pragma once

#include "codes/message/loss.h"

namespace gr::jscc {

/*!
 * The least power of the opening pilots' correlation, over the noise's, that makes a candidate.
 * Noise passes with probability e^−threshold in each cell of the search. Long openings have many
 * more cells, so theirs is higher.
 */
double detection_threshold(size_t opening_pilots);

//! The share of the symbols of noise at which a false packet may start.
constexpr double false_packet_rate = 1e-9;

//! ln of the cells, for each symbol, in a search over time, frequency, drift and phase.
double
log_search_cells(size_t opening_pilots, double max_frequency_offset = 0.1, double max_drift = 1e-5);

size_t design_opening_pilots(const link_goals& goals);

//! The coded symbols of a packet with a message of so many bits, on a rung with this share.
size_t
design_packet_length(const link_goals& goals, size_t opening_pilots, double bits, double share);

} // namespace gr::jscc
