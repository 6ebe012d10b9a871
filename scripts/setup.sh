# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by the other scripts. Everything that it prints goes to stderr.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
build=${PERMCODE_BUILD_DIR:-$root/build}
cmake_arguments=()

# install_packages GROUP...: what is missing of those groups of scripts/packages.txt.
install_packages() {
    local wanted installed missing sudo=()
    wanted=$(awk -v groups=" $* " 'index(groups, " " $1 " ") { for (i = 2; i <= NF; i++) print $i }' \
        "$root/scripts/packages.txt" | sort -u)
    if ! command -v dpkg-query >/dev/null; then
        [ -d "$build" ] || echo "This is not Debian; install the equivalents of:" $wanted >&2
        return
    fi
    installed=$({ dpkg-query -W -f '${db:Status-Status} ${Package}\n' $wanted 2>/dev/null || true; } |
        awk '$1 == "installed" { print $2 }' | sort -u)
    missing=$(comm -23 <(echo "$wanted") <(echo "$installed"))
    [ -n "$missing" ] || return 0
    echo "Installing:" $missing >&2
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq >&2 </dev/null
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >&2 </dev/null
}

# enable OPTION...: configures the build tree, unless it has these CMake options on already.
enable() {
    local option flags=()
    for option in "$@"; do
        grep -qs "^$option:BOOL=ON" "$build/CMakeCache.txt" || flags+=("-D$option=ON")
    done
    [ ${#flags[@]} -gt 0 ] || [ ! -f "$build/build.ninja" ] || return 0
    ! command -v ccache >/dev/null || flags+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    locked cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -Wno-dev \
        "${cmake_arguments[@]}" "${flags[@]}" >&2
}

# build_targets [TARGET...]: silent when nothing is stale.
build_targets() {
    locked ninja -C "$build" -j "${PERMCODE_JOBS:-$(nproc)}" "$@" |
        { grep --line-buffered -vE '^ninja: (Entering|no work)|Re-checking globbed' || true; } >&2
}

# The commands of a pipeline start together, and must not build together.
locked() {
    mkdir -p "$build"
    flock "$build/.lock" "$@" </dev/null
}

# use_sanitizers NAME LIST: switches to a build tree of the algorithms under clang's checks.
use_sanitizers() {
    install_packages run test sanitize
    build=$build/$1
    cmake_arguments=(-DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DENABLE_PYTHON=OFF
        "-DSANITIZERS=$2")
    enable ENABLE_TESTING
}

use_build() {
    # Generated flowgraphs start with `env python3`, which has to be Debian's.
    mkdir -p "$build/bin"
    [ -e "$build/bin/python3" ] || ln -sf /usr/bin/python3 "$build/bin/python3"
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
