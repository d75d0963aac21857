# Functions with which ./run installs dependencies and builds. They print to standard error.

say() { echo "run: $*" >&2; }

# install_packages run|test|deb: the Debian packages of that list which are missing.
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
    local as_root=()
    if ((EUID != 0)); then as_root=(sudo); fi
    if ((EUID == 0)) || command -v sudo >/dev/null; then
        say "installing ${missing[*]}"
        # One broken source of packages fails the update, and need not stop the rest.
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive sh -c \
            'apt-get update -qq; apt-get install -y -qq --no-install-recommends "$@"' \
            sh "${missing[@]}" >&2 </dev/null && return
    fi
    say "could not install the missing packages. Run this as root, and try again:"
    echo "    apt-get update; apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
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
    say "found no python3 that can import gnuradio.gr. The system's says:"
    /usr/bin/python3 -u -c 'import numpy; print("NumPy", numpy.__version__, numpy.__file__)
import gnuradio.gr' 2>&1 | sed -n '1p;$p' >&2 || true
    say "GNU Radio works only with the system's NumPy. If this one came from pip, uninstall it."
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

# Forgets a build that was set up for Make, or before the checkout was moved or copied.
forget_foreign_build() {
    local from
    from=$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$build/CMakeCache.txt" 2>/dev/null) || true
    if [[ ! -e $build/build.ninja || ! $from -ef $root ]]; then
        rm -rf "$build"/{CMakeCache.txt,CMakeFiles,build.ninja}
    fi
}

# build_with OPTION...: configures if the build is new or there are options, and builds.
build_with() {
    forget_foreign_build
    if [[ ! -e $build/build.ninja ]] || (($#)); then
        say "building, which takes a few minutes"
        logged cmake -S "$root" -B "$build" -G Ninja "$@"
    fi
    logged ninja -C "$build"
}

# build_module run|test: a test build treats warnings as errors, and the build then stays so.
build_module() {
    forget_foreign_build
    if [[ $1 == test ]] && ! grep -qs '^JSCC_WERROR:BOOL=ON' "$build/CMakeCache.txt"; then
        build_with -DJSCC_WERROR=ON
    else
        build_with
    fi
}

# build_deb: prints the package's path.
build_deb() {
    local build=$root/build-deb
    command -v dpkg >/dev/null || { say "a .deb can be built only on Debian or Ubuntu"; exit 1; }
    install_packages run
    install_packages deb
    mkdir -p "$build"
    rm -f "$build"/*.deb
    build_with -DJSCC_DEB=ON -DCMAKE_INSTALL_PREFIX=/usr -DCMAKE_SKIP_INSTALL_RPATH=ON
    umask 022
    logged ninja -C "$build" package
    echo "$build"/*.deb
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
