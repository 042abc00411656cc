#!/usr/bin/env bash
# Makes the screenshots and the animation in docs/images, from the tests that follow the tutorials.
set -euo pipefail
cd "$(dirname "$0")/.."

bash scripts/install-packages.sh imagemagick
made=$(mktemp -d)
trap 'rm -r "$made"' EXIT
SOAPFILM_PICTURES=$made cargo test --locked --lib -- tests::tutorials tests::finishing tests::interface tests::drawings tests::networks tests::workspaces

for picture in "$made"/*.png; do
    name=$(basename "$picture")
    if grep -qF "images/$name" README.md docs/*.md; then
        convert "$picture" +dither -colors 256 -strip "docs/images/$name"
    fi
done
convert -delay 8 "$made"/drag-*.png -resize 80% -duplicate 1,-2-1 +dither -layers Optimize docs/images/drag.gif
