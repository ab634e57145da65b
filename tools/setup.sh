# shellcheck shell=bash
# Sourced by the other scripts: installs packages, builds, and prepares to launch ranks.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
# With paths relative to this, ccache shares its objects between clones.
export CCACHE_BASEDIR=$root

# install_packages PURPOSE...: installs what packages.txt lists for these and the machine lacks.
# Where it cannot, it names them and goes on, since a cluster may have them as modules.
install_packages() {
    local purpose names name missing=() as_root=()
    while read -r purpose names; do
        [[ " $* " == *" $purpose "* ]] || continue
        for name in $names; do
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] ||
                missing+=("$name")
        done
    done <"$root/tools/packages.txt"
    ((${#missing[@]})) || return 0

    ((EUID == 0)) || as_root=(sudo)
    [[ -t 0 ]] || ((EUID == 0)) || as_root+=(--non-interactive)
    if command -v apt-get >/dev/null && command -v "${as_root[0]:-apt-get}" >/dev/null; then
        echo "Installing ${missing[*]}" >&2
        "${as_root[@]}" apt-get -qq update >&2 || true
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null && return 0
    fi
    echo "Cannot install these Debian packages; trying without: ${missing[*]}" >&2
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return 0
    echo "$output" >&2
    return 1
}

# configure [OPTION...]
configure() {
    local options=()
    [[ -f $build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || options=(-G Ninja)
    command -v ccache >/dev/null && options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    # By itself, CMake reads CXXFLAGS only for a new build.
    quietly cmake -S "$root" -B "$build" "${options[@]}" ${CXXFLAGS:+"-DCMAKE_CXX_FLAGS=$CXXFLAGS"} "$@"
}

# compile TARGET...
compile() {
    [[ -f $build/build.ninja || -f $build/Makefile ]] || configure -DCACHENET_TESTS=OFF
    local command=(cmake --build "$build" --parallel "$(nproc)" --target "$@")
    if [[ -x $build/bin/cachenet ]]; then
        quietly "${command[@]}"
    else
        echo "Building in $build" >&2
        "${command[@]}" >&2
    fi
}

allow_mpi_as_root() {
    ((EUID != 0)) || export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
}

# python_with MODULE: the first python3 that can import it. The one on PATH may not see Debian's.
python_with() {
    local python
    for python in python3 /usr/bin/python3; do
        "$python" -c "import $1" 2>/dev/null && echo "$python" && return 0
    done
    echo "No python3 can import $1" >&2
    return 1
}

# run_module MODULE [ARGUMENT...]: ends this script with a Python module of this folder.
run_module() {
    local python
    python=$(python_with "h5py, pandas, matplotlib")
    PYTHONPATH=$root/tools PATH=$build/bin:$PATH exec "$python" -m "$@"
}
