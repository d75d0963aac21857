// SPDX-License-Identifier: GPL-3.0-or-later
// Recovers the timing, carrier and levels of one transmission of any format, and so its LLRs.
#pragma once

#include "modem/channel_estimator.h"
#include "modem/detector.h"
#include "modem/front_end.h"
#include "modem/pulse.h"

namespace gr::jscc::modem {

//! Where a transmission lies in time and frequency, and how strong it is.
struct synchronisation {
    double time = 0; //!< The centre of the first symbol, in samples of the stream.
    double clock_error = 0;
    chirp carrier;   //!< Its time counts in symbols from the first.
    double esn0 = 0; //!< A ratio, not in dB.
};

struct demodulated {
    std::vector<sample> symbols; //!< The matched filter's outputs.
    channel_estimate channel;

    //! The r of bpsk.h. The LLR of symbol n is twice its real part, and positive for +1.
    sample scaled(size_t n) const { return product(symbols[n], channel.weights[n]); }
    std::vector<float> llrs() const;
};

/*!
 * Fit the preamble first, and then ever more of the transmission, up to 2.5 times as much at each
 * step: each fit then predicts the next stretch well enough for the next fit to converge.
 *
 * The format is the value `known`, as in bpsk.h. It has an entry for each symbol to be fitted.
 * A demodulator keeps nothing between calls, so one serves any number of transmissions.
 */
class demodulator
{
public:
    demodulator(size_t samples_per_symbol, const search_range& range);

    //! The time of symbol \p n, in samples.
    double time_of(const synchronisation& place, double n) const;

    //! The sample after the last that \p count symbols need, and the first that they need.
    int64_t end_of(const synchronisation& place, size_t count) const;
    int64_t start_of(const synchronisation& place) const;

    //! The matched filter's outputs for the first \p count symbols, with the carrier mixed down.
    std::vector<sample>
    symbols(const front_end& stream, const synchronisation& place, size_t count) const;

    //! Their derivatives with respect to the delay, in symbols.
    std::vector<sample>
    slopes(const front_end& stream, const synchronisation& place, size_t count) const;

    //! The detector's score for \p preamble at \p place. It sets the Es/N0 there from that.
    float acquire(const front_end& stream,
                  synchronisation& place,
                  const std::vector<float>& preamble) const;

    //! Samples the symbols and estimates the channel. It improves the carrier and the Es/N0.
    demodulated
    fit(const front_end& stream, synchronisation& place, const std::vector<float>& known);

    //! The same, and it improves the timing too, for the next fit.
    demodulated fit_with_timing(const front_end& stream,
                                synchronisation& place,
                                const std::vector<float>& known);

private:
    std::vector<sample>
    mixed(const front_end& stream, const synchronisation& place, size_t count) const;
    std::vector<sample> filter(const matched_filter& taps,
                               const std::vector<sample>& samples,
                               const synchronisation& place,
                               size_t count) const;
    demodulated
    fit(std::vector<sample> symbols, synchronisation& place, const std::vector<float>& known);

    size_t d_samples_per_symbol;
    double d_max_drift;
    matched_filter d_filter;
    //! Always the root-raised cosine's, whose curvature timing.h knows. It suits a rectangle too.
    matched_filter d_slope_filter;
    channel_estimator d_estimator;
};

} // namespace gr::jscc::modem
