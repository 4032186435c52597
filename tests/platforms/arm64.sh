#!/bin/sh
# Cross-compiles the core, and tests it in Debian's arm64 R under qemu. That R is only unpacked, and its programs are
# wrapped in calls of qemu, so the machine's own set-up is not touched.
set -eu
work="$PWD/.build/arm64"
root="$work/root"
home="$root/usr/lib/R"

if [ ! -f "$root/ready" ]; then
  rm -rf "$root"
  mkdir -p "$work"
  mmdebstrap --quiet --variant=extract --architectures=arm64 \
    --include=r-base-core,r-cran-cli,r-cran-generics,r-cran-ggplot2,r-cran-posterior,r-cran-withr,r-cran-testthat,r-cran-readxl,r-cran-loo,r-cran-survival \
    "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$root"
  find "$root" -type l -lname '/*' | while read -r link; do
    ln -sfn "$root$(readlink "$link")" "$link"
  done
  libraries="$root/usr/lib/aarch64-linux-gnu"
  ln -s "$libraries"/blas/libblas.so.3 "$libraries"/lapack/liblapack.so.3 "$libraries"
  [ -e "$root/etc/R/Renviron" ] || cp "$home/etc/Renviron.ucf" "$root/etc/R/Renviron"
  sed -i "s#^R_HOME_DIR=.*#R_HOME_DIR=$home#; s#=/usr/share/R#=$root/usr/share/R#" "$home/bin/R"
  sed -i 's/^CC = .*/CC = aarch64-linux-gnu-gcc/' "$root/etc/R/Makeconf"
  for program in "$home/bin/exec/R" "$home/bin/Rscript"; do
    mv "$program" "$program.arm64"
    printf '#!/bin/sh\nRHOME="%s" exec qemu-aarch64 -cpu cortex-a72 -L "%s" "%s" "$@"\n' "$home" "$root" "$program.arm64" >"$program"
    chmod +x "$program"
  done
  touch "$root/ready"
fi

onArm() { env -u R_HOME R_LIBS="$work/library" R_LIBS_SITE="$home/site-library" R_LIBS_USER=none "$@"; }

# The x86-64 side needs only one build. The Arm side's script must find its platform by asking its R.
mkdir -p "$work/library" "$work/library-x64"
DEADORGONER_BUILDS=portable R CMD INSTALL --preclean --clean --no-docs --library="$work/library-x64" .
R_LIBS="$work/library-x64" Rscript tests/platforms/fits.R save "$work/fits.rds"
onArm "$home/bin/R" CMD INSTALL --preclean --clean --no-docs --no-byte-compile --no-test-load --library="$work/library" .

onArm "$home/bin/Rscript" tests/platforms/fits.R compare "$work/fits.rds" portable
onArm "$home/bin/Rscript" tools/test.R '^(dispersal-likelihood|fitCauseSpecific-reference|sampler|table-read|fitCompetingRisks)$'
