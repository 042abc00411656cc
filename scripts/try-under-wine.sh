#!/usr/bin/env bash
# Builds the Windows program with MinGW, and uses it under Wine: the command line, then the window. Needs micromamba.
# A picture of the window is left in target/wine.
set -euo pipefail
cd "$(dirname "$0")/.."

target=x86_64-pc-windows-gnu
version=1.96.0
folder=$PWD/target/wine
bash scripts/install-packages.sh gcc-mingw-w64-x86-64-win32 wine wine64 xvfb openbox xdotool imagemagick

# conda-forge has no standard library for this target, so it is built from its source.
host=$(rustc --print host-tuple)
[[ -x $folder/rust/bin/cargo ]] || micromamba create --quiet --yes --no-deps --prefix "$folder/rust" \
    --channel conda-forge "rust=$version" "rust-std-$host=$version" "rust-src=$version"
export PATH=$folder/rust/bin:$PATH RUSTC_BOOTSTRAP=1
export "CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$host")_LINKER=cc"
startup=$folder/rust/lib/rustlib/$target/lib
mkdir -p "$startup"
for object in rsbegin rsend; do
    rustc --target "$target" --emit obj -O -o "$startup/$object.o" \
        "$folder/rust/lib/rustlib/src/rust/library/rtstartup/$object.rs"
done
CARGO_TARGET_DIR=$folder cargo build --locked -Zbuild-std --target "$target" --config 'profile.dev.opt-level=1'

scratch=$(mktemp -d)
export WINEPREFIX=$folder/prefix WINEDEBUG=-all
trap 'wineserver --kill || true; jobs -p | xargs -r kill || true; rm -r "$scratch"' EXIT
cp "$folder/$target/debug/soapfilm.exe" tests/cases/{skew-quad,cable-four-point-sail,fair-hood-dented}.soapfilm "$scratch"
cd "$scratch"

# Rust's standard library takes its random numbers from a function that Wine 8 lacks.
x86_64-w64-mingw32-gcc -shared -o bcryptprimitives.dll -x c - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(void *bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
C

set -x
wine soapfilm.exe solve skew-quad.soapfilm -o 'toit à voile.step'
wine soapfilm.exe solve cable-four-point-sail.soapfilm -o sail.soapfilm
wine soapfilm.exe pattern sail.soapfilm -o panels.pdf --roll-width 2.5
wine soapfilm.exe fair fair-hood-dented.soapfilm -o fair-hood-dented.soapfilm
wine soapfilm.exe convert 'toit à voile.step' back.soapfilm

# The window: open the sail, raise every point by a typed 2 m, and save.
Xvfb -displayfd 3 -screen 0 1280x800x24 3>display &
sleep 2
DISPLAY=:$(<display)
export DISPLAY
cp sail.soapfilm before.soapfilm
wineserver --wait
openbox &
# Under Wine 8, the default choice of adapter loses its device.
WGPU_BACKEND=${WGPU_BACKEND:-vulkan} wine soapfilm.exe sail.soapfilm &
window=$(timeout 40 xdotool search --sync --onlyvisible --name 'sail.*Soapfilm')
xdotool windowactivate --sync "$window" sleep 8 mousemove --window "$window" 560 400 sleep 1 key ctrl+a sleep 1 key g
xdotool sleep 1 type --delay 300 z2
xdotool sleep 1 key Return sleep 4 key ctrl+s sleep 3
import -window root "$folder/window.png"
if cmp --silent before.soapfilm sail.soapfilm; then
    echo "the window did not save its edit" >&2
    exit 1
fi
