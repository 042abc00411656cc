#!/usr/bin/env bash
# Type-checks and lints for Windows and macOS, on Linux: with a toolchain from conda-forge if micromamba is there, and else
# with rustup's.
set -euo pipefail
cd "$(dirname "$0")/.."

targets=(x86_64-pc-windows-msvc aarch64-apple-darwin)
# The oldest that we support of which conda-forge has both standard libraries.
version=1.96.0
folder=$PWD/target/other-systems

if command -v micromamba >/dev/null; then
    host=$(rustc --print host-tuple)
    packages=("rust=$version")
    for target in "$host" "${targets[@]}"; do
        packages+=("rust-std-$target=$version")
    done
    [[ -x $folder/$version/bin/cargo ]] ||
        micromamba create --quiet --yes --no-deps --prefix "$folder/$version" --channel conda-forge "${packages[@]}"
    export PATH=$folder/$version/bin:$PATH
    # Its own default is conda-forge's C compiler.
    export "CARGO_TARGET_$(tr 'a-z-' 'A-Z_' <<<"$host")_LINKER=cc"
    clippy=(cargo-clippy clippy)
else
    rustup target add "${targets[@]}"
    clippy=(cargo clippy)
fi
for target in "${targets[@]}"; do
    CARGO_TARGET_DIR=$folder "${clippy[@]}" --locked --all-targets --target "$target" -- -D warnings
done
