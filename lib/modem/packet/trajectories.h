// SPDX-License-Identifier: GPL-3.0-or-later
// Follows the carrier of a packet whose length is not yet known.
#pragma once

#include "modem/sample.h"

namespace gr::jscc::modem {

//! A carrier's phase over time, in symbols from the packet's first.
struct trajectory {
    double phase = 0; //!< In cycles, at time 0.
    chirp carrier;
    bool steady = false;   //!< Its drift is held at 0.
    double log_weight = 0; //!< ln of its probability, among the others.

    double cycles_at(double time) const { return phase + carrier.cycles_at(time); }
};

/*!
 * The likeliest few trajectories: a beam search for the maxima of the likelihood.
 *
 * The phase_evidence of a few segments holds all that matters (see bpsk.h).
 *
 * A weak packet has several maxima. As it grows, each is refined by Fisher scoring, and new ones
 * are sought where the symbols so far leave the phase least certain. Half the prior is on no drift
 * at all, so that steady packets do not pay for the search over drift.
 *
 * No step depends on an unknown symbol's sign. The decoder's odds therefore stay true.
 */
class trajectory_beam
{
public:
    //! \p found is the detector's guess from the first \p length symbols.
    trajectory_beam(const chirp& found, size_t length, double max_drift);

    //! The likeliest first.
    const std::vector<trajectory>& trajectories() const { return d_beam; }

    /*!
     * Takes in all the symbols so far, as the \p r of bpsk.h for this \p esn0. The chirp \p removed
     * has been mixed down, and the phase that this left is arbitrary.
     * With \p explore it also looks for new maxima, which is needed each time they grow by a fifth.
     */
    void update(const std::vector<sample>& r,
                const std::vector<float>& known,
                const chirp& removed,
                double esn0,
                bool explore);

    //! The likeliest ones that differ enough to decode, each with the weight of those like it.
    std::vector<trajectory> distinct(size_t most) const;

private:
    double d_max_drift;
    std::vector<trajectory> d_beam;
    size_t d_length;       //!< At the last update.
    size_t d_explored = 0; //!< The length at the last one that explored.
};

//! Turns \p symbols, from which \p removed has been mixed down, onto the real axis.
std::vector<sample>
derotate(std::vector<sample> symbols, const chirp& removed, const trajectory& path);

} // namespace gr::jscc::modem
