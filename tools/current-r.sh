#!/bin/sh
# conda-forge's newest R and packages, beside the system's own.
#   tools/current-r.sh setup        makes or updates them, in the user's cache, where every checkout finds them
#   tools/current-r.sh COMMAND...   runs a command with them, and with the library .build/current-library
set -eu
cd "$(dirname "$0")/.."
prefix="${DEADORGONER_CURRENT_R:-${XDG_CACHE_HOME:-$HOME/.cache}/DeadOrGoneR/current-r}"

if ! command -v micromamba >/dev/null; then
  echo "The current R comes from conda-forge, and micromamba was not found. Install it, then try again." >&2
  exit 1
fi

if [ "$1" = setup ]; then
  packages="r-base r-cli r-generics r-ggplot2 r-posterior r-withr r-knitr r-rmarkdown r-future r-future.apply r-loo r-readxl
    r-survival r-bayesplot r-callr r-coda r-lme4 r-mgcv r-nlme r-rstantools r-sf r-testthat"
  # Solving afresh gives the newest R that all the packages were built for. What is already here is only linked again.
  # shellcheck disable=SC2086
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge $packages
  exec "$prefix/bin/Rscript" --version
fi

unset R_HOME R_LIBS_SITE
mkdir -p .build/current-library
export R_LIBS="$PWD/.build/current-library" R_LIBS_USER="$PWD/.build/current-library"
exec micromamba run --prefix "$prefix" "$@"
