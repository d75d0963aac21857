#!/usr/bin/env bash
# Tries every way of installing the committed tree, in new minimal Debian roots under build-roots.
# It needs root, debootstrap and 10 GB, and builds four times. The system itself stays as it is.
set -euo pipefail
cd "$(dirname "$0")/.."
((EUID == 0)) || { echo "$0 must run as root" >&2; exit 1; }
roots=$PWD/build-roots
mkdir -p "$roots"

# inside ROOT COMMAND...: its mounts and processes end with it.
inside() {
    unshare --mount --pid --kill-child --root "$roots/$1" --mount-proc \
        sh -c 'mount -t tmpfs shm /dev/shm && exec "$@"' sh "${@:2}"
}
check() { inside "$1" su - user -c "gr-jscc/tools/check_install.sh ${*:2}"; }

# The base is kept, so a mirror or certificates that are set up in it stay.
[[ -d $roots/base ]] || debootstrap --variant=minbase bookworm "$roots/base"
rm -rf "$roots"/{builder,bare}
cp -a "$roots/base" "$roots/builder"
git clone --quiet --no-local . "$roots/builder/home/user/gr-jscc"
inside builder sh -ec "echo 127.0.0.1 localhost $(hostname) >/etc/hosts
    echo force-unsafe-io >/etc/dpkg/dpkg.cfg.d/fast
    apt-get update -qq && apt-get install -y -qq --no-install-recommends sudo >/dev/null
    useradd --shell /bin/bash user && chown -R user: /home/user
    echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user"
cp -a "$roots/builder" "$roots/bare"

check builder build_packages cmake_default cmake_home pip_git
cp "$roots"/builder/home/user/*.{deb,whl} "$roots/bare/home/user"
check bare deb pip_wheel
echo "Every way of installing works."
