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

cd build-fuzz
common=(-max_total_time="$seconds" -timeout=30 -rss_limit_mb=4096 -len_control=0 -verbosity=0
    -print_final_stats=1)
./code_file "${common[@]}" -max_len=8192 -artifact_prefix=code_file- code_file.corpus
./burst_receiver "${common[@]}" -max_len=256 -artifact_prefix=burst_receiver- burst_receiver.corpus
