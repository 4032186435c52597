#!/bin/sh
# Runs fits on emulated x86-64 processors, each of which must get the widest build that the runtime accepts there.
set -eu
. tests/platforms/common.sh
work=.build/processors
# qemu crashes when cli cancels its timer thread at R's exit, with or without this package.
export CLI_NO_THREAD=1

buildHostTest "$work" gcc -ldl
Rscript tests/platforms/fits.R save "$work/fits.rds"
# Haswell is named by the features that the emulator has.
haswell="Haswell-noTSX,-pcid,-x2apic,-tsc-deadline,-invpcid"
for case in "core2duo portable" "Nehalem portable" "$haswell,-f16c portable" "$haswell,-xsave portable" "$haswell avx2"; do
  processor="${case% *}" build="${case#* }"
  choice=$(cd "$work" && qemu-x86_64 -cpu "$processor" ./host-test.exe)
  expectEqual "The choice on $processor" "$choice" "$build"
  R CMD qemu-x86_64 -cpu "$processor" "$(R RHOME)/bin/exec/R" --no-echo --file=tests/platforms/fits.R \
    --args compare "$work/fits.rds" "$build"
done
