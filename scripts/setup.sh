# SPDX-License-Identifier: GPL-3.0-or-later
# Sourced by the other scripts. Everything that it prints goes to stderr.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
source "$root/scripts/packages.sh"
# Each GNU Radio needs a build of its own.
if [ "$(package_source)" = conda ]; then
    build=${PERMCODE_BUILD_DIR:-$root/build-conda-${CONDA_PREFIX##*/}}
else
    build=${PERMCODE_BUILD_DIR:-$root/build}
fi
cmake_arguments=()
# Otherwise ccache gives up on a precompiled header.
export CCACHE_SLOPPINESS=${CCACHE_SLOPPINESS:-pch_defines,time_macros}

# configure [OPTION...]: does nothing if the build tree exists, with these CMake options on.
configure() {
    local option flags=()
    for option in "$@"; do
        grep -qs "^$option:BOOL=ON" "$build/CMakeCache.txt" || flags+=("-D$option=ON")
    done
    [ ${#flags[@]} -gt 0 ] || [ ! -f "$build/build.ninja" ] || return 0
    ! command -v ccache >/dev/null || flags+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    locked cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -Wno-dev \
        "${cmake_arguments[@]}" "${flags[@]}" >&2
}

# build_targets [TARGET...]: by default, all but the manuals. Silent when nothing is stale.
build_targets() {
    locked ninja -C "$build" -j "${PERMCODE_JOBS:-$(nproc)}" "${@:-python/all}" |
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
    configure ENABLE_TESTING
}

use_build() {
    # Generated flowgraphs start with `env python3`, which has to be GNU Radio's.
    [ -e "$build/bin/python3" ] ||
        ln -sf "$(sed -n '1s/^#!//p' "$build/bin/permcode")" "$build/bin/python3"
    export PERMCODE_BUILD_DIR=$build
    export PATH=$build/bin:$PATH
    export PYTHONPATH=$build/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
