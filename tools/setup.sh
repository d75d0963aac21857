# Functions with which ./run installs dependencies and builds. They print to standard error.

say() { echo "run: $*" >&2; }

# install_packages run|test: the Debian packages of that list which are missing.
install_packages() {
    local list="$root/tools/packages-$1.txt" missing=() package
    if ! command -v apt-get >/dev/null; then
        if [[ ! -e $build/build.ninja ]]; then
            say "this is not Debian or Ubuntu. Install your system's equivalents of:" $(<"$list")
        fi
        return
    fi
    local present
    present=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $(<"$list") 2>/dev/null || true)
    for package in $(<"$list"); do
        grep -qxF "installed $package" <<<"$present" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    local as_root=()
    if ((EUID != 0)); then
        command -v sudo >/dev/null || { say "that needs root, and there is no sudo"; exit 1; }
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# The interpreter that GNU Radio was built for, which may not be the first on PATH.
gnuradio_python() {
    local candidate
    for candidate in /usr/bin/python3 $(type -ap python3); do
        if "$candidate" -c 'import gnuradio.gr' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    say "found no python3 that can import gnuradio.gr"
    return 1
}

# install_requirements run|test: the PyPI packages of that list, into .venv.
install_requirements() {
    local list="$root/tools/requirements-$1.txt" done="$venv/requirements-$1.txt" python
    cmp -s "$list" "$done" && return
    if [[ ! -x $venv/bin/pip ]]; then
        python=$(gnuradio_python)
        "$python" -m venv --system-site-packages "$venv" >&2
    fi
    say "installing into .venv:" $(<"$list")
    # GNU Radio works only with the NumPy that it was built for.
    "$venv/bin/python" -m pip install --quiet -r "$list" \
        "numpy==$("$venv/bin/python" -c 'import numpy; print(numpy.__version__)')" >&2
    cp "$list" "$done"
}

logged() { "$@" >"$build/log" 2>&1 || { cat "$build/log" >&2; exit 1; }; }

# build_module run|test: a test build treats warnings as errors, and the build then stays so.
build_module() {
    local options=()
    if [[ $1 == test ]] && ! grep -qs '^JSCC_WERROR:BOOL=ON' "$build/CMakeCache.txt"; then
        options=(-DJSCC_WERROR=ON)
    fi
    if [[ ! -e $build/build.ninja ]] || ((${#options[@]})); then
        say "building, which takes a few minutes"
        logged cmake -S "$root" -B "$build" -G Ninja "${options[@]}"
    fi
    # A job can take 1 GB, so start no more of them than there are cores.
    logged ninja -C "$build" -j "$(nproc)"
}

# prepare run [test]: everything that those lists need, then the build. One caller at a time.
prepare() {
    mkdir -p "$build"
    (
        if command -v flock >/dev/null; then flock 9; fi
        for list; do install_packages "$list"; done
        for list; do install_requirements "$list"; done
        build_module "${@: -1}"
    ) 9>"$build/lock"
}
