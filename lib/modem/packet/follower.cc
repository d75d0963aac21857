// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet/follower.h"

#include "codes/message/packet_budget.h"
#include "modem/levels.h"
#include "modem/packet/sender/jscc_packet.h"
#include "modem/timing.h"

namespace gr::jscc::modem {
namespace {

//! The trajectories are explored each time that the length has grown by the first, and at the
//! latest by the second.
constexpr double least_growth = 1.2, most_growth = 1.35;
constexpr size_t most_trajectories = 3;

//! A packet's likelihood ratio falls by e to this power once in as many packets. Then it is over.
constexpr double longest_fall = 9;
//! A candidate is noise once its strength is this far below the detector's threshold.
constexpr double doubtful_margin = 2.5;
/*!
 * Most candidates are noise, and so get little work. One that is this much over the threshold
 * counts as a packet, and a weaker one as less likely by the difference. A rung is not decoded at
 * all if that, with its own share, leaves less than e to the second power.
 */
constexpr double even_margin = 8, least_plausibility = -10;
//! The weakest signal that a follower expects, as a share of the design Es/N0.
constexpr double weakest_signal = 0.8;
//! The strongest that it assumes, as a ratio. More would make LLRs brittle, and gain nothing.
constexpr double strongest_esn0 = 8;

//! After a correction of more symbols than this, the timing is fitted again at the next look.
constexpr double small_timing_step = 0.08;

/*!
 * A steady carrier at a steady level is fitted far more exactly than a free one. So the bursts'
 * channel estimator, which follows fading, jumps and steps, only gives a second opinion: for a
 * candidate that is this much over the threshold, and misfits by so many deviations.
 */
constexpr double clear_margin = 5, misfit_alarm = 2;
constexpr double share_of_tracked = 0.3;

// In units of about 10 ns, from a profile.
constexpr double work_per_look = 3000, work_per_symbol = 10, work_per_tracked_symbol = 60;

//! A chi-squared test, in deviations, of whether the phase of \p aligned strays from 0.
double phase_misfit(const std::vector<sample>& aligned, const std::vector<float>& known)
{
    constexpr size_t parts = 16, fitted = 3;
    double sum = 0;
    for (size_t j = 0; j < parts; j++) {
        double slope = 0, variance = 1e-9;
        for (size_t i = j * aligned.size() / parts; i < (j + 1) * aligned.size() / parts; i++) {
            const float term = soft_decision(aligned[i].real(), known[i]) * aligned[i].imag();
            slope += term;
            variance += term * term;
        }
        sum += slope * slope / variance;
    }
    return (sum - (parts - fitted)) / std::sqrt(2.0 * (parts - fitted));
}

} // namespace

packet_link::packet_link(const message_code::sptr& code,
                         long samples_per_symbol,
                         const search_range& searched)
    : format(code, samples_per_symbol), range(searched.checked(format.samples_per_symbol())),
      demodulator(format.samples_per_symbol(), range.max_drift),
      design_esn0(std::pow(10, code->esn0() / 10)),
      threshold(detection_threshold(format.code().opening_pilots())),
      least_evidence(log_search_cells(format.code().opening_pilots(),
                                      range.max_frequency_offset,
                                      range.max_drift) -
                     std::log(false_packet_rate))
{
}

follower::follower(packet_link& link, const candidate& guess)
    : d_link(&link), d_place{ guess.time, 0, guess.carrier, link.design_esn0 },
      d_beam(guess.carrier, link.format.opening_length(), link.range.max_drift), d_peak(guess.score)
{
}

size_t follower::next_length() const
{
    const size_t rung = d_link->format.lengths()[d_rung];
    if (d_explored == 0)
        return std::min(d_link->format.opening_length(), rung);
    const auto latest = static_cast<size_t>(most_growth * static_cast<double>(d_explored));
    return std::min(rung, std::max(latest, d_length + 1));
}

int64_t follower::first_sample() const
{
    // Two symbols more leave room for the timing to move.
    return d_link->demodulator.start_of(d_place) -
           2 * static_cast<int64_t>(d_link->format.samples_per_symbol());
}

int64_t follower::end_sample() const { return d_link->demodulator.end_of(d_place, next_length()); }

double follower::last_symbol() const
{
    return d_link->demodulator.time_of(d_place, static_cast<double>(next_length() - 1));
}

std::vector<observation> follower::look(const front_end& stream)
{
    const std::vector<float>& known = d_link->format.known();
    d_length = next_length();
    const bool ends = d_length == d_link->format.lengths()[d_rung];
    const bool explore =
        static_cast<double>(d_length) >= least_growth * static_cast<double>(d_explored);
    d_work += work_per_look + work_per_symbol * static_cast<double>(d_length);

    std::vector<sample> r = d_link->demodulator.symbols(stream, d_place, d_length);
    const std::vector<stretch> stretches = power_stretches(r);
    const double esn0 = esn0_for_decoding();
    std::vector<sample> scales(d_length);
    for (const levels& level : levels_at(esn0, stretches))
        for (size_t i = level.begin; i < level.end; i++) {
            scales[i] = static_cast<float>(level.scale());
            r[i] *= scales[i].real();
        }
    d_beam.update(r, known, d_place.carrier, esn0, explore);
    const trajectory& best = d_beam.trajectories().front();
    std::vector<sample> aligned = derotate(r, d_place.carrier, best);
    d_place.esn0 = estimate_levels(aligned, known, { { 0, d_length } }).front().esn0();

    std::optional<demodulated> tracked;
    if (d_peak > d_link->threshold + clear_margin && d_explored != 0 &&
        (stretches.size() > 1 || phase_misfit(aligned, known) > misfit_alarm)) {
        synchronisation place = d_place;
        tracked = d_link->demodulator.fit(
            stream, place, { known.begin(), known.begin() + static_cast<long>(d_length) });
        d_work += work_per_tracked_symbol * static_cast<double>(d_length);
    }
    for (size_t i = 0; tracked && i < d_length; i++)
        aligned[i] = r[i] * std::polar(1.0F, std::arg(tracked->channel.weights[i]));
    weigh(aligned);
    if (explore)
        d_explored = d_length;
    if (!d_alive)
        return {};

    std::vector<observation> seen;
    if (ends) {
        // The Es/N0 has just been estimated anew.
        const double now = esn0_for_decoding();
        seen = observe(r, std::sqrt(now * (1 + now) / (esn0 * (1 + esn0))), tracked);
        d_alive = ++d_rung < d_link->format.lengths().size();
    }
    if (explore || d_timing_step > small_timing_step)
        fit_timing(stream, r, scales, esn0);
    d_place.carrier = best.carrier;
    return seen;
}

//! \p r is the matched filter's output times \p scales.
void follower::fit_timing(const front_end& stream,
                          const std::vector<sample>& r,
                          const std::vector<sample>& scales,
                          double esn0)
{
    std::vector<sample> slopes = d_link->demodulator.slopes(stream, d_place, d_length);
    std::transform(slopes.begin(), slopes.end(), scales.begin(), slopes.begin(), product);
    d_work += work_per_symbol * static_cast<double>(d_length);
    channel_estimate channel;
    channel.weights =
        derotate(std::vector<sample>(d_length, 1), d_place.carrier, d_beam.trajectories().front());
    channel.esn0s.assign(d_length, static_cast<float>(esn0));
    channel.esn0 = esn0;
    const timing_error error =
        estimate_timing(r, slopes, d_link->format.known(), channel, d_place.clock_error);
    d_place.time += error.delay * static_cast<double>(d_link->format.samples_per_symbol());
    d_place.clock_error += error.clock_error;
    d_timing_step = std::abs(error.delay);
}

/*!
 * A sequential test of whether the signal goes on. The strength is the log-likelihood ratio of a
 * weak signal against noise, from the pilots and from the squares of the rest, both taken as
 * normal.
 */
void follower::weigh(const std::vector<sample>& aligned)
{
    const std::vector<float>& known = d_link->format.known();
    double power = 1e-30, pilot_sum = 0, pilot_count = 0, square_sum = 0;
    for (size_t i = 0; i < aligned.size(); i++) {
        power += std::norm(aligned[i]);
        pilot_sum += known[i] * aligned[i].real();
        pilot_count += known[i] * known[i];
        square_sum += known[i] != 0 ? 0 : product(aligned[i], aligned[i]).real();
    }
    const auto count = static_cast<double>(aligned.size());
    power /= count;
    const double weak = weakest_signal * d_link->design_esn0, share = weak / (1 + weak);
    const double pilots = 2 * std::sqrt(share / power) * pilot_sum - share * pilot_count;
    d_strength = pilots + share * square_sum / power - share * share / 2 * (count - pilot_count);
    d_peak = d_explored == 0 ? d_strength : std::max(d_peak, d_strength);
    d_pilot_peak = std::max(d_pilot_peak, pilots);
    // Any BPSK signal has the squares, so the pilots must hold up by themselves as well.
    d_alive = d_strength > std::max(d_peak - longest_fall, d_link->threshold - doubtful_margin) &&
              pilots > std::max(d_pilot_peak - longest_fall, 0.0);
}

/*!
 * The pilots give the amplitude only to about 12%, and a wrong scale costs the decoder evidence.
 * It matters only near the design SNR, so an estimate near that is drawn towards it.
 */
double follower::esn0_for_decoding() const
{
    constexpr double pull = 0.6, farthest = 0.28; // in ln of the Es/N0
    const double measured = std::clamp(d_place.esn0, 1e-3, strongest_esn0);
    return measured * std::exp(std::clamp(pull * std::log(d_link->design_esn0 / measured),
                                          -farthest, farthest));
}

std::vector<observation> follower::observe(const std::vector<sample>& r,
                                           double scale,
                                           const std::optional<demodulated>& tracked)
{
    const packet_format& format = d_link->format;
    const double rung_share = format.code().rungs(transport::packets)[d_rung].share;
    const double plausibility = d_strength - d_link->threshold - even_margin;
    std::vector<observation> seen;
    const auto add = [&](const std::vector<float>& llr, double share, double opening) {
        if (opening > 0 && std::log(rung_share * share) + plausibility > least_plausibility)
            seen.push_back({ d_rung, format.deinterleave(llr, d_rung), rung_share * share,
                             d_link->least_evidence - opening, std::min(plausibility, 0.0) });
    };
    const auto evidence_of_opening = [&](const std::vector<float>& llr) {
        double sum = 0;
        for (size_t i = 0; i < format.opening_length(); i += JSCC_OPENING_SPACING)
            sum += M_LN2 - std::log1p(std::exp(std::min(-format.known()[i] * llr[i], 50.0F)));
        return sum;
    };

    for (const trajectory& path : d_beam.distinct(most_trajectories)) {
        const std::vector<sample> aligned = derotate(r, d_place.carrier, path);
        std::vector<float> llr(aligned.size());
        for (size_t i = 0; i < llr.size(); i++)
            llr[i] = static_cast<float>(2 * scale) * aligned[i].real();
        const double opening = evidence_of_opening(llr);
        d_opening_evidence = std::max(d_opening_evidence, opening);
        add(llr, std::exp(path.log_weight) * (tracked ? 1 - share_of_tracked : 1), opening);
    }
    // A free fit bends to the pilots, so it may not vouch for them itself.
    if (tracked)
        add(tracked->llrs(), share_of_tracked, d_opening_evidence);
    return seen;
}

double follower::esn0(const front_end& stream, const std::vector<float>& sent) const
{
    synchronisation place = d_place;
    return d_link->demodulator.fit(stream, place, sent).channel.esn0;
}

} // namespace gr::jscc::modem
