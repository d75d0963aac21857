// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/list/search.h"

#include "decoders/list/choice.h"
#include "polar/transform.h"

#include <cmath>
#include <numeric>

namespace gr::jscc {

namespace {

/*!
 * A frame that is judged by its metric must be this many times as likely as noise. Summed over
 * all codewords that ratio has mean 1 on noise, so noise passes at most once in as many frames.
 */
constexpr double least_evidence = 1e4;
//! It must also have at most these odds of being wrong.
constexpr double most_error_odds = 1;
//! Odds of error below these are not worth checking a rival for.
constexpr double least_odds = 1e-5;

/*!
 * With at most these odds that it dropped the codeword, the adaptive decoder tries no longer list.
 * Few frames need a long list, so the odds may rise there with the price of doubling it. On the
 * deep presets that adds about 1% to the errors.
 */
double settled_odds(size_t list_size)
{
    return std::max(least_odds, 1e-5 * (static_cast<double>(list_size) - 32));
}

//! Frames that go through the adaptive stages together, so that short lists fill their rows.
constexpr size_t frames_per_round = 1024;

} // namespace

double convincing_metric(const schedule& plan)
{
    const auto sent = std::count_if(plan.steps.begin(), plan.steps.end(),
                                    [](const step& s) { return s.on_channel && !s.shortened; });
    return static_cast<double>(sent) * M_LN2 - std::log(least_evidence);
}

class list_search::workspace
{
public:
    explicit workspace(const list_search& search)
        : d_search(search), d_scheme(search.scheme()), d_plan(d_scheme.plan),
          d_engines(search.d_stages.size()), d_frames(search.d_stages.front().engine.frames),
          d_inputs(d_frames), d_llrs(d_frames * (d_plan.channel_length + d_plan.source_length)),
          d_given(d_frames * d_plan.given_count),
          d_words(d_plan.channel_length + d_plan.source_length), d_message(d_scheme.message_length),
          d_rival(d_scheme.message_length)
    {
    }

    void
    decode(const float* llr, const float* side, size_t frames, uint8_t* bits, frame_report* reports)
    {
        d_pending.resize(frames);
        std::iota(d_pending.begin(), d_pending.end(), 0);
        const auto job_of = [&](size_t i) {
            return job{ llr + i * d_scheme.input_length,
                        side != nullptr ? side + i * d_scheme.output_length : nullptr,
                        bits + i * d_scheme.output_length, reports[i] };
        };
        for (size_t s = 0; s < d_engines.size() && !d_pending.empty(); ++s) {
            const stage& now = d_search.d_stages[s];
            if (!d_engines[s])
                d_engines[s] = now.engine.make(d_plan, { now.list_size });
            size_t unsettled = 0;
            for (size_t first = 0; first < d_pending.size(); first += now.engine.frames) {
                const size_t count = std::min(now.engine.frames, d_pending.size() - first);
                for (size_t k = 0; k < count; ++k) {
                    const job frame = job_of(d_pending[first + k]);
                    d_inputs[k] = d_scheme.load(frame.llr, frame.side, space(k));
                }
                d_engines[s]->run(d_inputs.data(), count);
                for (size_t k = 0; k < count; ++k)
                    if (!conclude(s, k, job_of(d_pending[first + k])))
                        d_pending[unsettled++] = d_pending[first + k];
            }
            d_pending.resize(unsettled);
        }
    }

private:
    struct job {
        const float* llr;
        const float* side;
        uint8_t* bits;
        frame_report& report;
    };

    input_space space(size_t k)
    {
        float* const sources = d_llrs.data() + d_frames * d_plan.channel_length;
        return { d_llrs.data() + k * d_plan.channel_length, sources + k * d_plan.source_length,
                 d_given.data() + k * d_plan.given_count };
    }

