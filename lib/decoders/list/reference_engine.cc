// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/list/engine.h"
#include "decoders/list/reference_trellis.h"

#include <limits>

namespace gr::jscc {

namespace {

constexpr double impossible = std::numeric_limits<double>::infinity();

//! −ln(e^−a + e^−b)
double either(double a, double b)
{
    return a == impossible ? b : std::min(a, b) - softplus(-std::abs(a - b));
}

//! A trellis with its convolution register.
struct side {
    reference_trellis trellis;
    uint32_t state = 0;
    double llr = 0; //!< of the decision at hand

    double next_llr(bool bypass = false)
    {
        return llr = (state & 1) && !bypass ? -trellis.next_llr() : trellis.next_llr();
    }
};

struct path {
    side channel, source;
    std::vector<uint32_t> memory;
    int32_t leading_zeros = 0;
    double metric = 0;
    std::vector<path> source_list; //!< in nested decoding
};

class engine final : public list_engine
{
public:
    engine(const schedule& plan, list_shape shape) : d_plan(plan), d_shape(shape) {}

    void run(const trellis_inputs* frames, size_t /*count*/) override
    {
        const trellis_inputs& inputs = *frames;
        d_given = inputs.given;
        d_dropped = impossible;
        d_peak = -impossible;
        path start{ { { inputs.channel, d_plan.channel_length } },
                    { { inputs.source, d_plan.source_length } },
                    std::vector<uint32_t>(d_plan.memory_words),
                    0,
                    0,
                    {} };
        if (d_shape.source_paths != 0)
            start.source_list = { start };
        d_paths = { start };
        for (const step& now : d_plan.steps) {
            if (d_shape.source_paths != 0 && !now.on_channel) {
                for (path& outer : d_paths)
                    take(now, outer.source_list, d_shape.source_paths);
                continue;
            }
            d_dropped += now.is_constraint() ? M_LN2 : 0;
            d_dropped = either(d_dropped, take(now, d_paths, d_shape.paths));
            if ((&now - d_plan.steps.data() + 1) % steps_between_looks == 0)
                d_peak = std::max(d_peak, d_paths.front().metric - d_dropped);
        }
    }

    void survivors(size_t /*frame*/, std::vector<survivor>& paths) const override
    {
        paths.clear();
        for (size_t i = 0; i < d_paths.size(); ++i)
            paths.push_back({ i, d_paths[i].metric });
    }

    double dropped_metric(size_t /*frame*/) const override { return d_dropped; }
    double peak_log_odds(size_t /*frame*/) const override { return d_peak; }

    void channel_word(size_t path, uint8_t* word) const override
    {
        std::copy_n(d_paths[path].channel.trellis.codeword().begin(), d_plan.channel_length, word);
    }

    void source_word(size_t path, uint8_t* word) const override
    {
        std::copy_n(d_paths[path].source.trellis.codeword().begin(), d_plan.source_length, word);
    }

private:
    struct child {
        double metric;
        size_t parent;
        bool decision;
    };

    //! Extends every path, and keeps the best, in order. Returns the metric of all the rest.
    double take(const step& now, std::vector<path>& paths, size_t keep) const
    {
        std::vector<child> children;
        for (size_t i = 0; i < paths.size(); ++i) {
            const auto [zero, one] = costs(now, paths[i]);
            for (const bool decision : { false, true })
                if (now.what == action::split || decision == forced(now, paths[i]))
                    children.push_back({ paths[i].metric + (decision ? one : zero), i, decision });
        }
        std::stable_sort(children.begin(), children.end(),
                         [](const child& a, const child& b) { return a.metric < b.metric; });
        std::vector<path> kept;
        double dropped = impossible;
        for (const auto& [metric, parent, decision] : children) {
            if (kept.size() == keep) {
                dropped = either(dropped, metric);
                continue;
            }
            kept.push_back(paths[parent]);
            kept.back().metric = metric;
            extend(now, kept.back(), decision);
        }
        paths = std::move(kept);
        return dropped;
    }

    bool forced(const step& now, const path& p) const
    {
        if (now.what == action::given)
            return d_given[now.index];
        if (now.what == action::recall)
            return now.value != (p.memory[now.index / 32] >> now.index % 32 & 1);
        return now.value;
    }

    //! What the decisions 0 and 1 add to a path's metric.
    std::pair<double, double> costs(const step& now, path& p) const
    {
        double zero = 0, one = 0;
        const auto add = [&](double llr) {
            zero += reference_trellis::cost(llr, false);
            one += reference_trellis::cost(llr, true);
        };
        if (now.on_channel)
            add(p.channel.next_llr(now.shortened));
        if (now.is_digit())
            add(std::log(d_plan.odds[now.index + std::clamp(p.leading_zeros - now.higher + 1, 0,
                                                            odds_per_digit - 1)]));
        if (now.on_source && p.source_list.empty())
            add(p.source.next_llr());
        if (now.on_source && !p.source_list.empty()) {
            double all_zero = impossible, all_one = impossible;
            for (path& inner : p.source_list) {
                const double llr = inner.source.next_llr();
                all_zero = either(all_zero, inner.metric + reference_trellis::cost(llr, false));
                all_one = either(all_one, inner.metric + reference_trellis::cost(llr, true));
            }
            zero += all_zero;
            one += all_one;
        }
        return { zero, one };
    }

    void extend(const step& now, path& p, bool decision) const
    {
        bool received = false;
        if (now.on_channel) {
            received = !now.shortened && decision != (p.channel.state & 1);
            p.channel.trellis.receive(received);
            p.channel.state = d_plan.channel_pac.next(p.channel.state, decision);
        }
        if (now.on_source && p.source_list.empty())
            received = extend_source(p.source, decision);
        if (now.on_source && !p.source_list.empty()) {
            // The outer path has paid for the sum, so the inner metrics are relative to it.
            double sum = impossible;
            for (path& inner : p.source_list) {
                inner.metric += reference_trellis::cost(inner.source.llr, decision);
                sum = either(sum, inner.metric);
                extend_source(inner.source, decision);
            }
            for (path& inner : p.source_list)
                inner.metric -= sum;
        }
        if (now.what == action::recall)
            p.memory[now.index / 32] &= ~(uint32_t{ 1 } << now.index % 32);
        if (now.note_mask != 0 && received)
            p.memory[now.note_word] ^= now.note_mask;
        if (now.is_digit() && p.leading_zeros >= now.higher)
            p.leading_zeros = decision ? now.higher : p.leading_zeros + 1;
    }

    bool extend_source(side& source, bool decision) const
    {
        const bool received = decision != (source.state & 1);
        source.trellis.receive(received);
        source.state = d_plan.source_pac.next(source.state, received);
        return received;
    }

    const schedule& d_plan;
    list_shape d_shape;
    const uint8_t* d_given = nullptr;
    std::vector<path> d_paths;
    double d_dropped = impossible;
    double d_peak = -impossible;
};

std::unique_ptr<list_engine> make(const schedule& plan, list_shape shape)
{
    return std::make_unique<engine>(plan, shape);
}

} // namespace

engine_factory reference_engine(const schedule& plan, list_shape shape)
{
    const size_t positions =
        plan.channel_length + plan.source_length * std::max<size_t>(shape.source_paths, 1);
    return { shape.paths * positions * (sizeof(double) + 1), 1, make };
}

} // namespace gr::jscc
