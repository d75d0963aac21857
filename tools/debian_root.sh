# Functions that make a minimal Debian root and run commands in it. They need root and debootstrap.
# The root reaches packages as this system does: by its mirror, proxy, certificates and pip settings.

# The system's pip settings, as lines of NAME = VALUE. Those from the environment come last, and win.
pip_settings() {
    { python3 -m pip config list 2>/dev/null || true; } | sort -s -t. -k1,1r |
        sed -En "s/^(global|install|:env:)\.([^=]+)='(.*)'$/\2 = \3/p" | sed 's/\\n/ /g' |
        awk '{ last[$1] = $0 } END { for (name in last) print last[name] }'
}

# make_root SUITE FOLDER
make_root() (
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    eval "$(apt-config shell http_proxy Acquire::http::Proxy https_proxy Acquire::https::Proxy)"
    export http_proxy https_proxy
    rm -rf "$2.partial"
    debootstrap --variant=minbase "$1" "$2.partial" ${mirror:+"$mirror"} >"$2.log" 2>&1 ||
        { cat "$2.log" >&2; exit 1; }
    mv "$2.partial" "$2"
)

# share_settings FOLDER
share_settings() {
    local certificates=${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}
    apt-config dump | sed -En '/^Acquire::(https?::|Check-|Retries)/Ip' >"$1/etc/apt/apt.conf.d/host"
    if [[ -f $certificates ]]; then
        install -Dm644 "$certificates" "$1/etc/ssl/certs/ca-certificates.crt"
        # The package ca-certificates writes that file anew, with what it finds here.
        install -Dm644 "$certificates" "$1/usr/local/share/ca-certificates/host.crt"
    fi
    cp --remove-destination /etc/resolv.conf /etc/hosts "$1/etc"
    echo "127.0.0.1 $(uname -n)" >>"$1/etc/hosts"
    { echo '[global]' && pip_settings; } >"$1/etc/pip.conf"
    # A root that is thrown away need not wait for the disk.
    echo force-unsafe-io >"$1/etc/dpkg/dpkg.cfg.d/fast"
}

# add_user FOLDER: an ordinary user who may use sudo, with the committed tree in ~/gr-jscc.
add_user() {
    git clone --quiet --no-local . "$1/home/user/gr-jscc"
    inside "$1" sh -ec "apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends sudo >/dev/null
        useradd --shell /bin/bash user && chown -R user: /home/user
        echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user
        echo 'Defaults env_keep += \"http_proxy https_proxy no_proxy\"' >>/etc/sudoers.d/user"
}

# inside FOLDER COMMAND...: its mounts and processes end with it.
inside() {
    unshare --mount --pid --kill-child bash -ec '
        # A folder of wheels, or any other path that the pip settings name, shows there too.
        # An index on the disk links to files beside its folder "simple".
        for path in $(sed -E "s,file://,,g; s,/simple/?( |$), ,g" "$0/etc/pip.conf"); do
            [[ $path == /* && -e $path && $path != /etc/ssl/* ]] || continue
            if [[ -d $path ]]; then
                mkdir -p "$0$path" && mount --bind -o ro "$path" "$0$path"
            else
                install -Dm644 "$path" "$0$path"
            fi
        done
        mount -t proc proc "$0/proc"
        mount -t tmpfs shm "$0/dev/shm"
        mount -t devpts -o newinstance,ptmxmode=666 pts "$0/dev/pts"
        exec env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 \
            $(env | grep -E "^(https?|no)_proxy=") chroot "$0" "$@"' "$@"
}

# as_user FOLDER LINE: a line of shell, in the home folder of that user.
as_user() { inside "$1" su - -w http_proxy,https_proxy,no_proxy,LANG user -c "$2"; }
