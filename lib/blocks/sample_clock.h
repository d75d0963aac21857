// SPDX-License-Identifier: GPL-3.0-or-later
// Keeps a stream's time tags, and tells the time of any sample from them.
#pragma once

#include "blocks/support.h"

#include <map>
#include <optional>

namespace gr::jscc {

/*!
 * A radio's source sends rx_time, as whole seconds and their fraction, at the start and after it
 * drops samples. UHD sends rx_rate, in samples a second, with it.
 */
class sample_clock
{
public:
    using entry = std::pair<pmt::pmt_t, pmt::pmt_t>; //!< A key and its value.

    explicit sample_clock(gr::logger& log) : d_log(log) {}

    void reset();
    //! Takes the tags of some more samples. A malformed one is ignored, with a warning.
    void add(const std::vector<tag_t>& tags);
    //! No earlier sample will be asked about.
    void discard_before(int64_t sample);

    /*!
     * rx_time, moved on to \p sample. Without a rate that cannot be done, and then it gives
     * jscc_time_reference: the last rx_time's seconds and fraction, and the sample that had it.
     */
    std::optional<entry> receive_time(double sample);

    //! The tx_time nearest to \p sample, if one lies within \p reach samples. Otherwise null.
    pmt::pmt_t transmit_time(double sample, double reach) const;

private:
    using history = std::map<uint64_t, pmt::pmt_t>;

    gr::logger& d_log;
    history d_times, d_rates, d_transmit_times;
    repeated_warning d_malformed;
    bool d_asked_for_rate = false;
};

} // namespace gr::jscc
