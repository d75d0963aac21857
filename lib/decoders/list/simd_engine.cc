// SPDX-License-Identifier: GPL-3.0-or-later
// Compiles the list engine for each SIMD target, and for each way that lists lie in a row.
#include "decoders/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/list/simd_engine.cc"
#include <hwy/foreach_target.h>

#include "decoders/list/nested-inl.h"

namespace gr::jscc::N_AVX3 {
engine_factory choose_engine(const schedule& plan, list_shape shape);
} // namespace gr::jscc::N_AVX3

HWY_BEFORE_NAMESPACE();
namespace gr::jscc::HWY_NAMESPACE {

#if HWY_TARGET < HWY_AVX3 && (HWY_TARGETS & HWY_AVX3)
// The later extensions of AVX-512 have nothing to add.
engine_factory choose_engine(const schedule& plan, list_shape shape)
{
    return N_AVX3::choose_engine(plan, shape);
}
#else
template <typename Layout>
engine_factory flat(const schedule& plan, const Layout& lanes)
{
    return { flat_engine<Layout>::bytes(plan, lanes, plan.source_length), lanes.frames(),
             [lanes](const schedule& steps, list_shape shape) HWY_ATTR {
                 return std::make_unique<flat_engine<Layout>>(steps, lanes, shape.paths,
                                                              steps.source_length);
             } };
}

std::unique_ptr<list_engine> make_nested(const schedule& plan, list_shape shape)
{
    return std::make_unique<nested_engine>(plan, shape);
}

engine_factory choose_engine(const schedule& plan, list_shape shape)
{
    if (shape.source_paths != 0)
        return { nested_engine::bytes(plan, shape), 1, make_nested };
#if HWY_TARGET != HWY_SCALAR
    const size_t group = ceil_power_of_two(shape.paths);
    if (group <= block_lanes)
        return flat(plan, short_lists<1>(group));
    if (group == 2 * block_lanes)
        return flat(plan, short_lists<2>(group));
    if (group == 4 * block_lanes)
        return flat(plan, short_lists<4>(group));
#endif
    return flat(plan, long_lists(shape.paths));
}
#endif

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
