// SPDX-License-Identifier: GPL-3.0-or-later
// The option llr_scale, which any decoder takes.
#pragma once

#include "codes/fields.h"

#include <gnuradio/jscc/decoder.h>

namespace gr::jscc {

//! What the channel's soft values are multiplied by. Empty if each frame's factor is to be found.
using llr_scale = std::optional<double>;

//! It is recorded only if it is given, so that stored results still match a decoder without it.
llr_scale read_llr_scale(fields& options);

decoder::sptr scaled_decoder(const decoder::sptr& inner, llr_scale scale);

} // namespace gr::jscc
