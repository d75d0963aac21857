#!/usr/bin/env bash
# Fuzzes the loaders of files, decompression and the two receivers, each for so many seconds.
# Run it as `./run fuzz [SECONDS]`.
# An input that fails is kept in build-fuzz; `build-fuzz/NAME FILE` runs it again.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1-300}

cmake -S tests/fuzz -B build-fuzz -G Ninja -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
    >/dev/null
ninja -C build-fuzz -j "$(nproc)"
python tests/fuzz/seeds.py build-fuzz

# fuzz NAME BYTES: it starts with the inputs that have failed before.
fuzz() {
    echo "fuzzing $1"
    mkdir -p "build-fuzz/$1.corpus"
    "build-fuzz/$1" -max_total_time="$seconds" -max_len="$2" -len_control=0 -timeout=30 \
        -rss_limit_mb=4096 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
        -artifact_prefix="build-fuzz/$1-" "build-fuzz/$1.corpus" tests/fuzz/found
}
fuzz code_file 8192
fuzz message_code_file 16384
fuzz model_file 16384
fuzz decompress 4200
fuzz burst_receiver 256
fuzz packet_receiver 256
