// SPDX-License-Identifier: GPL-3.0-or-later
// Belief propagation on the factor graph of one polar transform.
#pragma once

#include "polar/transform.h"

#include <memory>

namespace gr::jscc {

//! The ends of x = u·F^⊗n. Stage k joins bits 2^k apart, and stage 0 lies at the u end.
enum graph_end : unsigned { u_end, x_end };

constexpr graph_end opposite(graph_end end) { return end == u_end ? x_end : u_end; }

enum class bp_rule { min_sum, exact };

//! Stands for an infinite LLR. Forty stages that each triple it still leave a finite float.
constexpr float min_sum_limit = 1e15F;
//! The exact rule saturates here, so that a product of three odds fits a float.
constexpr float exact_limit = 28;

//! The messages of one frame. A positive LLR means 1.
class bp_graph
{
public:
    virtual ~bp_graph() = default;

    //! Starts a frame from the evidence at each end, as LLRs. NaN is no evidence.
    virtual void start(const float* u_llrs, const float* x_llrs) = 0;

    //! Updates each stage in turn, towards an end. Min-sum multiplies stage k by \p scales[k].
    virtual void sweep(graph_end to, const float* scales) = 0;

    //! What this graph knows of some bits, without what it has heard of them.
    virtual void tell(graph_end end, const index_set& bits, float* messages) const = 0;

    //! Takes messages from a graph of the same kind, in place of the last ones for these bits.
    virtual void hear(graph_end end, const index_set& bits, const float* messages) = 0;

    //! The likelier value of each bit at an end.
    virtual void decide(graph_end end, uint8_t* bits) const = 0;

    //! Adds the messages that last arrived at an end to \p llrs.
    virtual void add_arrived(graph_end end, float* llrs) const = 0;
};

using graph_factory = std::unique_ptr<bp_graph> (*)(size_t length, bp_rule rule);

//! A plain graph that reads like the formulas.
std::unique_ptr<bp_graph> make_reference_graph(size_t length, bp_rule rule);

//! The fast graph, for the chosen SIMD target.
graph_factory simd_graphs();

//! About how much memory either holds.
constexpr size_t graph_bytes(size_t length)
{
    return 2 * (ceil_log2(length) + 2) * length * sizeof(float);
}

} // namespace gr::jscc
