// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses a message code's lengths and bit channels.
#pragma once

#include "codes/message/rung.h"
#include "models/model.h"

namespace gr::jscc {

constexpr size_t max_rungs = 48;
//! The range of Es/N0, in dB, in which the loss model was fitted.
constexpr double least_ladder_esn0 = -12, most_ladder_esn0 = 3;
constexpr size_t least_slot = 48, most_slot = size_t{ 1 } << 18;
constexpr double least_slot_esn0 = -20, most_slot_esn0 = 10;

//! The Es/N0 at which the sample's usual messages get through a slot with the wanted loss.
double needed_esn0(const model_statistics& sample, const link_goals& goals);

ladders construct(const model_statistics& sample, const link_goals& goals);

} // namespace gr::jscc
