// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the list engine for each SIMD target, and for each way that lists lie in a row.
#include "decoders/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/list/simd_engine.cc"
#include <hwy/foreach_target.h>

#include "decoders/list/nested-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

template <typename Layout>
std::unique_ptr<list_engine> make_flat(const schedule& plan, list_shape shape)
{
    return std::make_unique<flat_engine<Layout>>(plan, Layout(ceil_power_of_two(shape.paths)),
                                                 shape.paths, plan.source_length);
}

std::unique_ptr<list_engine> make_nested(const schedule& plan, list_shape shape)
{
    return std::make_unique<nested_engine>(plan, shape);
}

template <typename Layout>
engine_factory flat(const schedule& plan, list_shape shape)
{
    const Layout lanes(ceil_power_of_two(shape.paths));
    return { flat_engine<Layout>::bytes(plan, lanes, plan.source_length), lanes.frames(),
             make_flat<Layout> };
}

engine_factory choose_engine(const schedule& plan, list_shape shape)
{
    if (shape.source_paths != 0)
        return { nested_engine::bytes(plan, shape), 1, make_nested };
    if constexpr (vector_lanes >= 4) {
        // Two vectors of short lists hide each other's latency.
        if (shape.paths <= vector_lanes)
            return flat<layout<1, 2>>(plan, shape);
        if (shape.paths <= 2 * vector_lanes)
            return flat<layout<2, 2>>(plan, shape);
        if (shape.paths <= 4 * vector_lanes)
            return flat<layout<4, 4>>(plan, shape);
        if (shape.paths <= 8 * vector_lanes)
            return flat<layout<8, 8>>(plan, shape);
    }
    return flat<any_layout>(plan, shape);
}

} // namespace gr::jscc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::jscc {

HWY_EXPORT(choose_engine);

engine_factory simd_engine(const schedule& plan, list_shape shape)
{
    return for_chosen_target(HWY_DISPATCH_TABLE(choose_engine))(plan, shape);
}

} // namespace gr::jscc
#endif
