// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdio>
#include <cstdlib>

//! Ends the run, which makes the fuzzer keep the input.
inline void require(bool holds, const char* claim)
{
    if (holds)
        return;
    std::fprintf(stderr, "not true: %s\n", claim);
    std::abort();
}
