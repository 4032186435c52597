#!/bin/sh
# Compiles the C# core into inst/core: one native library for each vector width.
#   DEADORGONER_BUILDS  the builds to make, such as "portable" for a quicker install
#   DEADORGONER_CACHE   a folder that keeps builds between installs of the same sources
set -eu
cd "$(dirname "$0")/.."

case "$(uname -s)" in
  Darwin) system=osx extension=dylib ;;
  MINGW* | MSYS* | CYGWIN*) system=win extension=dll ;;
  *) system=linux extension=so ;;
esac
case "$(uname -m)" in
  x86_64 | amd64) processor=x64 builds="portable avx2 avx512" ;;
  aarch64 | arm64) processor=arm64 builds="portable" ;;
  *) echo "DeadOrGoneR needs a 64-bit Intel, AMD or Arm processor, and this is $(uname -m)." >&2; exit 1 ;;
esac

findSdk() {
  for dotnet in dotnet "${DOTNET_ROOT:-/usr/share/dotnet}/dotnet" "${HOME:-}/.dotnet/dotnet" \
    /usr/local/share/dotnet/dotnet; do
    if "$dotnet" --list-sdks 2>/dev/null | grep -q '^[1-9][0-9]\.'; then return; fi
  done
  cat >&2 <<TEXT
Installing DeadOrGoneR from source needs the .NET SDK, version 10 or later, and none was found.
Install it from https://dotnet.microsoft.com/download, restart R, and install the package again.
The SDK is needed only now: the installed package, and a binary package, run without .NET.
TEXT
  exit 1
}

sources=$(find Directory.Build.props DeadOrGoneR dotnet/DeadOrGone -type f \
  \( -name '*.cs' -o -name '*.csproj' -o -name '*.props' \) | LC_ALL=C sort | xargs cat | cksum | tr ' ' '-')
cache="${DEADORGONER_CACHE:-.build/core}"
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

rm -rf inst/core
mkdir -p inst/core "$cache"
for build in ${DEADORGONER_BUILDS:-$builds}; do
  library="$cache/$build-$sources.$extension"
  if [ ! -f "$library" ]; then
    findSdk
    echo "Compiling the $build core (about half a minute)"
    "$dotnet" publish DeadOrGoneR/DeadOrGoneR.csproj --configuration Release --runtime "$system-$processor" \
      --output ".build/publish/$build" --verbosity quiet --disable-build-servers \
      -p:CoreBuild="$build" -p:RunAnalyzers=false
    rm -f "$cache/$build"-*
    cp ".build/publish/$build/DeadOrGoneBridge.$extension" "$library.part"
    mv "$library.part" "$library"
  fi
  cp "$library" "inst/core/$build.$extension"
done
