// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/message/construction.h"

#include "codes/message/digit_counts.h"
#include "codes/message/odds.h"
#include "codes/message/packet_budget.h"

#include <numeric>

namespace gr::jscc {

namespace {

/*!
 * An arbitrary pattern with the longest memory that the engine has. The error odds assume that a
 * wrong path meets each later frozen bit only by chance, and a short memory would soon forget it.
 */
constexpr uint32_t taps = 0xB71D2D6D;

//! The first rung holds at least this much: shorter messages would save little beside the
//! threshold.
constexpr size_t least_top_digits = 4;

/*!
 * Repetition never lowers the bound on the error rate, but it halves the mother code, and so the
 * decoder's work and the sender's memory. A bound that is higher by this share lost no more frames.
 */
constexpr double repetition_allowance = 0.03;

/*!
 * The CRC removes the lightest codewords. It takes no energy from the threshold, since the odds
 * count it, but it loads the list. These widths measured best; a stricter threshold needs more.
 */
unsigned crc_width(size_t load, double undetected)
{
    const double stricter = std::max(std::log2(1e-4 / undetected), 0.0);
    return (load < 256 ? 11 : 16) + static_cast<unsigned>(std::lround(stricter / 2));
}

/*!
 * Orders the bit channels between the polar rule and the Reed-Muller one: by ln of the mean LLR,
 * plus a bonus for each doubling of the row's weight. Short codes fail by their light codewords,
 * and long ones by their lists, so the bonus that measured best falls with the load.
 */
index_set rate_profile(const bit_channels& channels, size_t punctured, size_t load)
{
    const double bonus = std::min(0.8, 2.6 / std::cbrt(static_cast<double>(load)));
    std::vector<double> score(channels.size());
    index_set order(channels.size() - punctured);
    std::iota(order.begin(), order.end(), punctured);
    for (const uint32_t i : order)
        score[i] = std::log(-channels[i].log_bhattacharyya) + bonus * std::log2(row_weight(i));
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return score[a] > score[b]; });
    return order;
}

//! A code for up to \p digits, of which about \p load are in use.
rung make_rung(size_t digits, size_t load, size_t channel_length, const link_goals& goals)
{
    rung made;
    channel_stage& stage = made.channel;
    stage.check = crc::standard(crc_width(load, goals.undetected));
    stage.pac.taps = taps;
    stage.length = ceil_power_of_two(channel_length);
    stage.match_rate(channel_length, true);
    const bit_channels punctured = gaussian_bit_channels(stage, goals.esn0);
    stage.match_rate(channel_length, false);
    const bit_channels shortened = gaussian_bit_channels(stage, goals.esn0);
    const auto bound = [&](const bit_channels& channels) {
        return error_bound(channels, by_reliability(channels), load + stage.check.width);
    };
    const double best = std::min(bound(punctured), bound(shortened));
    // Repetition is puncturing with nothing in the first half of the bit channels.
    const bit_channels repeated(punctured.begin() + stage.length / 2, punctured.end());
    if (channel_length != stage.length && digits + stage.check.width <= repeated.size() &&
        bound(repeated) <= best + repetition_allowance * std::min(best, 1.0)) {
        made.repeat_to(channel_length);
        stage.positions = rate_profile(repeated, 0, load);
    } else {
        const bool puncture = bound(punctured) <= bound(shortened);
        stage.match_rate(channel_length, puncture);
        stage.positions = rate_profile(puncture ? punctured : shortened, stage.punctured, load);
    }
    stage.positions.resize(digits + stage.check.width);
    std::rotate(stage.positions.begin(), stage.positions.begin() + stage.check.width,
                stage.positions.end());
    return made;
}

//! −log2 of the prior of a rung's longest numbers.
double top_bits(size_t least_digits, size_t most_digits)
{
    return static_cast<double>(most_digits) - 1 -
           std::log2(rung_prior(most_digits - least_digits + 1).back());
}

size_t needed_length(const loss_model& model, double bits, double fer, size_t least)
{
    return least_length(least,
                        [&](size_t n) { return model.loss(bits, n) <= aimed_loss(fer, bits); });
}

/*!
 * Chooses each rung's most digits, by dynamic programming, so that messages waste the least share
 * of their energy on average. A rung also costs its packets the bits that name it, and every
 * receiver some time: the price for that rises until there are few enough.
 */
