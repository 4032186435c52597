#!/bin/sh
# Installs from the built repository into a clean Debian with R, a C compiler and no .NET, and runs the README's
# example there. Then installs from this checkout's git address. The first part needs root, for chroot.
set -eu
work="$PWD/.build/install"
root="$work/root"
mkdir -p "$work"
[ -d "$root/usr/lib/R" ] || mmdebstrap --quiet --variant=apt \
  --include=r-base-core,gcc,make,libc6-dev,r-cran-cli,r-cran-generics,r-cran-ggplot2,r-cran-posterior,r-cran-withr,r-cran-rmarkdown,pandoc \
  "$(. /etc/os-release && echo "$VERSION_CODENAME")" "$root"

rm -rf "$root/repository" "$root/usr/local/lib/R/site-library/DeadOrGoneR"
cp -r .build/repository "$root/repository"
awk '/^library\(DeadOrGoneR\)/ { on = 1 } /^```/ { on = 0 } on' README.md >"$root/example.R"
# The runtime reads /proc, which is mounted for these commands alone.
inRoot() {
  unshare --mount --pid --fork --mount-proc="$root/proc" chroot "$root" env -i \
    PATH=/usr/bin:/bin HOME=/root LANG=C.UTF-8 "$@"
}
started=$(date +%s)
inRoot Rscript -e 'install.packages("DeadOrGoneR", repos = "file:///repository")'
echo "Installed in $(($(date +%s) - started)) s."
inRoot Rscript /example.R
test -s "$root/report.html"

rm -rf "$work/library"
mkdir "$work/library"
export R_LIBS="$work/library"
Rscript -e 'remotes::install_git(paste0("file://", getwd()), git = "external", upgrade = "never", dependencies = FALSE)'
cd "$work"
test -d library/DeadOrGoneR
Rscript "$root/example.R"
