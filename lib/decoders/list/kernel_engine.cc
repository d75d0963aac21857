// SPDX-License-Identifier: GPL-3.0-or-later
// All paths walk the tree together. A node tells its parent which path each survivor came from,
// so LLRs are never copied. They have the papers' sign: positive means 0.
#include "decoders/list/kernel_engine.h"

#include "decoders/list/reference_trellis.h"

#include <limits>
#include <numeric>

namespace gr::jscc {

namespace {

double box_plus(double a, double b)
{
    if (a == 0 || b == 0) // common, since many inputs are erased
        return 0;
    const double x = std::abs(a), y = std::abs(b);
    const double loss = std::log((1 + std::exp(-x - y)) / (1 + std::exp(-std::abs(x - y))));
    return std::copysign(std::min(x, y) + loss, a * b);
}

class engine final : public list_engine
{
public:
    engine(const kernel& f, const schedule& plan, size_t paths)
        : d_kernel(f), d_plan(plan), d_most(paths), d_memory(paths * plan.memory_words),
          d_old_memory(d_memory)
    {
        for (size_t length = 1; length <= plan.channel_length; length *= f.size()) {
            const bit_vector sums(paths * length);
            const index_set origins(paths);
            d_nodes.push_back(
                { length, std::vector<double>(paths * length), sums, sums, origins, origins });
        }
    }

    void run(const trellis_inputs* frames, size_t /*count*/) override
    {
        const trellis_inputs& inputs = *frames;
        std::transform(inputs.channel, inputs.channel + d_plan.channel_length,
                       d_nodes.back().llrs.begin(), reference_trellis::input);
        std::fill(d_memory.begin(), d_memory.end(), 0);
        d_metrics = { 0 };
        d_dropped = std::numeric_limits<double>::infinity();
        d_peak = -d_dropped;
        d_next = d_plan.steps.data();
        decode(d_nodes.size() - 1);
    }

    void survivors(size_t /*frame*/, std::vector<survivor>& paths) const override
    {
        paths.clear();
        for (const double metric : d_metrics)
            paths.push_back({ paths.size(), metric });
        std::stable_sort(paths.begin(), paths.end(),
                         [](const survivor& a, const survivor& b) { return a.metric < b.metric; });
    }

    double dropped_metric(size_t /*frame*/) const override { return d_dropped; }
    double peak_log_odds(size_t /*frame*/) const override { return d_peak; }

    void channel_word(size_t path, uint8_t* word) const override
    {
        const node& root = d_nodes.back();
        std::copy_n(&root.sums[path * root.length], root.length, word);
    }

    void source_word(size_t /*path*/, uint8_t* /*word*/) const override {}

private:
    //! The node at hand on one level. Each array has a row for each path.
    struct node {
        size_t length;
        std::vector<double> llrs;       //!< by the paths that entered the node
        bit_vector sums, old_sums;      //!< the codeword of the bits decided so far
        index_set origins, old_origins; //!< which path entered the node
    };

    struct child {
        double metric;
        uint32_t parent;
        bool decision;
    };

    void decode(size_t level)
    {
        if (level == 0)
            return decide(*d_next++);
        node& own = d_nodes[level];
        std::fill_n(own.sums.begin(), d_metrics.size() * own.length, 0);
        std::iota(own.origins.begin(), own.origins.end(), 0);
        for (size_t row = 0; row < d_kernel.size(); ++row) {
            pass_down(own, row, d_nodes[level - 1]);
            decode(level - 1);
            take_up(own, row, d_nodes[level - 1]);
        }
    }

    void pass_down(const node& own, size_t row, node& below) const
    {
        for (size_t path = 0; path < d_metrics.size(); ++path) {
            const double* llrs = &own.llrs[own.origins[path] * own.length];
            const uint8_t* sums = &own.sums[path * own.length];
            for (size_t k = 0; k < below.length; ++k) {
                std::array<double, kernel::max_size> outputs{};
                for (size_t j = 0, at = k; j < d_kernel.size(); ++j, at += below.length)
                    outputs[j] = llrs[at] * (1 - 2 * sums[at]);
                below.llrs[path * below.length + k] =
                    d_kernel.combine(row, outputs, box_plus, std::plus<>());
            }
        }
    }

