// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/message/search.h"

#include "codes/message/keys.h"
#include "codes/message/odds.h"

namespace gr::jscc {

namespace {

//! On a vector of eight lanes, a shorter first list would take nearly as long.
constexpr size_t first_list_size = 8;
constexpr size_t list_growth = 4;
//! List size × mother length. It bounds an engine near 64 MiB, but leaves every rung 32 paths.
constexpr size_t most_cells = size_t{ 1 } << 23;
//! Beyond this, idle engines are freed.
constexpr size_t most_idle_bytes = size_t{ 128 } << 20;

/*!
 * LLRs are clipped here. An error so sure happens once in 10^7 bits, and larger values would only
 * take the SIMD engine out of its range.
 */
constexpr float surest_llr = 16;

/*!
 * The prospect is a likelihood ratio, so a sent message's falls below a level at most as often as
 * the level itself. Giving up at this share of `fer` therefore adds little to the loss.
 */
constexpr double least_prospect = 1e-2;

//! The variance, in nats², of the sent codeword's evidence, given only the LLRs' magnitudes.
double evidence_variance(const std::vector<float>& llrs)
{
    double sum = 0;
    for (const float llr : llrs) {
        const float odds = std::exp(-std::abs(llr));
        sum += llr * llr * odds / ((1 + odds) * (1 + odds));
    }
    return sum;
}

} // namespace

size_t message_search::longest_list(size_t rung) const
{
    const size_t length = d_decoder.rung(d_use, rung).plan().channel_length;
    const size_t asked = d_decoder.list_size();
    const size_t cells = most_cells * std::max<size_t>(asked / design_list_size, 1);
    return std::min(asked, std::max<size_t>(cells / length, 32));
}

message_search::runner& message_search::runner_for(size_t rung, size_t list_size)
{
    if (const auto known = d_runners.find({ rung, list_size }); known != d_runners.end())
        return known->second;
    if (d_bytes > most_idle_bytes) {
        d_runners.clear();
        d_bytes = 0;
    }
    const schedule& plan = d_decoder.rung(d_use, rung).plan();
    const engine_factory factory = simd_engine(plan, { list_size });
    d_bytes += factory.bytes;
    return d_runners[{ rung, list_size }] = { factory.make(plan, { list_size }), factory.frames };
}

std::optional<found_message> message_search::start(observation seen,
                                                   const std::vector<bytes>& references,
                                                   std::vector<trial>& open)
{
    for (float& llr : seen.llr)
        llr = std::isnan(llr) ? 0 : std::clamp(llr, -surest_llr, surest_llr);
    const double odds =
        allowed_error_odds(d_decoder.ladder().goals().undetected, evidence_variance(seen.llr));
    const auto shared = std::make_shared<const observation>(std::move(seen));

    std::vector<trial> trials;
    const auto add = [&](uint32_t kind, std::shared_ptr<const bytes> reference, double share) {
        share *= shared->share;
        trials.push_back({ shared, kind, std::move(reference), share, odds * share });
    };
    add(JSCC_ALONE, nullptr, share_alone);
    add(JSCC_KEY, nullptr, share_of_kind);
    const double crowding = std::max(1.0, double(references.size()) / key_ring::capacity);
    for (const bytes& reference : references)
        add(JSCC_REFERRING, std::make_shared<const bytes>(reference), share_of_kind / crowding);
    return run(std::move(trials), std::min(first_list_size, longest_list(shared->rung)), open);
}

std::optional<found_message> message_search::deepen(std::vector<trial>& open, double budget)
{
    const double end = d_work + budget;
    while (!open.empty() && d_work < end) {
        // The best prospect for its cost.
        const auto worth = [](const trial& t) { return t.prospect - std::log(t.list_size); };
        const auto best = std::max_element(open.begin(), open.end(),
                                           [&](auto& a, auto& b) { return worth(a) < worth(b); });
        const trial next = *best;
        open.erase(best);
        const size_t longer = std::min(next.list_size * list_growth, longest_list(next.seen->rung));
        if (auto found = run({ next }, longer, open))
            return found;
    }
    return std::nullopt;
}

//! The \p trials share one observation.
std::optional<found_message>
message_search::run(std::vector<trial> trials, size_t list_size, std::vector<trial>& open)
{
    const ladder_code& code = d_decoder.ladder();
    const observation& seen = *trials.front().seen;
    const rung_decoder& decoder = d_decoder.rung(d_use, seen.rung);
    const runner& own = runner_for(seen.rung, list_size);
    const size_t batch = std::min(own.frames, trials.size());
    std::vector<std::vector<float>> llrs(batch, seen.llr), spaces(batch);
    std::vector<trellis_inputs> inputs(batch);

    for (size_t first = 0; first < trials.size(); first += batch) {
        const size_t count = std::min(batch, trials.size() - first);
        for (size_t k = 0; k < count; ++k) {
            const trial& guess = trials[first + k];
            const bytes none, &reference = guess.reference ? *guess.reference : none;
            const uint32_t seed = jscc_scrambling(&code.sender(d_use), seen.rung, guess.kind,
                                                  reference.data(), reference.size());
            for (uint32_t i = 0; i < seen.llr.size(); ++i)
                llrs[k][i] = seen.llr[i] * (1 - 2 * static_cast<float>(jscc_sequence_bit(seed, i)));
            inputs[k] = decoder.load(llrs[k].data(), spaces[k]);
        }
        own.engine->run(inputs.data(), count);
        d_work += static_cast<double>(count * list_size * decoder.plan().channel_length);
        for (size_t k = 0; k < count; ++k) {
            trial& guess = trials[first + k];
            if (auto found = judge(*own.engine, k, inputs[k], guess))
                return found;
            guess.list_size = list_size;
            if (list_size < longest_list(seen.rung) &&
                guess.prospect > std::log(least_prospect * code.goals().fer))
                open.push_back(guess);
        }
    }
    return std::nullopt;
}

std::optional<found_message> message_search::judge(const list_engine& engine,
                                                   size_t k,
                                                   const trellis_inputs& input,
                                                   trial& guess) const
{
    const ladder_code& code = d_decoder.ladder();
    const size_t zeros = guess.kind == JSCC_ALONE ? 0 : JSCC_KIND_DIGITS;
    std::optional<bytes> best; // the first to pass, since rivals are checked after it
    const auto is_message = [&](const uint8_t* digits, size_t count) {
        const size_t skipped = std::min(zeros, count);
        auto read = code.coder().decode(digits + skipped, count - skipped, guess.reference.get(),
                                        code.max_length());
        if (read && !best)
            best = std::move(read->message);
        return read.has_value();
    };
    const double evidence =
        std::max(-std::log(guess.error_odds), guess.seen->least_evidence - std::log(guess.share));
    const rung_outcome outcome =
        d_decoder.rung(d_use, guess.seen->rung)
            .judge(engine, k, input, { guess.error_odds, evidence, zeros, is_message });
    guess.prospect = outcome.prospect + std::log(guess.share) + guess.seen->plausibility;
    if (!outcome.accepted || !best)
        return std::nullopt;
    message_result result{ true, guess.kind == JSCC_KEY, std::move(*best), std::nullopt };
    if (guess.reference)
        result.reference = *guess.reference;
    return found_message{ std::move(result), guess.seen };
}

} // namespace gr::jscc
