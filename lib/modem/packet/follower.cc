// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet/follower.h"

#include "codes/message/packet_budget.h"
#include "modem/levels.h"
#include "modem/timing.h"

namespace gr::jscc::modem {
namespace {

//! The trajectories are explored each time that the length has grown by the first, and at the
//! latest by the second.
constexpr double least_growth = 1.2, most_growth = 1.35;
constexpr size_t most_trajectories = 3;

//! A packet's likelihood ratio falls by e to this power once in as many packets. Then it is over.
// Phase noise costs a stronger one more, so that may also lose a share of what it had gained.
constexpr double longest_fall = 9, falling_share = 0.25, most_gain = 50;
//! Each look fits the channel anew, which alone moves a long packet's strength by up to 2%.
constexpr double refitting_share = 0.04;
/*!
 * A candidate is noise once its strength is so far below the detector's threshold. The search over
 * trajectories keeps that of noise from falling, so this level rises by a share of what a weak
 * packet would have gained since its opening, up to a limit.
 */
constexpr double doubtful_margin = 2.5, rising_share = 0.8, most_rise = 20;
//! A rung is decoded only this far over the threshold, or further if it is seldom used.
constexpr double decoding_margin = 2;
/*!
 * Most candidates are noise, and so get little work. One is as likely a packet as not if its
 * strength is over the threshold by the first, and its pilots' by the second. Its odds count up to
 * e to the third.
 */
constexpr double even_margin = 8, even_pilot_margin = 5, most_plausibility = 4;
//! The weakest signal that a follower expects, as a share of the design Es/N0.
constexpr double weakest_signal = 0.8;
//! The strongest that it assumes, as a ratio. More would make LLRs brittle, and gain nothing.
constexpr double strongest_esn0 = 8;

//! After a correction of more symbols than this, the timing is fitted again at the next look.
constexpr double small_timing_step = 0.08;

/*!
 * A steady carrier at a steady level is fitted far more exactly than a free one. So the bursts'
 * channel estimator, which follows fading, jumps and steps, only gives a second opinion: for a
 * candidate that is this much over the threshold, and weakens, or misfits by so many deviations.
 */
constexpr double clear_margin = 5, misfit_alarm = 2;
constexpr double share_of_tracked = 0.3;

// In units of about 6 ns, from a profile.
constexpr double work_per_look = 3000, work_per_symbol = 10, work_per_tracked_symbol = 60;

//! Of a symbol's power.
double signal_share(double esn0) { return esn0 / (1 + esn0); }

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

/*!
 * ln of the pilots' likelihood ratio against noise, at its highest from the opening on. By Ville's
 * inequality, noise reaches a level anywhere no more often than Markov's allows for one place.
 */
double evidence_of_pilots(const std::vector<float>& llr, const packet_format& format)
{
    double sum = 0, highest = 0;
    for (size_t i = 0; i < llr.size(); i++)
        if (const float pilot = format.known()[i]; pilot != 0) {
            sum += M_LN2 - std::log1p(std::exp(std::min(-pilot * llr[i], 50.0F)));
            highest = i < format.opening_length() ? sum : std::max(highest, sum);
        }
    return highest;
}

} // namespace

packet_link::packet_link(const message_code::sptr& code,
                         long samples_per_symbol,
                         const search_range& searched)
    : format(code, samples_per_symbol), range(searched.checked(format.samples_per_symbol())),
      demodulator(format.samples_per_symbol(), range), design_esn0(std::pow(10, code->esn0() / 10)),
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

    strengths now = weigh(aligned);
    std::optional<demodulated> tracked;
    if (d_pilot_peak > d_link->threshold + clear_margin && d_explored != 0 &&
        (stretches.size() > 1 || now.all < d_peak || phase_misfit(aligned, known) > misfit_alarm)) {
        synchronisation place = d_place;
        tracked = d_link->demodulator.fit(
            stream, place, { known.begin(), known.begin() + static_cast<long>(d_length) });
        d_work += work_per_tracked_symbol * static_cast<double>(d_length);
        for (size_t i = 0; i < d_length; i++)
            aligned[i] = r[i] * std::polar(1.0F, std::arg(tracked->channel.weights[i]));
        if (const strengths other = weigh(aligned); other.all > now.all)
            now = other;
    }
    judge(now);
    if (explore)
        d_explored = d_length;
    if (!d_alive)
        return {};

