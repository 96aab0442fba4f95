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
    ffmpeg | xdotool) command -v "$1" >/dev/null ;;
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

to_build=(gcc libc6-dev)
to_draw=()
to_open_a_window=()
to_drive_a_window=()
to_test_fonts=()
if [ "$(uname)" = Linux ]; then
    to_draw=(libvulkan1 mesa-vulkan-drivers)
    to_open_a_window=(libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6)
    to_drive_a_window=(xvfb xdotool)
    to_test_fonts=(fonts-inter-variable fonts-wqy-microhei)
fi
