// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/front_end.h"

#include "modem/front_end/clipping.h"
#include "modem/front_end/erasure.h"

#include <algorithm>

namespace gr::jscc::modem {
namespace {

// Powers over the blankers' reference. One sample of noise passes the first in 10^7, and the second
// in 10^5. A cell passes the third in 10^4, once the filter has left it three degrees of freedom.
constexpr float first_sample_threshold = 16;
constexpr float last_sample_threshold = 12;
constexpr float last_cell_threshold = 5;
//! A gap in a strong neighbour would be a loud click itself, so the first blanker spares whole
//! cells.
constexpr float never = std::numeric_limits<float>::max();

constexpr size_t piece_symbols = 128;

} // namespace

front_end::stages::stages(size_t samples_per_symbol, double bandwidth)
    : first_blanker(samples_per_symbol, first_sample_threshold, never),
      canceller(samples_per_symbol, bandwidth), filter(samples_per_symbol, bandwidth),
      last_blanker(samples_per_symbol, last_sample_threshold, last_cell_threshold)
{
}

void front_end::stages::measure(const std::vector<sample>& samples)
{
    measured += samples.size();
    clipped += count_clipped(samples.data(), samples.size());
    invalid += std::count_if(samples.begin(), samples.end(), is_erasure);
    for (const sample x : samples)
        energy += std::norm(or_zero(x));
}

void front_end::stages::process(std::vector<sample>& samples)
{
    first_blanker.process(samples, erased);
    canceller.process(samples);
    filter.process(samples);
    last_blanker.process(samples, erased);
    std::transform(samples.begin(), samples.end(), samples.begin(), or_zero);

    finished += samples.size();
    std::sort(erased.begin(), erased.end());
    const auto out = std::lower_bound(erased.begin(), erased.end(), finished);
    blanked += std::unique(erased.begin(), out) - erased.begin();
    erased.erase(erased.begin(), out);
}

front_end::front_end(size_t samples_per_symbol, double bandwidth)
    : d_fresh(samples_per_symbol, bandwidth), d_stages(d_fresh),
      d_piece(piece_symbols * samples_per_symbol)
{
}

void front_end::reset()
{
    d_flushed.reset();
    d_stages = d_fresh;
    d_pending.clear();
    d_clean.clear();
    d_first = d_received = 0;
}

void front_end::push(const sample* samples, size_t count)
{
    if (count == 0)
        return;
    d_clean.resize(d_stages.finished - d_first);
    d_flushed.reset();
    d_received += count;
    while (count > 0) {
        const size_t taken = std::min(count, d_piece - d_pending.size());
        d_pending.insert(d_pending.end(), samples, samples + taken);
        samples += taken;
        count -= taken;
        if (d_pending.size() == d_piece) {
            d_stages.measure(d_pending);
            d_stages.process(d_pending);
            d_clean.insert(d_clean.end(), d_pending.begin(), d_pending.end());
            d_pending.clear();
        }
    }
}

void front_end::flush()
{
    if (d_flushed)
        return;
    d_flushed = d_stages;
    d_flushed->measure(d_pending);
    std::vector<sample> piece = d_pending;
    while (ready() < d_received) {
        d_flushed->process(piece);
        d_clean.insert(d_clean.end(), piece.begin(), piece.end());
        piece.assign(d_piece, erasure);
    }
    d_clean.resize(d_received - d_first);
}

std::vector<sample> front_end::read(int64_t first, size_t count) const
{
    std::vector<sample> samples(count);
    const int64_t begin = std::max(first, d_first), end = std::min<int64_t>(first + count, ready());
    if (begin < end)
        std::copy_n(&d_clean[begin - d_first], end - begin, &samples[begin - first]);
    return samples;
}

void front_end::discard_before(int64_t first)
{
    const int64_t spent = std::min(first, d_stages.finished) - d_first;
    if (spent > int64_t(d_clean.size() / 2)) {
        d_clean.erase(d_clean.begin(), d_clean.begin() + spent);
        d_first += spent;
    }
}

band_status front_end::status() const
{
    const stages& now = d_flushed ? *d_flushed : d_stages;
    band_status status;
    status.samples = d_received;
    if (d_received > 0) {
        const double share = 1.0 / d_received;
        status.blanked = now.blanked * share;
        status.clipped = now.clipped * share;
        status.invalid = now.invalid * share;
    }
    if (const int64_t valid = now.measured - now.invalid; valid > 0)
        status.power = 10 * std::log10(now.energy / valid);
    status.spurs = now.canceller.most_spurs();
    if (status.spurs > 0) {
        status.spur_frequency = now.canceller.strongest().frequency;
        status.spur_level = 10 * std::log10(now.canceller.strongest().level);
    }
    return status;
}

} // namespace gr::jscc::modem
