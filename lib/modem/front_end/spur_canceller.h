// SPDX-License-Identifier: GPL-3.0-or-later
// Takes carriers and other narrow-band interference out of a stream, a DC offset among them.
#pragma once

#include "modem/front_end/spur_finder.h"

#include <array>
#include <memory>

namespace gr::jscc::modem {

//! Subtracts what a spur_finder finds in frames that overlap by half. Without spurs it changes
//! nothing.
class spur_canceller
{
public:
    spur_canceller(size_t samples_per_symbol, double bandwidth);

    //! Replaces \p samples with the output that they complete. Erasures stay erasures.
    void process(std::vector<sample>& samples);

    //! The most spurs at one time, and the strongest. One counts if it lasts for two whole frames.
    size_t most_spurs() const { return d_most; }
    const spur& strongest() const { return d_strongest; }

private:
    void subtract(sample* samples, size_t count) const;
    void record(std::vector<spur> found);

    size_t d_samples_per_symbol;
    std::shared_ptr<spur_finder> d_finder; //!< It keeps nothing between frames, so copies share it.
    std::vector<sample> d_held;            //!< From the start of the next frame.
    std::vector<sample> d_interference;    //!< Over that frame.
    bool d_started = false;
    std::array<std::vector<spur>, 2> d_earlier; //!< In the last frame, and in the one before.
    size_t d_most = 0;
    spur d_strongest{ 0, 0 };
};

} // namespace gr::jscc::modem
