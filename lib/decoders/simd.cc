// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoders/simd.h"

#include "common/check.h"

#include <gnuradio/jscc/decoder.h>

#include <cstdlib>
#include <strings.h>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace gr::jscc {

namespace {

const std::vector<int64_t>& available()
{
    static const std::vector<int64_t> targets = [] {
        // Highway 1.0 reports NEON only with AES, which the kernels do not use and a Raspberry Pi 4
        // lacks.
        std::vector<int64_t> found;
        for (int64_t rest = (hwy::SupportedTargets() | HWY_STATIC_TARGET) & HWY_TARGETS; rest != 0;
             rest &= rest - 1)
            found.push_back(rest & -rest);
        return found;
    }();
    return targets;
}

} // namespace

int64_t chosen_target()
{
    const char* forced = std::getenv("GR_JSCC_SIMD");
    if (forced == nullptr || *forced == 0)
        return available().front();
    for (const int64_t target : available())
        if (strcasecmp(hwy::TargetName(target), forced) == 0)
            return target;
    refuse("GR_JSCC_SIMD", forced, "a target that this CPU has: ", join(simd_targets()));
}

std::string simd_target() { return hwy::TargetName(chosen_target()); }

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : available())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

#ifdef __SSE__
constexpr unsigned flush_to_zero = 0x8000, denormals_are_zero = 0x0040;

flush_subnormals::flush_subnormals() : d_saved(_mm_getcsr())
{
    _mm_setcsr(d_saved | flush_to_zero | denormals_are_zero);
}

flush_subnormals::~flush_subnormals() { _mm_setcsr(d_saved); }
#else
flush_subnormals::flush_subnormals() = default;
flush_subnormals::~flush_subnormals() = default;
#endif

} // namespace gr::jscc
