// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/message/packet_budget.h"

#include "codes/message/odds.h"

namespace gr::jscc {

namespace {

// How `fer` is divided. These, and the losses below, were tuned with tools/measure_packets.py.
constexpr double lost_undetected = 0.25, lost_undecoded = 0.75, lost_unconvincing = 0.4;

//! In dB: what the grid of the search costs the opening, on average.
constexpr double scalloping_loss = 0.5;
//! In dB: what phase noise and a clock error cost a packet of so many symbols or more.
constexpr double tracking_loss = 0.18, tracking_symbols = 1000;
//! In dB, times the pilots' and symbols' E/N0: what estimating the carrier and the timing costs.
constexpr double estimation_loss = 10;
//! The best of the receiver's guesses at the carrier gets about this part of `undetected`.
constexpr double share_of_carrier = 0.7;

//! The receiver's estimates of the levels need this many, however strong they are.
constexpr size_t least_opening_pilots = 32;

double ratio_of(double decibels) { return std::pow(10, decibels / 10); }

} // namespace

double detection_threshold(size_t opening_pilots)
{
    return 9.2 + 3 * std::max(std::log(static_cast<double>(opening_pilots) / 120), 0.0);
}

double log_search_cells(size_t opening_pilots, double max_frequency_offset, double max_drift)
{
    // Two times for each symbol, and eight phases. Over the opening, which has a coded symbol for
    // each pilot, the frequencies differ by half a cycle and the drifts by a cycle.
    const double length = 2 * static_cast<double>(opening_pilots);
    const double frequencies = std::max(4 * max_frequency_offset * length, 1.0);
    const double drifts = std::max(max_drift * length * length, 1.0);
    return std::log(2 * 8 * frequencies * drifts);
}

size_t design_opening_pilots(const link_goals& goals)
{
    // The correlation's magnitude is nearly normal, with the variance 1/2. The noise's power is
    // estimated from the same pilots, which raises the threshold and widens the spread.
    const double deviations = normal_quantile(lost_undetected * goals.fer);
    return least_length(least_opening_pilots, [&](size_t count) {
        const auto pilots = static_cast<double>(count);
        const double power = (pilots - 1) * std::expm1(detection_threshold(count) / (pilots - 1));
        const double spread = std::sqrt(0.5 + power / (4 * pilots));
        return std::sqrt(pilots * ratio_of(goals.esn0 - scalloping_loss) + 0.5) >=
               std::sqrt(power) + deviations * spread;
    });
}

size_t
design_packet_length(const link_goals& goals, size_t opening_pilots, double bits, double share)
{
    const auto pilots = static_cast<double>(opening_pilots);
    const double convincing = bits * M_LN2 + log_search_cells(opening_pilots) -
                              std::log(false_packet_rate * share * share_alone * share_of_carrier);
    // The coded symbols must fill the gaps between the opening pilots.
    return least_length(opening_pilots, [&](size_t length) {
        const double symbols = pilots + static_cast<double>(length);
        const double loss = tracking_loss * std::min(symbols / tracking_symbols, 1.0) +
                            estimation_loss / (symbols * ratio_of(goals.esn0));
        const loss_model model(goals.esn0 - loss, goals.undetected);
        return model.loss(bits, length, share * share_of_carrier) <=
                   aimed_loss(lost_undecoded * goals.fer, bits) &&
               model.symbol().shortfall(symbols, convincing) <= lost_unconvincing * goals.fer;
    });
}

} // namespace gr::jscc
