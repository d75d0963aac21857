# Functions with which ./run installs dependencies and builds. They print to standard error.

say() { echo "run: $*" >&2; }

# progress LABEL: turns the output of apt or Ninja into a percentage, once it has taken two seconds.
# A terminal gets one line that changes, and a log gets a line for each fifth.
progress() {
    local line stage percent shown='' start=$SECONDS
    while IFS= read -r line; do
        if [[ $line =~ ^\[([0-9]+)/([1-9][0-9]*)\] ]]; then
            stage=$1 percent=$((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
        elif [[ $line =~ ^dlstatus:[^:]*:([0-9]+) ]]; then
            stage=downloading percent=${BASH_REMATCH[1]}
        elif [[ $line =~ ^pmstatus:[^:]*(:[a-z][a-z0-9]*)?:([0-9]+) ]]; then
            stage=$1 percent=${BASH_REMATCH[2]}
        else
            continue
        fi
        ((SECONDS - start >= 2)) || continue
        if [[ -t 2 ]]; then
            printf '\rrun: %s, %d%%\e[K' "$stage" "$percent" >&2
        elif [[ $shown != "$stage $((percent / 20))" ]]; then
            say "$stage, $percent%"
        fi
        shown="$stage $((percent / 20))"
    done
    if [[ -t 2 && $shown ]]; then printf '\r\e[K' >&2; fi
}

# quietly LABEL COMMAND...: shows its progress, and its whole output only if it fails.
quietly() {
    mkdir -p "$build"
    "${@:2}" 2>&1 </dev/null | tee "$build/log" | progress "$1" && return
    grep -Ev '^(dl|pm)status:' "$build/log" >&2
    return 1
}

# install_packages NAME: the Debian packages of packages-NAME.txt which are missing.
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
        quietly installing "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive sh -c \
            'apt-get update -qq
            apt-get install -y -q --no-install-recommends -o APT::Status-Fd=3 "$@" 3>&1' \
            sh "${missing[@]}" && return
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
    quietly installing "$venv/bin/python" -m pip install -r "$list" \
        "numpy==$("$venv/bin/python" -c 'import numpy; print(numpy.__version__)')" || exit 1
    cp "$list" "$done"
}

logged() { quietly building "$@" || exit 1; }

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
    NINJA_STATUS='[%f/%t] ' logged ninja -C "$build"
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
