// SPDX-License-Identifier: GPL-3.0-or-later
// Tells whether a converter was overdriven, whatever its full scale.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

/*!
 * How many of some hundreds of samples have their real or imaginary part at a rail.
 *
 * Noise reaches its extreme value once, and a clipped signal again and again. So does noise that
 * spans few steps of a converter, but that has no values just short of the extreme.
 */
size_t count_clipped(const sample* samples, size_t count);

} // namespace gr::jscc::modem