    std::vector<observation> seen;
    if (ends) {
        // The Es/N0 has just been estimated anew.
        const double anew = esn0_for_decoding();
        if (now.all > strength_to_decode())
            seen = observe(r, std::sqrt(anew * (1 + anew) / (esn0 * (1 + esn0))), tracked);
        d_alive = ++d_rung < d_link->format.lengths().size();
    }
    if (explore || d_timing_step > small_timing_step)
        fit_timing(stream, r, scales, esn0);
    d_place.carrier = best.carrier;
    skip_rungs();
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
 * The log-likelihood ratio of a weak signal against noise, from the pilots and from the squares of
 * the rest, both taken as normal.
 */
follower::strengths follower::weigh(const std::vector<sample>& aligned) const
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
    const double share = signal_share(weakest_signal * d_link->design_esn0);
    const double pilots = 2 * std::sqrt(share / power) * pilot_sum - share * pilot_count;
    return { pilots,
             pilots + share * square_sum / power - share * share / 2 * (count - pilot_count) };
}

//! A sequential test of whether the signal goes on.
void follower::judge(const strengths& now)
{
    d_strength = now;
    d_peak = d_explored == 0 ? now.all : std::max(d_peak, now.all);
    d_pilot_peak = std::max(d_pilot_peak, now.pilots);
    // Any BPSK signal has the squares, so the pilots must hold up by themselves as well.
    const double gained = std::clamp(d_pilot_peak - d_link->threshold, 0.0, most_gain);
    const double fall = std::max(longest_fall + falling_share * gained, refitting_share * d_peak);
    const double rise =
        std::min(rising_share * expected_gain(weakest_signal * d_link->design_esn0,
                                              d_link->format.opening_length(), d_length),
                 most_rise);
    d_alive = now.all > std::max(d_peak - fall, d_link->threshold - doubtful_margin + rise) &&
              now.pilots > std::max(d_pilot_peak - fall, 0.0);
}

//! Of the strength of a packet at this \p esn0, from symbol \p first to \p end.
double follower::expected_gain(double esn0, size_t first, size_t end) const
{
    const double share = signal_share(esn0);
    double sum = 0;
    for (size_t n = first; n < end; n++)
        sum += d_link->format.known()[n] != 0 ? share : share * share / 2;
    return sum;
}

double follower::strength_to_decode() const
{
    const double share = d_link->format.code().rungs(transport::packets)[d_rung].share;
    return d_link->threshold + decoding_margin - std::log(share) / 2;
}

//! Passes over the rungs at which even a packet would still be too weak to decode.
void follower::skip_rungs()
{
    const std::vector<size_t>& lengths = d_link->format.lengths();
    while (d_rung + 1 < lengths.size() && lengths[d_rung] == next_length() &&
           d_strength.all + expected_gain(d_link->design_esn0, d_length, lengths[d_rung]) <
               strength_to_decode())
        d_rung++;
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
    const double plausibility =
        std::min({ d_strength.all - d_link->threshold - even_margin,
                   d_strength.pilots - d_link->threshold - even_pilot_margin, most_plausibility });
    std::vector<observation> seen;
    const auto add = [&](const std::vector<float>& llr, double share, double pilots) {
        if (pilots > 0)
            seen.push_back({ d_rung, format.deinterleave(llr, d_rung), rung_share * share,
                             d_link->least_evidence - pilots, plausibility });
    };

    for (const trajectory& path : d_beam.distinct(most_trajectories)) {
        const std::vector<sample> aligned = derotate(r, d_place.carrier, path);
        std::vector<float> llr(aligned.size());
        for (size_t i = 0; i < llr.size(); i++)
            llr[i] = static_cast<float>(2 * scale) * aligned[i].real();
        const double pilots = evidence_of_pilots(llr, format);
        d_pilot_evidence = std::max(d_pilot_evidence, pilots);
        add(llr, std::exp(path.log_weight) * (tracked ? 1 - share_of_tracked : 1), pilots);
    }
    // A free fit bends to the pilots, so it may not vouch for them itself.
    if (tracked)
        add(tracked->llrs(), share_of_tracked, d_pilot_evidence);
    return seen;
}

double follower::esn0(const front_end& stream, const std::vector<float>& sent) const
{
    synchronisation place = d_place;
    return d_link->demodulator.fit(stream, place, sent).channel.esn0;
}

} // namespace gr::jscc::modem
