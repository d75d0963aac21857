// SPDX-License-Identifier: GPL-3.0-or-later
// How many digits future messages will have. It shapes the ladder and the decoder's prior.
#pragma once

#include "codes/message/rung.h"
#include "models/model.h"

namespace gr::jscc {

//! The most digits that a message of so many bytes can have, those of its kind included.
size_t most_digits_of(size_t max_length);

//! P(a message has b digits), for b from 0 to \p most. None is 0.
std::vector<double> expected_digit_counts(const model_statistics& sample, size_t most);

//! The digits that 99 messages of the sample in 100 fit in. \p most if there is no sample.
size_t usual_digits(const model_statistics& sample, size_t most);

//! The prior on a rung of a ladder that covers so many digit counts.
std::vector<double> rung_prior(size_t span);

//! Sets each rung's least_digits, prior and share, which no file stores.
void assign_priors(std::vector<rung>& rungs,
                   const model_statistics& sample,
                   const link_goals& goals);

} // namespace gr::jscc
