#!/usr/bin/env bash
# Cross-builds the models, codes and decoders for 64-bit ARM. Under emulation, it checks the NEON
# kernels, and that stored models and message codes give the same bits as they do here.
# For Debian on x86-64, after `./run info`. It needs g++-aarch64-linux-gnu and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$PWD/build-arm
mkdir -p "$out"/{lists/partial,objects,root}

# The ARM builds of Highway and GMP are unpacked here, so the system's packages stay as they are.
apt=(apt-get -qq -o Dir::State::Lists="$out/lists" -o Dir::Cache="$out" -o APT::Sandbox::User="$(id -un)"
    -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::status=/dev/null)
"${apt[@]}" update
(cd "$out" && "${apt[@]}" download libhwy-dev libhwy1 libgmp-dev)
for package in "$out"/*.deb; do dpkg -x "$package" "$out/root"; done
libraries=$out/root/usr/lib/aarch64-linux-gnu

compile() {
    local compiler=(aarch64-linux-gnu-g++ -std=c++17)
    [[ $1 == *.cc ]] || compiler=(aarch64-linux-gnu-gcc -std=c99)
    "${compiler[@]}" -O2 -Wall -Wextra -Werror -Wno-psabi -Iinclude -Ilib -Ibuild/lib \
        -isystem "$out/root/usr/include" -isystem "$out/root/usr/include/aarch64-linux-gnu" \
        -idirafter /usr/include -c "$1" -o "$out/objects/${1//\//-}.o"
}
export -f compile
export out
rm -f "$out"/objects/*.o
find lib/{common,polar,models,codes,decoders} tests/arm -name '*.cc' -o -name '*.c' |
    xargs -P "$(nproc)" -I {} bash -c 'compile {}'

for check in check_kernels check_messages; do
    aarch64-linux-gnu-g++ "$out"/objects/{lib-*,tests-arm-$check.cc}.o -L"$libraries" -lhwy \
        "$libraries"/libgmp{xx,}.a -o "$out/$check"
    # The Cortex-A72 is the Raspberry Pi 4's core.
    qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$libraries" \
        "$out/$check"
done
