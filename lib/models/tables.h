// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc {

//! The directory's offsets have 24 bits.
constexpr size_t max_model_size = size_t{ 1 } << 24;
//! A key's other 13 bits are its tag.
constexpr unsigned max_bucket_bits = 19;
constexpr size_t max_bucket_records = 64;

//! Refuses tables with which the predictor could read out of bounds or give a probability of 0.
void check_tables(const std::vector<uint8_t>& tables);

} // namespace gr::jscc
