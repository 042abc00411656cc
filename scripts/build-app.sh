#!/usr/bin/env bash
# Builds Soapfilm.app, and a zip of it, in target/macos. It needs macOS. The app is not notarised.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --locked --release
version=$(target/release/soapfilm --version | cut -d ' ' -f 2)
app=target/macos/Soapfilm.app
mkdir -p "$app/Contents/MacOS" "$app/Contents/Resources"
cp target/release/soapfilm "$app/Contents/MacOS/"
cp -R README.md LICENSE-MIT LICENSE-APACHE docs "$app/Contents/Resources/"
sips --setProperty format icns assets/icon.png --out "$app/Contents/Resources/soapfilm.icns"
sed "s/VERSION/$version/" packaging/Info.plist >"$app/Contents/Info.plist"
codesign --force --sign - "$app"
ditto -c -k --keepParent "$app" target/macos/soapfilm-macos.zip
