#!/usr/bin/env bash
# Builds a Debian package in target/debian. The one argument, if given, is a program that is already built.
set -euo pipefail
cd "$(dirname "$0")/.."

program=${1:-target/release/soapfilm}
(($#)) || cargo build --locked --release
version=$("$program" --version | cut -d ' ' -f 2)
root=$(mktemp -d)
trap 'rm -r "$root"' EXIT
chmod 755 "$root"

install -D --strip "$program" "$root/usr/bin/soapfilm"
install -D -m 644 packaging/soapfilm.desktop "$root/usr/share/applications/soapfilm.desktop"
install -D -m 644 packaging/soapfilm.xml "$root/usr/share/mime/packages/soapfilm.xml"
install -D -m 644 assets/icon.png "$root/usr/share/icons/hicolor/256x256/apps/soapfilm.png"
install -D -m 644 assets/icon.svg "$root/usr/share/icons/hicolor/scalable/apps/soapfilm.svg"
install -D -m 644 -t "$root/usr/share/doc/soapfilm" README.md LICENSE-MIT LICENSE-APACHE
cp -r docs "$root/usr/share/doc/soapfilm/"

mkdir -p "$root/DEBIAN" target/debian
cat >"$root/DEBIAN/control" <<CONTROL
Package: soapfilm
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: The Soapfilm project
Section: graphics
Priority: optional
Depends: libc6 (>= $(getconf GNU_LIBC_VERSION | cut -d ' ' -f 2)), libgcc-s1, libvulkan1 | libegl1, libx11-xcb1, libxkbcommon-x11-0, libxcursor1, libxi6
Recommends: mesa-vulkan-drivers, xdg-desktop-portal | zenity
Description: surface modeller for true minimal surfaces
 Drag a boundary and a minimal surface follows, as an exact spline
 that CAD programs open.
CONTROL
dpkg-deb -Zxz --root-owner-group --build "$root" target/debian
