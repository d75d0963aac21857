#!/usr/bin/env bash
# Tries every way of installing the committed tree, in new minimal Debian roots under build-roots.
# It needs root, debootstrap and 10 GB, and builds four times. The system itself stays as it is.
#   tools/check_packages.sh [SUITE]      trixie, which is Debian 13, by default; or bookworm
set -euo pipefail
cd "$(dirname "$0")/.."
((EUID == 0)) || { echo "$0 must run as root" >&2; exit 1; }
source tools/debian_root.sh
suite=${1:-trixie}
roots=$PWD/build-roots
mkdir -p "$roots"

check() { as_user "$roots/$1" "gr-jscc/tools/check_install.sh ${*:2}"; }

[[ -d $roots/$suite ]] || make_root "$suite" "$roots/$suite"
rm -rf "$roots"/{builder,bare}
cp -a "$roots/$suite" "$roots/builder"
share_settings "$roots/builder"
add_user "$roots/builder"
cp -a "$roots/builder" "$roots/bare"

check builder build_packages cmake_default cmake_home pip_git
cp "$roots"/builder/home/user/*.{deb,whl} "$roots/bare/home/user"
check bare deb pip_wheel
echo "Every way of installing works on Debian $suite."