std::vector<size_t> choose_tops(const std::vector<double>& expected, const link_goals& goals)
{
    const size_t most = expected.size() - 1;
    const loss_model model(goals.esn0, goals.undetected);
    // At each candidate: the length, and the sums up to it of P(b) and of P(b) / length(b).
    struct candidate {
        size_t digits;
        double length, share, weight;
    };
    std::vector<candidate> candidates = { { 0, 0, 0, 0 } };
    for (size_t digits = least_top_digits, next = 0; next <= most;
         digits = std::min(digits + 1 + digits / 600, most)) {
        const auto length = static_cast<double>(
            needed_length(model, static_cast<double>(digits), goals.fer, digits));
        const double share =
            std::accumulate(expected.begin() + next, expected.begin() + digits + 1, 0.0);
        candidates.push_back({ digits, length, candidates.back().share + share,
                               candidates.back().weight + share / length });
        next = digits + 1;
    }

    constexpr double share_in_packets = 0.5;
    const double symbols_per_nat = share_in_packets / model.symbol().capacity;
    for (double price = 3e-4;; price *= 1.5) {
        std::vector<double> best(candidates.size(), std::numeric_limits<double>::infinity());
        std::vector<size_t> below(candidates.size());
        best[0] = 0;
        for (size_t top = 1; top < candidates.size(); ++top)
            for (size_t start = top; start-- > 0;) {
                const candidate &a = candidates[start], &b = candidates[top];
                if (start != 0 && b.length > 2 * a.length)
                    break;
                if (b.digits == a.digits + 1) // it would be hardly longer than the one below
                    continue;
                const double symbols = b.length - symbols_per_nat * std::log(b.share - a.share);
                const double cost = best[start] + price + (b.weight - a.weight) * symbols;
                if (cost < best[top]) {
                    best[top] = cost;
                    below[top] = start;
                }
            }
        std::vector<size_t> tops;
        for (size_t top = candidates.size() - 1; top != 0; top = below[top])
            tops.insert(tops.begin(), candidates[top].digits);
        if (tops.size() <= max_rungs)
            return tops;
    }
}

void construct_ladders(const model_statistics& sample, const link_goals& goals, ladders& made)
{
    const std::vector<double> expected =
        expected_digit_counts(sample, most_digits_of(goals.max_length));
    const loss_model model(goals.esn0, goals.undetected);
    size_t least = 0, length = 0, packet_length = 0;
    for (const size_t top : choose_tops(expected, goals)) {
        const double bits = top_bits(least, top);
        const double share =
            std::accumulate(expected.begin() + least, expected.begin() + top + 1, 0.0);
        // Lengths rise strictly, since a decoder knows the rung by its length.
        length = needed_length(model, bits, goals.fer,
                               std::max(length + 1, top + crc_width(top, goals.undetected)));
        packet_length = std::max({ packet_length + 1, length,
                                   design_packet_length(goals, made.opening_pilots, bits, share) });
        made.bits.push_back(make_rung(top, top, length, goals));
        made.packets.push_back(make_rung(top, top, packet_length, goals));
        least = top + 1;
    }
}

//! The numbers that a slot holds, and the usual ones among them.
struct slot_contents {
    size_t most_digits, usual_digits;
    double usual_bits;
};

//! A number fits if the decoder would deliver it from a channel with no noise.
slot_contents fill_slot(const model_statistics& sample, const link_goals& goals)
{
    const size_t most = std::min(most_digits_of(goals.max_length), goals.slot);
    const std::vector<double> prior = expected_digit_counts(sample, most);
    const auto bits = [&](size_t b) { return static_cast<double>(b) - 1 - std::log2(prior[b]); };
    const double room =
        static_cast<double>(goals.slot) - 1 + std::log2(goals.undetected * share_alone);
    size_t digits = 0;
    while (digits < most && bits(digits + 1) <= room &&
           digits + 1 + crc_width(digits + 1, goals.undetected) <= goals.slot)
        ++digits;
    if (digits == 0)
        refuse("channel_length", goals.slot, "larger, or undetected higher: no message would fit");
    const size_t usual = std::max<size_t>(usual_digits(sample, digits), 1);
    return { digits, usual, bits(usual) };
}

void construct_slot(const model_statistics& sample, const link_goals& goals, ladders& made)
{
    const slot_contents slot = fill_slot(sample, goals);
    // A packet is as much longer than the slot as it would be on a ladder, for usual messages.
    link_goals usual = goals;
    usual.esn0 = std::clamp(goals.esn0, least_ladder_esn0, most_ladder_esn0);
    const size_t alone =
        needed_length({ usual.esn0, goals.undetected }, slot.usual_bits, goals.fer, 1);
    const size_t packed = design_packet_length(usual, made.opening_pilots, slot.usual_bits, 1);
    const size_t packet_length =
        std::max(goals.slot + packed - std::min(alone, packed), made.opening_pilots);
    made.bits.push_back(make_rung(slot.most_digits, slot.usual_digits, goals.slot, goals));
    made.packets.push_back(make_rung(slot.most_digits, slot.usual_digits, packet_length, goals));
}

} // namespace

double needed_esn0(const model_statistics& sample, const link_goals& goals)
{
    const double bits = fill_slot(sample, goals).usual_bits;
    const auto esn0 = [](size_t tenths) {
        return (static_cast<double>(tenths) + 10 * least_slot_esn0) / 10;
    };
    return esn0(least_length(0, [&](size_t tenths) {
        return esn0(tenths) >= most_slot_esn0 ||
               loss_model(esn0(tenths), goals.undetected).loss(bits, goals.slot) <=
                   aimed_loss(goals.fer, bits);
    }));
}

ladders construct(const model_statistics& sample, const link_goals& goals)
{
    ladders made;
    // Below a ladder's range the opening would be too long to search.
    link_goals opening = goals;
    opening.esn0 = std::max(goals.esn0, least_ladder_esn0);
    made.opening_pilots = design_opening_pilots(opening);
    (goals.slot != 0 ? construct_slot : construct_ladders)(sample, goals, made);
    return made;
}

} // namespace gr::jscc
