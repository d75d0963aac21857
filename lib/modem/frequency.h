// SPDX-License-Identifier: GPL-3.0-or-later
// Follows a frequency that drifts, and that jumps when a radio is retuned.
#pragma once

#include "modem/chirp_fit.h"

#include <gnuradio/fft/fft.h>

namespace gr::jscc::modem {

struct frequency_track {
    //! The carrier from one jump to the next. A steady one has a single leg, unless it is long.
    std::vector<chirp_fit> legs;
    //! One chirp for all of it. Where the legs agree on a drift, it has that drift.
    chirp trend;
    //! One chirp through the middle of a carrier that fading has spread.
    chirp centre_line;

    //! For each symbol, what takes out the legs' chirps and phases.
    std::vector<sample> rotations(size_t symbols) const;
};

/*!
 * Track-before-detect. Each block of about 256 symbols gives the likelihood of every frequency
 * within ±0.06, and the Viterbi algorithm finds the best path through the blocks. That needs no
 * steady phase, so it also works under fading. The path is then cut at its jumps, and each leg is
 * fitted with a steady phase, which is far more exact. A leg is cut again if that fits much better.
 */
class frequency_tracker
{
public:
    frequency_tracker();

    //! \p r and \p known are as in bpsk.h. \p limits bind only what is too short to show its drift.
    frequency_track track(const std::vector<sample>& r,
                          const std::vector<float>& known,
                          const drift_limits& limits);

private:
    std::vector<float> block_scores(const phase_evidence* cells, size_t count);

    fft::fft_complex_fwd d_fft;
};

} // namespace gr::jscc::modem
