#!/usr/bin/env bash
# The tests of the C++, on builds with GCC's sanitizers.
# Run it as `./run sanitize [address|thread] [PYTEST ARGS]`. `address` includes undefined behaviour.
set -euo pipefail
cd "$(dirname "$0")/.."

kinds=(address thread)
case ${1-} in address | thread) kinds=("$1") && shift ;; esac
# A sanitizer's own memory grows, so the tests that measure ours cannot run under one.
# The exported sender's tests bring their own sanitizers.
(($#)) || set -- -n auto -k "not memory" --ignore=tests/messages/test_export.py \
    tests/{blocks,codes,decoders,fuzz,messages,models,modem,qspc,test_arrays.py,test_bad_input.py}

for kind in "${kinds[@]}"; do
    build=$PWD/build-$kind
    if [[ $kind == address ]]; then
        flags="-fsanitize=address,undefined,float-cast-overflow -D_GLIBCXX_ASSERTIONS" runtime=asan
    else
        flags=-fsanitize=thread runtime=tsan
        # The error-rate curves run on one thread, and would take an hour.
        set -- --ignore=tests/decoders/test_curves.py "$@"
    fi
    # Forced inlining would multiply the instrumented kernels, and the time to build them.
    cmake -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_CXX_FLAGS="-O1 -g1 -Dalways_inline=unused $flags" >/dev/null
    ninja -C "$build"

    # Reports go to files, where pytest cannot swallow them. Python frees little at its exit, so
    # leaks are left to `./run fuzz`. GCC's ThreadSanitizer cannot live with wide address
    # randomisation, hence setarch.
    rm -f "$build"/report.*
    status=0
    setarch --addr-no-randomize env PYTHONPATH="$build/site" \
        LD_PRELOAD="$(g++ -print-file-name=lib$runtime.so) $(g++ -print-file-name=libstdc++.so)" \
        ASAN_OPTIONS="log_path=$build/report:detect_leaks=0" \
        UBSAN_OPTIONS="log_path=$build/report:print_stacktrace=1:halt_on_error=1" \
        TSAN_OPTIONS="log_path=$build/report:suppressions=$PWD/tools/thread-suppressions.txt" \
        python -m pytest --capture=sys "$@" || status=$?
    if compgen -G "$build/report.*" >/dev/null; then
        cat "$build"/report.*
        exit 1
    fi
    ((status == 0)) || exit $status
done
