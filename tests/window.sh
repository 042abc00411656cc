#!/usr/bin/env bash
# Drives the real window on the current display: drags every handle up by a typed 2 m, and saves.
# Usage: window.sh PROGRAM FOLDER
set -euo pipefail
export HOME="$2" XDG_DATA_HOME="$2" XDG_RUNTIME_DIR="$2" DBUS_SESSION_BUS_ADDRESS="unix:path=$2/none"
unset WAYLAND_DISPLAY
trap 'kill $(jobs -p) 2>/dev/null' EXIT

# A search fails if it meets a window that is closing, so it is tried again.
window_with() {
    for _ in $(seq 120); do
        xdotool search --onlyvisible "$@" 2>/dev/null && return
        sleep 0.5
    done
    echo "no window has $*" >&2
    return 1
}

openbox &
sleep 1
"$1" &
window=$(window_with --name 'Untitled.*Soapfilm')
xdotool windowactivate --sync "$window"
sleep 4
xdotool mousemove --window "$window" 560 400 sleep 0.5 key ctrl+a sleep 1
xdotool mousemove --window "$window" 600 400 sleep 1 mousedown 1 sleep 1
xdotool mousemove --window "$window" 600 350 sleep 1 type --delay 200 z2
xdotool sleep 1 key Return sleep 0.5 mouseup 1
window_with --name 'Untitled \*'
xdotool key ctrl+s
xdotool windowactivate --sync "$(window_with --class zenity | tail -n 1)"
xdotool sleep 2 key ctrl+a type --delay 40 "$2/dragged.soapfilm"
xdotool sleep 1 key Return
window_with --name 'dragged .* Soapfilm'
sleep 3
