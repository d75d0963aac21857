// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_clock.h"

#include <cmath>
#include <utility>

namespace gr::jscc {
namespace {

const pmt::pmt_t rx_time = pmt::intern("rx_time");
const pmt::pmt_t rx_rate = pmt::intern("rx_rate");
const pmt::pmt_t time_reference = pmt::intern("jscc_time_reference");

//! NaN for what is no real number.
double real(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return double(pmt::to_uint64(value));
    return pmt::is_real(value) || pmt::is_integer(value) ? pmt::to_double(value) : NAN;
}

//! A time as a tuple, which sources send, or a pair, which gr-pdu also takes. Otherwise null.
pmt::pmt_t as_time(pmt::pmt_t value)
{
    if (pmt::is_pair(value))
        value = pmt::make_tuple(pmt::car(value), pmt::cdr(value));
    const bool is_time = pmt::is_tuple(value) && pmt::length(value) == 2 &&
                         is_whole_number(pmt::tuple_ref(value, 0)) &&
                         real(pmt::tuple_ref(value, 1)) >= 0 &&
                         real(pmt::tuple_ref(value, 1)) < 1e12;
    return is_time ? value : nullptr;
}

//! The last entry at or before \p sample, or the end.
template <typename History>
auto in_force(History& entries, double sample)
{
    const auto later = entries.upper_bound(uint64_t(std::max(sample, 0.0)));
    return later == entries.begin() ? entries.end() : std::prev(later);
}

} // namespace

void sample_clock::reset()
{
    for (history* entries : { &d_times, &d_rates, &d_transmit_times })
        entries->clear();
}

void sample_clock::add(const std::vector<tag_t>& tags)
{
    for (const tag_t& tag : tags) {
        const auto complain = [&](const char* allowed) {
            d_malformed(d_log, concat("ignored a tag: ", tag.key, " is ", tag.value,
                                      ", but must be ", allowed));
        };
        if (pmt::eq(tag.key, keys::tx_time)) {
            d_transmit_times[tag.offset] = tag.value;
        } else if (pmt::eq(tag.key, rx_time)) {
            // The time before it no longer holds either.
            if (!(d_times[tag.offset] = as_time(tag.value)))
                complain("a tuple of whole seconds and their fraction");
        } else if (pmt::eq(tag.key, rx_rate)) {
            const bool is_rate = real(tag.value) >= 1 && std::isfinite(real(tag.value));
            if (!(d_rates[tag.offset] = is_rate ? tag.value : nullptr))
                complain("the samples in a second");
        }
    }
}

void sample_clock::discard_before(int64_t sample)
{
    for (history* entries : { &d_times, &d_rates, &d_transmit_times })
        if (const auto last = in_force(*entries, double(sample)); last != entries->end())
            entries->erase(entries->begin(), last);
}

std::optional<sample_clock::entry> sample_clock::receive_time(double sample)
{
    const auto time = in_force(d_times, sample);
    if (time == d_times.end() || !time->second)
        return {};
    const uint64_t seconds = pmt::to_uint64(pmt::tuple_ref(time->second, 0));
    const double fraction = real(pmt::tuple_ref(time->second, 1));

    const auto rate = in_force(d_rates, sample);
    if (rate == d_rates.end() || !rate->second) {
        if (!std::exchange(d_asked_for_rate, true))
            d_log.warn("the stream has rx_time but no rx_rate tag, so jscc_time_reference stands "
                       "in for the time of what is received");
        return entry{ time_reference,
                      pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction),
                                      pmt::from_uint64(time->first)) };
    }
    const double later = fraction + (sample - time->first) / real(rate->second);
    const double whole = std::floor(later);
    return entry{ rx_time, pmt::make_tuple(pmt::from_uint64(seconds + int64_t(whole)),
                                           pmt::from_double(later - whole)) };
}

pmt::pmt_t sample_clock::transmit_time(double sample, double reach) const
{
    pmt::pmt_t nearest;
    for (auto it = d_transmit_times.lower_bound(uint64_t(std::max(sample - reach, 0.0)));
         it != d_transmit_times.end() && it->first <= sample + reach; ++it) {
        reach = std::abs(it->first - sample);
        nearest = it->second;
    }
    return nearest;
}

} // namespace gr::jscc
