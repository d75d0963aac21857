#!/usr/bin/env bash
# The steps of check_packages.sh, which runs them in a root of its own: they change the system.
set -euo pipefail
[[ $HOME == /home/user && $0 == gr-jscc/* ]] || { echo "run check_packages.sh instead" >&2; exit 1; }
source=$HOME/gr-jscc
trap 'echo "failed at line $LINENO: $BASH_COMMAND" >&2' ERR
set -E

apt() { sudo DEBIAN_FRONTEND=noninteractive apt-get -y -qq --no-install-recommends "$@" >/dev/null; }
same() { diff <(echo "$1") <(echo "$2"); }
no_traces() { sudo find "$@" -iname '*jscc*' | diff /dev/null -; }

# works PREFIX PYTHON: the demo, GRC's block list, an example in GRC's compiler, and the types.
works() (
    cd "$(mktemp -d)"
    "$1/bin/gr_jscc" demo
    test -s demo.png
    "$1/bin/gr_jscc" doctor
    /usr/bin/python3 - "$source"/grc/*.block.yml <<'EOF'
import os, sys
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
grc = Platform(prefs=gr.prefs(), version=gr.version(), version_parts=(3, 10, 0))
grc.build_library()
listed = {key for key, block in grc.blocks.items() if block.category[:1] == ["JSCC"]}
assert listed == {os.path.basename(path).split(".")[0] for path in sys.argv[1:]}, listed
EOF
    grcc "$1/share/gnuradio/examples/jscc/burst_link.grc" >/dev/null
    package=$("$2" -c 'from gnuradio import jscc; print(jscc.__path__[0])')
    [[ $package == "$1"/* ]]
    same "$(cd "$source/python/jscc" && ls py.typed *.pyi)" "$(cd "$package" && ls py.typed *.pyi)"
)

# mended PREFIX PYTHON: the same, after the exports that the doctor asks for.
mended() (
    eval "$(grep '^ *export ' <("$1/bin/gr_jscc" doctor || true))"
    works "$@"
)

# links OPTION...: the manual's C++ example, as a project of its own.
links() (
    cd "$(mktemp -d)"
    sed -n '/^```cpp/,/^```$/{/^```/!p}' "$source/docs/guides/codes.md" >main.cc
    sed -n '/^```cmake/,/^```$/{/^```/!p}' "$source/docs/guides/installing.md" >CMakeLists.txt
    cmake -B build -G Ninja "$@" >/dev/null
    cmake --build build
    build/link
)

new_venv() { /usr/bin/python3 -m venv --system-site-packages "$1"; }

uninstall_from_venv() {
    "$1/bin/pip" uninstall --yes --quiet gr-jscc
    no_traces "$1"
}

build_packages() {
    cp "$("$source/run" deb)" ~
    new_venv ~/tools
    ~/tools/bin/pip wheel --quiet --no-deps --wheel-dir ~ "$source"
}

cmake_default() {
    local build=$source/build-install before
    before=$(find /usr/local | sort)
    cmake -S "$source" -B "$build" -G Ninja >/dev/null
    cmake --build "$build" >/dev/null
    sudo cmake --install "$build" >/dev/null
    sudo ldconfig
    works /usr/local /usr/bin/python3
    links
    sudo gr_jscc info ranked-512 >/dev/null # root leaves byte code
    sudo cmake --build "$build" --target uninstall
    same "$before" "$(find /usr/local | sort)"
}

cmake_home() {
    local build=$source/build-install prefix="$HOME/my radio"
    cmake -S "$source" -B "$build" -G Ninja -DCMAKE_INSTALL_PREFIX="$prefix" >/dev/null
    cmake --build "$build" >/dev/null
    cmake --install "$build" >/dev/null
    mended "$prefix" /usr/bin/python3
    links -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build "$build" --target uninstall
    test ! -e "$prefix"
}

pip_git() {
    local venv="$HOME/from git" code=(--code dpolar-128-sys --esn0 -4)
    apt install git
    new_venv "$venv"
    "$venv/bin/pip" install --quiet "$(grep ^torch "$source/tools/requirements-test.txt")"
    "$venv/bin/pip" install --quiet "gr-jscc[dask,training] @ git+file://localhost$source"
    find "$venv"/lib/*/site-packages -maxdepth 1 -name 'numpy*' -o -name 'pybind11*' | diff /dev/null -
    mended "$venv" "$venv/bin/python"
    cd "$(mktemp -d)"
    "$venv/bin/gr_jscc" train "${code[@]}" --iterations 4 --frames 60 --check-frames 100 --output w.json
    "$venv/bin/gr_jscc" tx --test-pattern --frames 4 --code ranked-128 --output link.sigmf-meta
    "$venv/bin/python" - "$venv/bin/gr_jscc" sim "${code[@]}" --frames 200 <<'EOF'
import subprocess, sys
from distributed import LocalCluster
with LocalCluster(host="127.0.0.1", protocol="tcp", n_workers=1, processes=False,
                  dashboard_address=None) as cluster:
    subprocess.run([*sys.argv[1:], "--scheduler", cluster.scheduler_address], check=True)
EOF
    uninstall_from_venv "$venv"
}

deb() {
    apt install ~/*.deb
    dpkg -l | sed -En '/^ii +(cmake|gnuradio-dev|libhwy-dev|pybind11-dev)[ :]/p' | diff /dev/null -
    works /usr /usr/bin/python3
    sudo gr_jscc info ranked-512 >/dev/null
    apt purge gr-jscc
    no_traces /usr /etc /var/lib
}

pip_wheel() {
    local venv=~/from-wheel
    apt install python3-venv
    new_venv "$venv"
    # The worst case: pip takes the newest of everything that the wheel allows.
    "$venv/bin/pip" install --quiet --upgrade --upgrade-strategy eager ~/*.whl
    mended "$venv" "$venv/bin/python"
    if "$venv/bin/python" -c 'import numpy; exit(not numpy.__version__.startswith("1."))'; then
        "$venv/bin/pip" install --quiet 'numpy>=2' 2>/dev/null
        grep 'FAULT NumPy' <("$venv/bin/gr_jscc" doctor || true)
    fi
    uninstall_from_venv "$venv"
}

for step; do
    echo "== $step"
    cd
    "$step"
done
