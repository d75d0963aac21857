// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/message/rung_decoder.h"

#include "decoders/list/choice.h"
#include "decoders/schemes/digit_prior.h"

namespace gr::jscc {

namespace {

//! Stands for 0 in a prior, which the engine's odds cannot hold.
constexpr double impossible = 1e-20;

} // namespace

rung_decoder::rung_decoder(const rung& code)
    : d_rung(code), d_scheme(nullptr, code.channel),
      d_fair_digits(code.least_digits == 0 ? 0 : code.least_digits - 1)
{
    std::vector<double> prior = code.digit_count_prior;
    if (code.least_digits != 0)
        prior.insert(prior.begin(), impossible);
    const auto first = code.channel.positions.begin();
    add_digit_prior(d_scheme.plan, { first + d_fair_digits, first + code.most_digits() }, prior);
}

trellis_inputs rung_decoder::load(const float* llr, std::vector<float>& space) const
{
    const size_t length = plan().channel_length, repeated = d_rung.repeated;
    space.resize(length + repeated);
    if (repeated == 0)
        return d_scheme.load(llr, nullptr, { space.data(), nullptr, nullptr });
    std::rotate_copy(llr, llr + repeated, llr + repeated + length, space.begin());
    for (size_t i = length - repeated; i < length; ++i)
        space[i] += space[i + repeated];
    return { space.data(), nullptr, nullptr };
}

/*!
 * What the sums of a repeated bit's two LLRs leave out: a codeword's copies agree, and those of
 * noise need not. Each pair gives ln 2·P(they agree), whatever the codeword.
 */
double rung_decoder::agreement(const float* llr) const
{
    const size_t length = plan().channel_length, repeated = d_rung.repeated;
    double sum = 0;
    for (size_t i = length - repeated; i < length; ++i) {
        const double copy = llr[i + repeated];
        sum += std::log1p(std::tanh(copy / 2) * std::tanh((llr[i] - copy) / 2));
    }
    return sum;
}

/*!
 * ln of Π 2·P(bit | its LLR). It comes from the codeword itself and not from the path's metric,
 * which is too kind where the engine saturates.
 */
double
rung_decoder::channel_evidence(const list_engine& engine, size_t path, const float* llr) const
{
    const channel_stage& channel = d_rung.channel;
    bit_vector word(channel.length);
    engine.channel_word(path, word.data());
    double sum = 0;
    for (size_t i = channel.punctured; i < channel.length - channel.shortened; ++i)
        sum += M_LN2 - std::log1p(std::exp(word[i] ? -llr[i] : llr[i]));
    return sum;
}

rung_outcome rung_decoder::judge(const list_engine& engine,
                                 size_t k,
                                 const trellis_inputs& input,
                                 const acceptance& rule) const
{
    const channel_stage& channel = d_rung.channel;
    const unsigned check_bits = channel.check.width + rule.zero_digits;
    // A path's evidence is this less its metric: noise gives each codeword bit the chance 1/2.
    const double copies = agreement(input.channel);
    const double noise_metric = copies + (static_cast<double>(channel.length - channel.shortened) -
                                          static_cast<double>(d_fair_digits) + rule.zero_digits) *
                                             M_LN2;
    bit_vector word(channel.length), digits(channel.positions.size());
    size_t count = 0;
    const auto passes = [&](const survivor& path) {
        if (!engine.may_pass(path.path, d_scheme.parity))
            return false;
        engine.channel_bits(path.path, word.data(), word.size());
        if (!d_scheme.check(nullptr, word.data(), digits.data()))
            return false;
        for (count = d_rung.most_digits(); count > 0 && digits[count - 1] == 0;)
            --count;
        const auto known = digits.begin() + std::min(rule.zero_digits, count);
        return count >= d_rung.least_digits && std::count(digits.begin(), known, 1) == 0 &&
               rule.is_message(digits.data(), count);
    };

    rung_outcome outcome;
    outcome.prospect = noise_metric - engine.dropped_metric(k) - check_bits * M_LN2;
    std::vector<survivor> paths;
    engine.survivors(k, paths);
    for (auto path = paths.cbegin(); path != paths.cend(); ++path) {
        const double evidence = noise_metric - path->metric;
        if (evidence < std::max(rule.least_evidence, outcome.prospect - std::log(rule.error_odds)))
            break;
        if (!passes(*path))
            continue;
        outcome.digits.assign(digits.begin(), digits.begin() + count);
        outcome.evidence = copies + channel_evidence(engine, path->path, input.channel) +
                           d_rung.log_prior(count) + rule.zero_digits * M_LN2;
        outcome.accepted =
            outcome.evidence >= rule.least_evidence &&
            error_odds(paths, path, engine.dropped_metric(k), check_bits,
                       { rule.error_odds, rule.error_odds }, passes) <= rule.error_odds;
        break;
    }
    return outcome;
}

} // namespace gr::jscc
