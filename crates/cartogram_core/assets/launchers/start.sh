#!/bin/sh
# Runs the exhibit in this folder, and starts it again if it fails. Ctrl+Q ends it.
# With --at-login, it only arranges to be run whenever this user logs in.
cd "$(dirname "$0")" || exit 1

if [ "${1:-}" = --at-login ]; then
    entry="${XDG_CONFIG_HOME:-$HOME/.config}/autostart/cartogram.desktop"
    quoted=$(printf '%s' "$PWD/start.sh" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
    mkdir -p "$(dirname "$entry")" &&
        printf '[Desktop Entry]\nType=Application\nName=Exhibit\nExec=sh "%s"\n' "$quoted" >"$entry" &&
        echo "It will start at each login. To undo that, delete $entry"
    exit
fi

# The copy in this folder may be for another kind of machine. A USB stick may have dropped its mode.
chmod +x cartogram 2>/dev/null
if ./cartogram --version >/dev/null 2>&1; then program=./cartogram; else program=cartogram; fi

trap 'kill "$kiosk" 2>/dev/null; exit 0' HUP INT TERM
while :; do
    "$program" kiosk . "$@" &
    kiosk=$!
    wait "$kiosk"
    status=$?
    # Starting again would not help a wrong setting or a missing program.
    case $status in 0 | 2 | 126 | 127) exit "$status" ;; esac
    sleep 3
done
