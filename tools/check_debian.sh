#!/usr/bin/env bash
# A new user's first minutes, in a new minimal root: `./run demo` installs tools/packages-run.txt
# and nothing else, builds the committed tree without a warning, and runs. It needs root and 3 GB.
#   tools/check_debian.sh [SUITE]      trixie, which is Debian 13, by default
set -euo pipefail
cd "$(dirname "$0")/.."
((EUID == 0)) || { echo "$0 must run as root" >&2; exit 1; }
source tools/debian_root.sh
suite=${1:-trixie}
scratch=$(mktemp -d -p /var/tmp)
trap 'rm -rf --one-file-system "$scratch"' EXIT

make_root "$suite" "$scratch/root"
share_settings "$scratch/root"
add_user "$scratch/root"
as_user "$scratch/root" 'CXXFLAGS=-Werror gr-jscc/run demo && test -s demo.png &&
    gr-jscc/run python -W error -c "from gnuradio import jscc; print(jscc.preset(\"ranked-512\"))" &&
    gr-jscc/run doctor'
echo "gr-jscc builds and runs on Debian $suite."
