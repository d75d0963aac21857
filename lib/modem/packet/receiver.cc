// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packet/receiver.h"

#include "codes/message/packet_budget.h"
#include "modem/packet/sender/jscc_packet.h"

namespace gr::jscc::modem {
namespace {

// Work is counted as message_search counts it, in units that take about 6 ns. It is earned for
// each symbol of the stream and not by the clock, so a recording always gives the same packets.
constexpr double credit_per_symbol = 2500;
//! So many symbols' credit can be saved up, beside that of the longest packet.
constexpr double saved_symbols = 20000;
//! The most for one rung: enough for two trials to reach the longest list.
constexpr double lists_per_rung = 2.5;
/*!
 * Longer lists may not spend this share of the savings, so that they never cost a candidate its
 * place. As the rest runs out, the ln of the odds that a trial needs for one rises between these.
 */
constexpr double reserve = 0.25;
constexpr double prospect_when_rich = -6, prospect_when_poor = 4;

// For the default search. Noise gives a fraction of these.
constexpr double candidates_per_symbol = 1.0 / 24;
constexpr double most_followers = 96;

//! Candidates that start within so many symbols of each other may be one packet.
constexpr double same_start = 2.5;
//! How many deliveries and losses are remembered, so that none counts twice.
constexpr size_t memory = 64;
//! A candidate was surely a packet if its pilots alone come this near to the evidence for one.
constexpr double lost_margin = 2;
//! Samples are taken in pieces, so that a long array is never held twice.
constexpr size_t longest_piece = 1 << 16;

template <typename T>
void remember(std::deque<T>& recent, T value)
{
    recent.push_back(std::move(value));
    if (recent.size() > memory)
        recent.pop_front();
}

double breadth_of(const packet_link& link)
{
    const size_t pilots = link.format.code().opening_pilots();
    constexpr size_t usual_pilots = 128; // near −6 dB
    const double cells =
        log_search_cells(pilots, link.range.max_frequency_offset, link.range.max_drift) -
        link.threshold;
    return std::max(
        1.0, std::exp(cells - log_search_cells(usual_pilots) + detection_threshold(usual_pilots)));
}

//! As far as the signal's edge may get by the end of the longest packet.
double bandwidth_of(const packet_link& link)
{
    return half_bandwidth(link.range.pulse, link.format.samples_per_symbol()) +
           link.range.max_frequency_offset +
           link.range.max_drift * static_cast<double>(link.format.lengths().back());
}

} // namespace

packet_finder::packet_finder(const message_code_decoder::sptr& decoder,
                             long samples_per_symbol,
                             const search_range& range)
    : d_decoder(ladder_decoder::from(decoder)), d_link(decoder->code(), samples_per_symbol, range),
      d_breadth(breadth_of(d_link)),
      d_most_credit(credit_per_symbol *
                    (saved_symbols * d_breadth + 4.0 * d_link.format.lengths().back())),
      d_stream(d_link.format.samples_per_symbol(), bandwidth_of(d_link)),
      d_detector(d_link.format.opening(),
                 d_link.format.samples_per_symbol(),
                 range,
                 d_link.threshold,
                 candidates_per_symbol * d_breadth * 4 * d_link.format.opening_length(),
                 JSCC_OPENING_SPACING),
      d_search(*d_decoder, transport::packets)
{
    reset();
}

packet_finder::~packet_finder() = default;

void packet_finder::reset()
{
    d_stream.reset();
    d_keys = {};
    d_delivered.clear();
    d_last = {};
    d_state = {};
    d_state.search_start =
        -static_cast<int64_t>(2 * detector::margin * d_link.format.samples_per_symbol());
    d_state.credit = d_most_credit;
}

std::vector<packet> packet_finder::push(const sample* samples, size_t count)
{
    std::vector<packet> out;
    for (size_t done = 0; done < count; done += longest_piece) {
        d_stream.push(samples + done, std::min(longest_piece, count - done));
        advance(d_state, false, out);
        d_stream.discard_before(horizon());
    }
    return out;
}

std::vector<packet> packet_finder::flush()
{
    std::vector<packet> out;
    progress ahead = d_state;
    d_stream.flush();
    advance(ahead, true, out);
    return out;
}

std::vector<packet> packet_finder::finish()
{
    std::vector<packet> out;
    d_stream.flush();
    advance(d_state, true, out);
    for (const follower& candidate : d_state.followers)
        give_up(d_state, candidate);
    d_state.followers.clear();
    return out;
}

int64_t packet_finder::horizon() const
{
    int64_t first = d_state.search_start - static_cast<int64_t>(d_link.format.samples_per_symbol());
    for (const follower& candidate : d_state.followers)
        first = std::min(first, candidate.first_sample());
    return first;
}

packet_status packet_finder::status() const
{
    packet_status now = d_last;
    now.lost = d_state.lost;
    now.candidates = d_state.candidates;
    now.dropped = d_state.dropped;
    now.band = d_stream.status();
    return now;
}

void packet_finder::advance(progress& state, bool flushing, std::vector<packet>& out)
{
    const auto step = static_cast<int64_t>(d_link.format.samples_per_symbol());
    const auto opening = static_cast<int64_t>(d_link.format.opening_length()) * step;
    const int64_t ready = d_stream.ready();
    for (;;) {
        const auto next = std::min_element(
            state.followers.begin(), state.followers.end(),
            [](const follower& a, const follower& b) { return a.end_sample() < b.end_sample(); });
        // A candidate from the next window could need no sample before this one.
        const int64_t searched = state.search_start + opening;
        if (next != state.followers.end() && next->end_sample() <= searched) {
            // At the end of a stream the last pulse's tail may be missing, and the timing a bit
            // off.
            if (flushing ? next->last_symbol() > static_cast<double>(ready + 2 * step)
                         : next->end_sample() > ready)
                return;
            if (!take_turn(state, *next, out))
                state.followers.erase(next);
        } else if (flushing
                       ? searched < ready + 2 * static_cast<int64_t>(pulse_reach) * step
                       : state.search_start + static_cast<int64_t>(d_detector.window()) * step <=
                             ready) {
            search(state);
        } else {
            return;
        }
    }
}

void packet_finder::search(progress& state)
{
    const size_t step = d_link.format.samples_per_symbol(), cut = d_detector.dropped();
    const std::vector<sample> window =
        d_stream.read(state.search_start, d_detector.window() * step);
    for (candidate guess : d_detector.search(window.data())) {
        guess.time += static_cast<double>(state.search_start);
        state.followers.emplace_back(d_link, guess);
        state.candidates++;
    }
    state.candidates += d_detector.dropped() - cut;
    state.dropped += d_detector.dropped() - cut;
    state.search_start += static_cast<int64_t>(d_detector.hop() * step);
    state.credit = std::min(state.credit + credit_per_symbol * d_breadth *
                                               static_cast<double>(d_detector.hop()),
                            d_most_credit);

    if (const auto room = static_cast<size_t>(most_followers * d_breadth);
        state.followers.size() > room) {
        std::stable_sort(
            state.followers.begin(), state.followers.end(),
            [](const follower& a, const follower& b) { return a.strength() > b.strength(); });
        state.dropped += state.followers.size() - room;
        state.followers.erase(state.followers.begin() + static_cast<long>(room),
                              state.followers.end());
    }
}

bool packet_finder::take_turn(progress& state, follower& candidate, std::vector<packet>& out)
{
    if (was_delivered(candidate))
        return false;
    // In debt, only the strongest goes on, and only until the debt is as large as the savings were.
    const auto is_stronger = [&](const follower& other) {
        return other.strength() > candidate.strength();
    };
    if (state.credit < -d_most_credit ||
        (state.credit < 0 &&
         std::any_of(state.followers.begin(), state.followers.end(), is_stronger))) {
        state.dropped++;
        return false;
    }

    const auto work = [&] { return d_search.work() + candidate.work(); };
    const double before = work();
    std::vector<trial> open;
    std::optional<found_message> found;
    for (observation& seen : candidate.look(d_stream))
        if ((found = d_search.start(std::move(seen), d_keys.keys(), open)))
            break;
    if (!found)
        found = deepen(open, state.credit);
    state.credit -= work() - before;

    if (found)
        deliver(candidate, found->result, out);
    else if (!candidate.is_alive())
        give_up(state, candidate);
    return !found && candidate.is_alive();
}

//! The \p open trials are of one rung.
std::optional<found_message> packet_finder::deepen(std::vector<trial>& open, double credit)
{
    const double spare = credit - reserve * d_most_credit;
    if (open.empty() || spare <= 0)
        return std::nullopt;
    const double least = prospect_when_poor + (prospect_when_rich - prospect_when_poor) * spare /
                                                  ((1 - reserve) * d_most_credit);
    const size_t cells =
        d_decoder->list_size() *
        d_decoder->rung(transport::packets, open.front().seen->rung).plan().channel_length;
    const double end =
        d_search.work() + std::min(lists_per_rung * static_cast<double>(cells), spare);
    const auto is_unlikely = [&](const trial& guess) { return guess.prospect < least; };
    std::optional<found_message> found;
    while (!found && !open.empty() && d_search.work() < end) {
        open.erase(std::remove_if(open.begin(), open.end(), is_unlikely), open.end());
        found = d_search.deepen(open, 1); // one trial
    }
    return found;
}

//! Two packets that start together are told apart by their frequencies.
bool packet_finder::was_delivered(const follower& candidate) const
{
    const double near = same_start * static_cast<double>(d_link.format.samples_per_symbol());
    const auto opening = static_cast<double>(d_link.format.opening_length());
    return std::any_of(d_delivered.begin(), d_delivered.end(), [&](const delivery& earlier) {
        return std::abs(earlier.start - candidate.start()) < near &&
               std::abs(earlier.frequency - candidate.carrier().frequency) < 2 / opening;
    });
}

void packet_finder::deliver(const follower& candidate,
                            const message_result& result,
                            std::vector<packet>& out)
{
    const auto step = static_cast<double>(d_link.format.samples_per_symbol());
    const auto is_same = [&](const delivery& earlier) {
        return std::abs(earlier.start - candidate.start()) < same_start * step &&
               earlier.message == result.message;
    };
    if (std::any_of(d_delivered.begin(), d_delivered.end(), is_same))
        return;
    remember(d_delivered, { candidate.start(), candidate.carrier().frequency, result.message });
    d_keys.update(result);

    const std::vector<float> sent = d_link.format.symbols(
        result.message, result.key, result.reference ? &*result.reference : nullptr);
    d_last.packets++;
    d_last.esn0 = 10 * std::log10(candidate.esn0(d_stream, sent));
    d_last.frequency_offset = candidate.carrier().frequency;
    d_last.drift = candidate.carrier().drift;
    out.push_back({ result.message, result.key, d_last.esn0, d_last.frequency_offset,
                    static_cast<uint64_t>(
                        std::llround(std::max(candidate.start() - pulse_reach * step, 0.0))) });
}

void packet_finder::give_up(progress& state, const follower& candidate) const
{
    const double near = same_start * static_cast<double>(d_link.format.samples_per_symbol());
    const auto is_near = [&](double start) { return std::abs(start - candidate.start()) < near; };
    if (candidate.pilot_evidence() < d_link.least_evidence - lost_margin ||
        std::any_of(state.lost_at.begin(), state.lost_at.end(), is_near) ||
        std::any_of(d_delivered.begin(), d_delivered.end(),
                    [&](const delivery& d) { return is_near(d.start); }))
        return;
    remember(state.lost_at, candidate.start());
    state.lost++;
}

} // namespace gr::jscc::modem
