#!/usr/bin/env bash
# The linters and the type checker. Run it as `./run lint [C++ FILE...]`.
set -euo pipefail
cd "$(dirname "$0")/.."

ruff check .
ruff format --check --quiet .
# The types that NumPy declares change with each release, and those of 2.2 misjudge shapes. So that
# every system gets one verdict, mypy reads those of Debian 12's NumPy. That copy is never run.
if ! python -c 'import numpy; exit(not numpy.__version__.startswith("1.24."))'; then
    export MYPYPATH=.venv/numpy-types
    [[ -d $MYPYPATH/numpy ]] || python -m pip install --quiet --target "$MYPYPATH" --no-deps \
        --python-version 3.11 --only-binary :all: numpy==1.24.2
fi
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
