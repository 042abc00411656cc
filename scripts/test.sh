#!/usr/bin/env bash
# Runs the tests. They need no GPU and no display: software drivers and a virtual screen stand in.
set -euo pipefail
cd "$(dirname "$0")/.."

bash scripts/install-packages.sh mesa-vulkan-drivers libvulkan1 libegl1 libgl1-mesa-dri libxkbcommon-x11-0 \
    libxcursor1 libxi6 xvfb xauth xdotool openbox zenity strace
cargo test --locked "$@"
