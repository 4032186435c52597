#!/bin/sh
# Builds the host for Windows with mingw, and runs under Wine what needs no R: the loader, and the C# tests.
set -eu
. tests/platforms/common.sh
work="$PWD/.build/windows"
export WINEPREFIX="$work/wine" WINEDEBUG=-all WINEDLLOVERRIDES="mshtml=" LC_ALL=C.UTF-8
mkdir -p "$work"
trap 'wineserver -k 2>/dev/null || true' EXIT

for source in src/*.c; do
  x86_64-w64-mingw32-gcc -Wall -Wextra -Werror $(R CMD config --cppflags) -c "$source" -o "$work/object.o"
done
echo "The host compiles for Windows."

buildHostTest "$work/native" gcc -ldl
buildHostTest "$work/mingw" x86_64-w64-mingw32-gcc
native=$(cd "$work/native" && ./host-test.exe)
underWine=$(cd "$work/mingw" && wine ./host-test.exe)
# Wine does not offer the registers of AVX-512 to its programs.
[ "$underWine $native" != "avx2 avx512" ] || native=avx2
expectEqual "The choice under Wine" "$underWine" "$native"

# Under Wine the runtime crashes or hangs as it frees code that reflection made. The core that we ship makes none.
dotnet publish dotnet/DeadOrGone.Tests --configuration Release --runtime win-x64 --self-contained \
  --output "$work/tests" --artifacts-path "$work/dotnet" --verbosity quiet --disable-build-servers \
  -p:EnableNUnitRunner=true -p:RunAnalyzers=false -p:DynamicCodeSupport=false
cd "$work/tests"
# Wine cannot unwind an exception through reflection, so a test that is skipped or fails hangs until the time is up.
env -u DOTNET_ROOT TESTINGPLATFORM_TELEMETRY_OPTOUT=1 DOTNET_MaxVectorTBitWidth=256 timeout 720 \
  wine DeadOrGone.Tests.exe --progress off --no-ansi --minimum-expected-tests 400
