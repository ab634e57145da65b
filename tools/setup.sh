# shellcheck shell=bash
# Sourced by the other scripts: installs packages, builds, and prepares to launch ranks.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
# With paths relative to this, ccache shares its objects between clones.
export CCACHE_BASEDIR=$root
# In its depend mode, ccache does not run the preprocessor once more for what it lacks.
export CCACHE_DEPEND=1

# missing_debian_packages PURPOSE...: prints what packages.txt lists for these and the machine lacks.
missing_debian_packages() {
    local purpose names name
    while read -r purpose names; do
        [[ " $* " == *" $purpose "* ]] || continue
        for name in $names; do
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] ||
                echo "$name"
        done
    done <"$root/tools/packages.txt"
}

# install_with_apt PACKAGE...: fails on a machine without apt, and for a user who cannot be root.
install_with_apt() {
    local as_root=()
    command -v apt-get >/dev/null || return 1
    if ((EUID != 0)); then
        # Only members of the group sudo are asked for their password.
        sudo --non-interactive true 2>/dev/null || [[ -t 0 && " $(id -nG) " == *" sudo "* ]] || return 1
        as_root=(sudo)
    fi
    echo "Installing $*" >&2
    "${as_root[@]}" apt-get -qq update >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "$@" >/dev/null
}

conda_program() {
    local name
    for name in micromamba mamba conda; do
        type -P "$name" && return 0
    done
    # Conda's and micromamba's set-up may define only a shell function, and one of these variables.
    [[ -x ${MAMBA_EXE:-${CONDA_EXE:-}} ]] && echo "${MAMBA_EXE:-$CONDA_EXE}"
}

# Makes the environment of environment.yml if need be, and activates it. It lies outside the clone,
# since an installed cachenet goes on using its libraries. Clones with the same file share it.
use_conda() {
    local digest folder script
    if [[ ! -d $build/environment ]]; then
        digest=$(cksum <"$root/environment.yml")
        folder=${XDG_DATA_HOME:-$HOME/.local/share}/cachenet/environment-${digest%% *}
        if [[ ! -f $folder/is-complete ]]; then
            echo "Installing the packages of environment.yml from conda-forge in $folder" >&2
            rm -rf "$folder"
            "$(conda_program)" env create --yes --prefix "$folder" --file "$root/environment.yml" >&2
            touch "$folder/is-complete"
        fi
        mkdir -p "$build"
        ln -sfn "$folder" "$build/environment"
    fi
    folder=$(readlink "$build/environment")
    [[ $PATH != "$folder/bin:"* || ${CONDA_PREFIX:-} != "$folder" ]] || return 0
    export CONDA_PREFIX=$folder CMAKE_PREFIX_PATH=$folder PATH=$folder/bin:$PATH
    local options=$-
    set +u
    for script in "$folder"/etc/conda/activate.d/*.sh; do
        # shellcheck disable=SC1090 # These belong to the environment's packages.
        source "$script" >/dev/null
    done
    [[ $options != *u* ]] || set -u
}

# install_packages PURPOSE...: provides the packages for these purposes, from Debian if it can, and
# else from conda-forge. CACHENET_PACKAGES=conda or =own skips Debian, or both.
install_packages() {
    local missing
    [[ ${CACHENET_PACKAGES:-} != own ]] || return 0
    if [[ -d $build/environment ]]; then
        use_conda
        return
    fi
    if [[ ${CACHENET_PACKAGES:-} != conda ]]; then
        mapfile -t missing < <(missing_debian_packages "$@")
        ((${#missing[@]})) || return 0
        install_with_apt "${missing[@]}" && return 0
    fi
    # A build that has found its libraries keeps them.
    if [[ -f $build/build.ninja || -f $build/Makefile ]]; then
        echo "Going on with the libraries of $build, and without: ${missing[*]:-conda}" >&2
    elif conda_program >/dev/null; then
        use_conda
    else
        echo "Cannot install Debian's packages; to do without root, put micromamba on your PATH" \
            "(https://mamba.readthedocs.io). Trying with what this machine has." >&2
    fi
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

# Prints how many compilers to run at once. The largest unit takes nearly 3 GB.
build_jobs() {
    awk -v cores="$(nproc)" '/^MemTotal:/ {
        fit = int($2 / 2.5e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

# compile TARGET...
compile() {
    [[ -f $build/build.ninja || -f $build/Makefile ]] || configure -DCACHENET_TESTS=OFF
    local command=(cmake --build "$build" --parallel "$(build_jobs)" --target "$@")
    if [[ -x $build/bin/cachenet ]]; then
        quietly "${command[@]}"
    else
        echo "Building in $build, which takes about three minutes on two cores" >&2
        NINJA_STATUS='[%f of %t steps done after %e s] ' "${command[@]}" >&2
    fi
}

# Builds the program, and what it needs for Python plugins. Their packages may be new since the build
# was configured.
compile_with_python() {
    compgen -G "$build/lib*/cachenet/python.so" >/dev/null || configure
    compile cachenet_program cachenet_python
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
