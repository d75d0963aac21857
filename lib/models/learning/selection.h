// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::jscc::learning {

/*!
 * Drops terms from a fitted sum, as the "optimal brain surgeon" does, and returns a mask of the
 * rest. \p curvature is the loss's Hessian in the scales of the \p terms terms, which are now 1.
 *
 * It drops the term that the others can best make up for, while that costs less than \p price or
 * over \p most are left. Those in \p vital stay.
 */
uint32_t select_terms(
    std::vector<double> curvature, size_t terms, uint32_t vital, size_t most, double price);

} // namespace gr::jscc::learning
