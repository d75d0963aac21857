// SPDX-License-Identifier: GPL-3.0-or-later
// Chooses the SIMD target. A file with kernels includes this before any Highway header.
#pragma once

// The kernels keep vectors in arrays, which scalable targets forbid. The other two add build time
// and no speed.
#define HWY_DISABLED_TARGETS                                                                       \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)

#include <hwy/targets.h>

#include <cstdint>

namespace gr::jscc {

//! The Highway target to use: the best one, unless GR_JSCC_SIMD names another.
int64_t chosen_target();

//! Makes this thread treat subnormal floats as 0 while it lives. On x86 they are very slow.
class flush_subnormals
{
public:
    flush_subnormals();
    ~flush_subnormals();
    flush_subnormals(const flush_subnormals&) = delete;
    flush_subnormals& operator=(const flush_subnormals&) = delete;

private:
    [[maybe_unused]] unsigned d_saved = 0;
};

/*!
 * The chosen target's entry of a table made by HWY_EXPORT. Highway's own choice is shared by the
 * whole process, so it is left alone.
 */
template <typename Function, size_t Size>
static Function for_chosen_target(const Function (&table)[Size])
{
    hwy::ChosenTarget target;
    target.Update(chosen_target());
    return table[Size == 1 ? 0 : target.GetIndex()];
}

} // namespace gr::jscc
