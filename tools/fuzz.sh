#!/usr/bin/env bash
# Fuzzes the code-file loader and the burst receiver. Run it as `./run fuzz [SECONDS]`.
# An input that fails is kept in build-fuzz; `build-fuzz/NAME FILE` runs it again.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1-300}

cmake -S tests/fuzz -B build-fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ >/dev/null
ninja -C build-fuzz -j "$(nproc)"
mkdir -p build-fuzz/{code_file,burst_receiver}.corpus
python tests/fuzz/seeds.py build-fuzz/code_file.corpus

# fuzz NAME BYTES: it starts with the inputs that have failed before.
fuzz() {
    echo "fuzzing $1"
    "build-fuzz/$1" -max_total_time="$seconds" -max_len="$2" -len_control=0 -timeout=30 \
        -rss_limit_mb=4096 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
        -artifact_prefix="build-fuzz/$1-" "build-fuzz/$1.corpus" tests/fuzz/found
}
fuzz code_file 8192
fuzz burst_receiver 256