    void take_up(node& own, size_t row, const node& below) const
    {
        own.sums.swap(own.old_sums);
        own.origins.swap(own.old_origins);
        for (size_t path = 0; path < d_metrics.size(); ++path) {
            const size_t parent = below.origins[path];
            own.origins[path] = own.old_origins[parent];
            const uint8_t* before = &own.old_sums[parent * own.length];
            const uint8_t* word = &below.sums[path * below.length];
            uint8_t* after = &own.sums[path * own.length];
            for (size_t j = 0; j < d_kernel.size(); ++j) {
                const uint8_t used = d_kernel.at(row, j);
                for (size_t k = 0; k < below.length; ++k)
                    *after++ = *before++ ^ (word[k] & used);
            }
        }
    }

    void decide(const step& now)
    {
        node& leaf = d_nodes.front();
        const size_t words = d_plan.memory_words;
        d_children.clear();
        for (uint32_t path = 0; path < d_metrics.size(); ++path) {
            const bool recalled = now.what == action::recall &&
                                  (d_memory[path * words + now.index / 32] >> now.index % 32 & 1);
            for (const bool bit : { false, true })
                if (now.what == action::split || bit == (now.value != recalled))
                    d_children.push_back(
                        { d_metrics[path] + reference_trellis::cost(leaf.llrs[path], bit), path,
                          bit });
        }
        d_dropped += now.is_constraint() ? M_LN2 : 0;
        if (d_children.size() > d_most)
            prune();

        d_metrics.clear();
        d_memory.swap(d_old_memory);
        for (const auto& [metric, parent, decision] : d_children) {
            const size_t path = d_metrics.size();
            d_metrics.push_back(metric);
            leaf.origins[path] = parent;
            leaf.sums[path] = decision;
            std::copy_n(d_old_memory.data() + parent * words, words,
                        d_memory.data() + path * words);
            if (decision && now.note_mask != 0)
                d_memory[path * words + now.note_word] ^= now.note_mask;
        }
        if ((d_next - d_plan.steps.data()) % steps_between_looks == 0)
            d_peak =
                std::max(d_peak, *std::min_element(d_metrics.begin(), d_metrics.end()) - d_dropped);
    }

    void prune()
    {
        const auto rest = d_children.begin() + static_cast<ptrdiff_t>(d_most);
        std::nth_element(d_children.begin(), rest, d_children.end(),
                         [](const child& a, const child& b) { return a.metric < b.metric; });
        const double least = std::min(d_dropped, rest->metric);
        double sum = std::exp(least - d_dropped);
        for (auto dropped = rest; dropped != d_children.end(); ++dropped)
            sum += std::exp(least - dropped->metric);
        d_dropped = least - std::log(sum);
        d_children.resize(d_most);
    }

    const kernel& d_kernel;
    const schedule& d_plan;
    size_t d_most;
    std::vector<node> d_nodes;                    //!< from the leaf to the root
    std::vector<uint32_t> d_memory, d_old_memory; //!< each bit is recalled once, so none is cleared
    std::vector<double> d_metrics;
    std::vector<child> d_children;
    const step* d_next = nullptr;
    double d_dropped = 0, d_peak = 0;
};

} // namespace

engine_factory kernel_engine(const kernel& f, const schedule& plan, list_shape shape)
{
    const size_t positions = plan.channel_length * f.size() / (f.size() - 1);
    return { shape.paths * (positions * (sizeof(double) + 2) + 8 * plan.memory_words), 1,
             [&f](const schedule& steps, list_shape list) {
                 return std::make_unique<engine>(f, steps, list.paths);
             } };
}

} // namespace gr::jscc