    //! Answers frame \p k of the last run with the best survivor that passes the CRC, or else the
    //! best. Returns false if a longer list should try it.
    bool conclude(size_t s, size_t k, const job& frame)
    {
        const bool last = s + 1 == d_engines.size();
        const list_engine& engine = *d_engines[s];
        const size_t list_size = d_search.d_stages[s].list_size;
        engine.survivors(k, d_paths);
        const double dropped = engine.dropped_metric(k);
        const auto may_settle = [&](const survivor& path) {
            return last || dropped_odds(path.metric, dropped, d_scheme.check_bits) <=
                               settled_odds(list_size);
        };
        auto best = d_paths.cbegin();
        while (best != d_paths.end() && may_settle(*best) &&
               !passes(engine, best->path, frame.llr, d_message))
            ++best;
        const bool passed = best != d_paths.end() && may_settle(*best);
        if (!passed && !last)
            return false;

        double odds = HUGE_VAL;
        if (passed) {
            odds = error_odds(d_paths, best, dropped, d_scheme.check_bits, { least_odds },
                              [&](const survivor& rival) {
                                  return passes(engine, rival.path, frame.llr, d_rival);
                              });
            if (!d_convolved)
                odds += neighbour_odds(dropped_odds(best->metric, dropped, d_scheme.check_bits),
                                       engine.peak_log_odds(k), list_size,
                                       d_scheme.check_bits + d_scheme.computed_bits);
        } else {
            best = d_paths.begin();
            check(engine, best->path, frame.llr, d_message);
        }
        const bool is_block = d_scheme.deliver(d_message.data(), frame.bits);
        frame.report = { is_block && is_ok(passed, best->metric, odds),
                         static_cast<float>(best->metric), static_cast<int>(list_size), 0,
                         is_block ? probability_of(odds) : 1 };
        return true;
    }

    bool is_ok(bool passed, double metric, double odds) const
    {
        if (d_scheme.judged_by != verdict::metric)
            return passed || d_scheme.judged_by == verdict::always;
        return metric <= d_convincing && odds <= most_error_odds;
    }

    bool passes(const list_engine& engine, size_t path, const float* llr, bit_vector& message)
    {
        return engine.may_pass(path, d_scheme.parity) && check(engine, path, llr, message);
    }

    bool check(const list_engine& engine, size_t path, const float* llr, bit_vector& message)
    {
        if (d_scheme.checks_transform)
            engine.channel_bits(path, d_words.data(), d_plan.channel_length);
        else
            engine.channel_word(path, d_words.data());
        engine.source_word(path, d_words.data() + d_plan.channel_length);
        return d_scheme.check(llr, d_words.data(), message.data());
    }

    const list_search& d_search;
    const list_scheme& d_scheme;
    const schedule& d_plan;
    const double d_convincing = convincing_metric(d_plan);
    const bool d_convolved =
        (d_plan.channel_length != 0 ? d_plan.channel_pac : d_plan.source_pac).taps != 0;
    std::vector<std::unique_ptr<list_engine>> d_engines;
    size_t d_frames; //!< the most in one run of any stage
    std::vector<trellis_inputs> d_inputs;
    std::vector<float> d_llrs;
    bit_vector d_given, d_words, d_message, d_rival;
    std::vector<survivor> d_paths;
    std::vector<size_t> d_pending;
};

list_search::list_search(std::shared_ptr<const list_scheme> scheme, search_options options)
    : d_scheme(std::move(scheme))
{
    const schedule& plan = d_scheme->plan;
    const auto engine = [&](size_t size) {
        if (d_scheme->own_engine)
            return d_scheme->own_engine({ size });
        return (options.reference ? reference_engine : simd_engine)(plan, { size });
    };
    for (size_t size = 1; options.adaptive && size < options.list_size; size *= 2)
        d_stages.push_back({ size, engine(size) });
    d_stages.push_back({ options.list_size, engine(options.list_size) });

    const size_t positions = plan.channel_length + plan.source_length;
    d_bytes = d_stages.front().engine.frames * (positions * sizeof(float) + plan.given_count) +
              positions + 2 * d_scheme->message_length;
    for (const stage& s : d_stages)
        d_bytes += s.engine.bytes;
    check_workspace("list_size", options.list_size, d_bytes);
}

list_search::~list_search() = default;

void list_search::decode(
    const float* llr, const float* side, size_t frames, uint8_t* bits, frame_report* reports) const
{
    const size_t in = d_scheme->input_length, out = d_scheme->output_length;
    d_pool.borrow([&] { return std::make_unique<workspace>(*this); },
                  [&](workspace& own) {
                      for (size_t i = 0; i < frames; i += frames_per_round)
                          own.decode(llr + i * in, side != nullptr ? side + i * out : nullptr,
                                     std::min(frames_per_round, frames - i), bits + i * out,
                                     reports + i);
                  });
}

} // namespace gr::jscc
