// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decoders/list/engine.h"
#include "polar/kernel.h"

namespace gr::jscc {

/*!
 * A scalar engine for a channel trellis alone, with a general kernel and no convolution. The
 * length is a power of the kernel's size. The kernel must outlive the engine.
 */
engine_factory kernel_engine(const kernel& f, const schedule& plan, list_shape shape);

} // namespace gr::jscc
