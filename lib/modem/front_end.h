// SPDX-License-Identifier: GPL-3.0-or-later
// What every receiver puts first: it cleans the stream of samples, and holds it.
#pragma once

#include "modem/front_end/blanker.h"
#include "modem/front_end/channel_filter.h"
#include "modem/front_end/spur_canceller.h"

#include <gnuradio/jscc/band_status.h>

#include <optional>

namespace gr::jscc::modem {

/*!
 * Removes spurs, clicks, neighbours, and samples that are not numbers. A wanted signal of any
 * strength passes unchanged, if it lasts over blanker::longest_click symbols. Each sample keeps its
 * number, counted from 0, and its scale. What is erased becomes 0.
 *
 * Levels are not evened out, since only a demodulator can tell more noise from more gain: see
 * levels.h. The output does not depend on how the stream is cut into pieces.
 */
class front_end
{
public:
    //! Wanted signals lie within ±\p bandwidth, in symbol rates.
    front_end(size_t samples_per_symbol, double bandwidth);

    //! Forgets the stream so far.
    void reset();

    void push(const sample* samples, size_t count);

    /*!
     * For a stream that pauses or ends: makes all the samples ready, as if no more would come. The
     * next push() takes that back, and the last of them become ready again later.
     */
    void flush();

    //! The samples so far, and how many of them can be read. That lags by up to 1300 symbols.
    int64_t received() const { return d_received; }
    int64_t ready() const { return d_first + d_clean.size(); }

    //! Samples that lie before the stream, are discarded or are not ready read as 0.
    std::vector<sample> read(int64_t first, size_t count) const;

    //! Frees the samples before \p first. Until then they are all kept.
    void discard_before(int64_t first);

    band_status status() const;

private:
    /*!
     * Loud clicks go first, since the other stages would spread them. Those that a spur or a
     * neighbour hid go last, with the gaps that the first blanker left in that spur or neighbour.
     */
    struct stages {
        stages(size_t samples_per_symbol, double bandwidth);
        void measure(const std::vector<sample>& samples);
        void process(std::vector<sample>& samples);

        blanker first_blanker;
        spur_canceller canceller;
        channel_filter filter;
        blanker last_blanker;
        int64_t finished = 0;        //!< Samples that have come out.
        std::vector<int64_t> erased; //!< By either blanker, of those that have not.
        uint64_t measured = 0, blanked = 0, clipped = 0, invalid = 0;
        double energy = 0;
    };

    const stages d_fresh;
    stages d_stages;
    std::optional<stages> d_flushed; //!< A copy that has run on to the end.
    const size_t d_piece;            //!< The stages are given so many samples at a time.
    std::vector<sample> d_pending;   //!< Less than a piece.
    std::vector<sample> d_clean;
    int64_t d_first = 0; //!< The number of d_clean[0].
    int64_t d_received = 0;
};

} // namespace gr::jscc::modem
