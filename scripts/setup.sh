# Sourced by the other scripts. Moves to the checkout, and defines how to install what is missing.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# One build of Bevy serves every script and every clone.
cache="${XDG_CACHE_HOME:-$HOME/.cache}/bevy_cartogram"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$cache/target}"

if ! command -v cargo >/dev/null; then
    echo "Rust 1.95 or later is needed. Install it with rustup, and run this again." >&2
    exit 1
fi

# Whether something that a Debian package provides is there, however it was installed.
has() {
    case "$1" in
    gcc | libc6-dev) command -v cc >/dev/null && echo '#include <stdio.h>' | cc -E - >/dev/null 2>&1 ;;
    chromium | ffmpeg | npm | weston | xdotool | zip) command -v "$1" >/dev/null ;;
    xvfb) command -v Xvfb >/dev/null ;;
    python3-venv) python3 -c 'import ensurepip, venv' 2>/dev/null ;;
    *) dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed' ;;
    esac
}

# Installs Debian packages, after saying which. Elsewhere it names what is missing.
need() {
    local package missing=() root=()
    for package; do has "$package" || missing+=("$package"); done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "If anything fails, install your system's equivalents of: ${missing[*]}" >&2
        return 0
    fi
    echo "Installing with apt-get: ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || root=(sudo)
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs Python packages in an environment of their own, and puts it on the PATH.
need_python() {
    need python3-venv
    echo "Installing with pip, in $cache/python: $*" >&2
    [ -x "$cache/python/bin/pip" ] || python3 -m venv "$cache/python"
    "$cache/python/bin/pip" install --quiet --disable-pip-version-check "$@"
    export PATH="$cache/python/bin:$PATH"
}

# Whether the compiler has the standard library of a target, or rustup can add it.
has_target() {
    [ -d "$(rustc --print target-libdir --target "$1")" ] || rustup target add "$1" 2>/dev/null
}

# Installs packages of conda-forge in a folder of the cache, unless it is there.
need_conda() {
    local folder="$cache/$1"
    shift
    [ ! -d "$folder/conda-meta" ] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "rustup could not add a target. Add it yourself, or install micromamba, and run this again." >&2
        exit 1
    fi
    echo "Installing with micromamba, in $folder: $*" >&2
    micromamba create --quiet --yes --prefix "$folder.partial" --override-channels --channel conda-forge "$@"
    mv "$folder.partial" "$folder"
}

web=wasm32-unknown-unknown

# Makes cargo able to build for the web.
need_web_target() {
    has_target "$web" && return
    need_conda rust-web rust=1.96 "rust-std-$web=1.96"
    export PATH="$cache/rust-web/bin:$PATH"
    # Two compilers in one folder would undo each other's work.
    export CARGO_TARGET_DIR="$CARGO_TARGET_DIR-web"
}

windows=x86_64-pc-windows-gnu

# Makes cargo able to build for Windows on Linux.
need_windows_target() {
    need gcc-mingw-w64-x86-64
    has_target "$windows" && return
    # Cargo then builds the standard library from its source, which it does only on these terms.
    need_conda rust-source --no-deps "rust-src=$(rustc --version | cut -d ' ' -f 2)"
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
    export __CARGO_TESTS_ONLY_SRC_ROOT="$cache/rust-source/lib/rustlib/src/rust/library"
    export CARGO_TARGET_DIR="$CARGO_TARGET_DIR-windows"
}

to_build=(gcc libc6-dev)
to_draw=()
to_open_a_window=()
to_drive_a_window=()
to_test_fonts=()
if [ "$(uname)" = Linux ]; then
    to_draw=(libvulkan1 mesa-vulkan-drivers)
    to_open_a_window=(libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6)
    to_drive_a_window=(xvfb xdotool weston)
    to_test_fonts=(fonts-inter-variable fonts-wqy-microhei)
fi
