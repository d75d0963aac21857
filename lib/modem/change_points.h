// SPDX-License-Identifier: GPL-3.0-or-later
// Finds where a power steps, as at a long click or when a gain control acts.
#pragma once

#include <cstddef>
#include <vector>

namespace gr::jscc::modem {

//! Items from begin up to end, and their mean.
struct stretch {
    size_t begin = 0;
    size_t end = 0;
    double mean = 0;

    size_t size() const { return end - begin; }
};

/*!
 * Cuts \p powers into stretches of steady mean, by bottom-up segmentation. The power of complex
 * noise is exponential, so n items of mean m have the log-likelihood −n·ln m − n. Neighbours are
 * merged unless that would lose more of it than noise explains, so steady noise is one stretch.
 */
std::vector<stretch> steady_stretches(const std::vector<float>& powers);

} // namespace gr::jscc::modem
