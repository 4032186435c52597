#!/bin/sh
# Installs what a task needs and the machine lacks. Usage: tools/setup.sh demo|test|bench
set -eu

rPackages="cli ggplot2 posterior withr knitr rmarkdown future future.apply readxl survival"
testPackages="bayesplot callr coda lintr lme4 loo nlme rstantools sf testthat"
debian="r-base-core r-base-dev pandoc"
case "${1:-}" in
  demo) ;;
  test) rPackages="$rPackages $testPackages" debian="$debian qpdf" ;;
  bench) rPackages="$rPackages callr rstan rjags BH RcppEigen" debian="$debian libboost-dev" ;;
  *) echo "Usage: tools/setup.sh demo|test|bench" >&2; exit 2 ;;
esac

if ! command -v apt-get >/dev/null; then
  if ! command -v Rscript >/dev/null; then
    echo "R was not found. Install R 4.1 or later from https://www.r-project.org and run this again." >&2
    exit 1
  fi
  # shellcheck disable=SC2086
  exec Rscript -e '
    absent <- Filter(function(name) !nzchar(system.file(package = name)), commandArgs(TRUE))
    if (length(absent) > 0) stop("Run this in R, then try again: install.packages(", deparse1(absent), ")")
    if (!rmarkdown::pandoc_available()) stop("Install pandoc from https://pandoc.org, then try again.")
  ' $rPackages
fi

for name in $rPackages; do
  debian="$debian r-cran-$(echo "$name" | tr '[:upper:]' '[:lower:]')"
done
absent=""
for name in $debian; do
  dpkg-query --show --showformat '${Status}' "$name" 2>/dev/null | grep -q 'ok installed' || absent="$absent $name"
done
[ -n "$absent" ] || exit 0

asRoot=""
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Ask an administrator to run: apt-get install$absent" >&2
    exit 1
  fi
  asRoot=sudo
fi
echo "Installing from Debian:$absent"
$asRoot apt-get update -qq
# shellcheck disable=SC2086
$asRoot env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $absent >/dev/null
