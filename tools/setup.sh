#!/bin/sh
# Installs what a task needs and the machine lacks. R is asked first, and only Debian's own R gets Debian's packages.
set -eu
cd "$(dirname "$0")/.."

rPackages="cli generics ggplot2 posterior withr knitr rmarkdown future future.apply loo mgcv readxl survival"
testPackages="bayesplot callr coda lme4 nlme rstantools sf testthat"
# Each is a program or a file, then the Debian package that has it.
programs="pandoc:pandoc make:make"
forArm="clang:clang aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu /usr/aarch64-linux-gnu/lib/crti.o:libc6-dev-arm64-cross"
case "${1:-}" in
  demo) ;;
  test) rPackages="$rPackages $testPackages lintr" programs="$programs qpdf:qpdf zip:zip" ;;
  bench) rPackages="$rPackages callr rstan rjags BH RcppEigen" programs="$programs /usr/include/boost:libboost-dev" ;;
  site) rPackages="$rPackages $testPackages pkgdown" ;;
  repository) [ "$(uname -s)" != Linux ] || programs="$programs $forArm" ;;
  install) rPackages="$rPackages remotes" programs="$programs mmdebstrap:mmdebstrap git:git" ;;
  arm64) programs="$programs $forArm mmdebstrap:mmdebstrap qemu-aarch64:qemu-user" ;;
  processors) programs="$programs qemu-x86_64:qemu-user" ;;
  windows) programs="$programs x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64 wine:wine /usr/lib/wine/wine64:wine64" ;;
  slurm)
    rPackages="$rPackages future.batchtools"
    programs="$programs /usr/sbin/slurmctld:slurmctld /usr/sbin/slurmd:slurmd sbatch:slurm-client /usr/sbin/munged:munge"
    ;;
  *) echo "Usage: tools/setup.sh demo|test|bench|site|repository|install|arm64|processors|windows|slurm" >&2; exit 2 ;;
esac

has() { command -v "$1" >/dev/null || { [ "${1#/}" != "$1" ] && [ -e "$1" ]; }; }

canUseApt() { has apt-get && { [ "$(id -u)" -eq 0 ] || has sudo; }; }

fromDebian() {
  asRoot=""
  [ "$(id -u)" -eq 0 ] || asRoot=sudo
  echo "Installing from Debian: $*"
  $asRoot apt-get update -qq
  $asRoot env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "$@" >/dev/null
}

# CRAN's builds for Debian and Ubuntu have the same package name, and a version such as 4.5.1-1~bookwormcran.0 or
# 4.5.1-1.2404.0.
isDebiansR() {
  dpkg-query --search "$(R RHOME)/bin/exec/R" 2>/dev/null | grep -q '^r-base-core:' &&
    ! dpkg-query --show --showformat '${Version}' r-base-core | grep -Eq 'cran|\.[0-9]{4}\.[0-9]+$'
}

# shellcheck disable=SC2086
absentFromR() { Rscript tools/missing.R $rPackages; }

if ! has Rscript; then
  if ! canUseApt; then
    echo "R was not found. Install R 4.1 or later from https://www.r-project.org and run this again." >&2
    exit 1
  fi
  fromDebian r-base-core r-base-dev
fi

absent=$(absentFromR)
debian=""
for entry in $programs; do
  has "${entry%:*}" || { [ "$entry" = pandoc:pandoc ] && has "${RSTUDIO_PANDOC:-/none}/pandoc"; } ||
    debian="$debian ${entry#*:}"
done
if canUseApt && isDebiansR; then
  has gcc || debian="$debian r-base-dev"
  for name in $absent; do
    debian="$debian r-cran-$(echo "$name" | tr '[:upper:]' '[:lower:]')"
  done
elif [ -n "$absent" ]; then
  needsR=true
fi

if [ -n "$debian" ] && [ -z "${needsR:-}" ] && canUseApt; then
  # shellcheck disable=SC2086
  fromDebian $debian
  absent=$(absentFromR) debian=""
fi
[ -z "$absent" ] || echo "Run this in R, then try again: install.packages(c(\"$(echo "$absent" | sed 's/ /", "/g')\"))" >&2
[ -z "$debian" ] || echo "Install these, as Debian names them, then try again:$debian" >&2
[ -z "$absent$debian" ]
