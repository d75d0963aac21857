// SPDX-License-Identifier: GPL-3.0-or-later
// Belief propagation on LLRs, one butterfly at a time. The SIMD graph is tested against it.
#include "decoders/bp/graph.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::jscc {

namespace {

class reference_graph final : public bp_graph
{
public:
    reference_graph(size_t length, bp_rule rule)
        : d_length(length), d_stages(ceil_log2(length)), d_exact(rule == bp_rule::exact)
    {
        d_evidence.fill(level(length));
        d_towards.fill(std::vector<level>(d_stages + 1, level(length)));
    }

    void start(const float* u_llrs, const float* x_llrs) override
    {
        const float limit = d_exact ? exact_limit : min_sum_limit;
        for (const graph_end end : { u_end, x_end }) {
            const float* llrs = end == u_end ? u_llrs : x_llrs;
            for (size_t i = 0; i < d_length; ++i)
                d_evidence[end][i] = std::isnan(llrs[i]) ? 0 : std::clamp(llrs[i], -limit, limit);
            for (level& messages : d_towards[opposite(end)])
                std::fill(messages.begin(), messages.end(), 0);
            d_towards[opposite(end)][level_of(end)] = d_evidence[end];
        }
    }

    void sweep(graph_end to, const float* scales) override
    {
        for (size_t step = 0; step < d_stages; ++step) {
            const size_t stage = to == x_end ? step : d_stages - 1 - step;
            const size_t from = to == x_end ? stage : stage + 1;
            const size_t next = to == x_end ? stage + 1 : stage;
            const level& in = d_towards[to][from];
            const level& back = d_towards[opposite(to)][next];
            level& out = d_towards[to][next];
            const size_t stride = size_t{ 1 } << stage;
            // In either direction, a butterfly maps the bits (a, b) to (a ⊕ b, b).
            for (size_t block = 0; block < d_length; block += 2 * stride) {
                for (size_t a = block, b = a + stride; a < block + stride; ++a, ++b) {
                    out[a] = box_plus(in[a], in[b] + back[b], scales[stage]);
                    out[b] = both(box_plus(in[a], back[a], scales[stage]), in[b]);
                }
            }
        }
    }

    void tell(graph_end end, const index_set& bits, float* messages) const override
    {
        for (const uint32_t i : bits)
            *messages++ = both(d_evidence[end][i], d_towards[end][level_of(end)][i]);
    }

    void hear(graph_end end, const index_set& bits, const float* messages) override
    {
        for (const uint32_t i : bits)
            d_towards[opposite(end)][level_of(end)][i] = both(d_evidence[end][i], *messages++);
    }

    void decide(graph_end end, uint8_t* bits) const override
    {
        for (size_t i = 0; i < d_length; ++i)
            bits[i] = d_towards[u_end][level_of(end)][i] + d_towards[x_end][level_of(end)][i] > 0;
    }

    void add_arrived(graph_end end, float* llrs) const override
    {
        for (size_t i = 0; i < d_length; ++i)
            llrs[i] += d_towards[end][level_of(end)][i];
    }

private:
    using level = std::vector<float>;

    size_t level_of(graph_end end) const { return end == u_end ? 0 : d_stages; }

    //! The LLR of a bit that is seen twice.
    float both(float a, float b) const
    {
        return d_exact ? std::clamp(a + b, -exact_limit, exact_limit) : a + b;
    }

    //! The LLR of the XOR of two bits.
    float box_plus(float a, float b, float scale) const
    {
        const float x = std::abs(a), y = std::abs(b);
        float size = std::min(x, y);
        if (d_exact)
            size += std::log1p(std::exp(-x - y)) - std::log1p(std::exp(-std::abs(x - y)));
        else
            size *= scale;
        return std::copysign(size, -a * b);
    }

    size_t d_length;
    size_t d_stages;
    bool d_exact;
    std::array<level, 2> d_evidence;
    std::array<std::vector<level>, 2> d_towards; //!< [the end they travel to][level][bit]
};

} // namespace

std::unique_ptr<bp_graph> make_reference_graph(size_t length, bp_rule rule)
{
    return std::make_unique<reference_graph>(length, rule);
}

} // namespace gr::jscc
