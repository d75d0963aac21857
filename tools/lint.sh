#!/usr/bin/env bash
# The linters and the type checker. Run it as `./run lint [C++ FILE...]`.
set -euo pipefail
cd "$(dirname "$0")/.."

ruff check .
ruff format --check --quiet .
python -m mypy

if (($#)); then
    files=("$@")
else
    mapfile -t files < <(find include lib python tests -name '*.cc' -o -name '*.h')
fi
clang-format --dry-run --Werror "${files[@]}"
# One SIMD target is enough to read the kernels, and much quicker than all of them.
printf '%s\n' "${files[@]}" | { grep -E '^(lib|python)/.*\.cc$' || true; } |
    xargs -r -P "$(nproc)" -n 1 clang-tidy -p build --quiet \
        --extra-arg=-DHWY_COMPILE_ONLY_STATIC --extra-arg=-fno-caret-diagnostics
