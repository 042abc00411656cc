name: Build

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: cargo clippy --locked --all-targets -- -D warnings
      - run: cargo test --locked

  packages:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    strategy:
      matrix:
        # The package needs the C library that it was built with. Ubuntu 22.04 has an older one than Debian 12.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - if: runner.os == 'Linux'
        run: bash scripts/build-deb.sh
      - if: runner.os == 'macOS'
        run: bash scripts/build-app.sh
      - if: runner.os == 'Windows'
        run: |
          cargo build --locked --release
          7z a target/soapfilm-windows.zip ./target/release/soapfilm.exe README.md LICENSE-MIT LICENSE-APACHE docs
      - uses: actions/upload-artifact@v4
        with:
          name: soapfilm-${{ runner.os }}
          if-no-files-found: error
          path: |
            target/debian/*.deb
            target/macos/*.zip
            target/soapfilm-windows.zip
