#!/bin/sh
# Puts the C# core into inst/core, or the folder given: one native library for each vector width. It is taken from
# prebuilt/, which the repository's source package has for Linux, or else compiled. No binary of ours is downloaded.
#   DEADORGONER_BUILDS   the builds to make, such as "portable" for a quicker install
#   DEADORGONER_CACHE    a folder that keeps builds between installs of the same sources
#   DEADORGONER_RUNTIME  the platform to build for, such as linux-arm64, if it is not R's
set -eu
cd "$(dirname "$0")/.."
target="${1:-inst/core}"

rscript="${R_HOME:+$R_HOME/bin/}Rscript"
runtime="${DEADORGONER_RUNTIME:-$("$rscript" --vanilla tools/runtime.R)}"
case "$runtime" in
  # The runtime never uses AVX-512 on a Mac.
  osx-x64) builds="portable avx2" ;;
  *-x64) builds="portable avx2 avx512" ;;
  *-arm64) builds="portable" ;;
  *) echo "DeadOrGoneR needs Windows, macOS or Linux, and an R for 64-bit Intel, AMD or Arm processors." >&2; exit 1 ;;
esac
case "$runtime" in
  osx-*) extension=dylib ;;
  win-*) extension=dll ;;
  *) extension=so ;;
esac

rm -rf "$target"
mkdir -p "$target"

if [ -d "prebuilt/$runtime" ]; then
  if ! (cd "prebuilt/$runtime" && sha256sum -c SHA256SUMS >/dev/null); then
    echo "The prebuilt core does not match its checksums, so this copy of DeadOrGoneR is damaged. Fetch it again." >&2
    exit 1
  fi
  if ! ldd "prebuilt/$runtime/portable.so" 2>&1 | grep -q 'not found'; then
    cp "prebuilt/$runtime"/*.so "$target"
    exit
  fi
  echo "This system's C library is too old for the prebuilt core, so one will be compiled."
fi

findSdk() {
  for dotnet in dotnet "${DOTNET_ROOT:-/usr/share/dotnet}/dotnet" "${HOME:-}/.dotnet/dotnet" \
    /usr/local/share/dotnet/dotnet "${PROGRAMFILES:-}/dotnet/dotnet"; do
    if "$dotnet" --list-sdks 2>/dev/null | grep -q '^[1-9][0-9]\.'; then return; fi
  done
  cat >&2 <<TEXT
Installing DeadOrGoneR from these sources needs the .NET SDK, version 10 or later, and none was found.
Install it from https://dotnet.microsoft.com/download, restart R, and install the package again.
The SDK is needed only now: the installed package, and a binary package, run without .NET.
TEXT
  exit 1
}

sources=$("$rscript" --vanilla tools/fingerprint.R)
cache="${DEADORGONER_CACHE:-.build/core}"
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

# Across processors on Linux, clang links with Debian's cross toolchain, and only that one's objcopy can strip.
cross=""
case "$runtime $(uname -m)" in
  "linux-arm64 x86_64") cross="-p:ObjCopyName=aarch64-linux-gnu-objcopy" ;;
  "linux-x64 aarch64") cross="-p:ObjCopyName=x86_64-linux-gnu-objcopy" ;;
esac

mkdir -p "$cache"
for build in ${DEADORGONER_BUILDS:-$builds}; do
  library="$cache/$runtime-$build-$sources.$extension"
  if [ ! -f "$library" ]; then
    findSdk
    echo "Compiling the $build core for $runtime (about half a minute)"
    "$dotnet" publish DeadOrGoneR/DeadOrGoneR.csproj --configuration Release --runtime "$runtime" \
      --output ".build/publish/$runtime-$build" --verbosity quiet --disable-build-servers \
      -p:CoreBuild="$build" -p:RunAnalyzers=false ${cross:+"$cross"}
    rm -f "$cache/$runtime-$build"-*
    cp ".build/publish/$runtime-$build/DeadOrGoneBridge.$extension" "$library.part"
    mv "$library.part" "$library"
  fi
  cp "$library" "$target/$build.$extension"
done
