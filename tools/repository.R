# Adds this system's share to a repository in CRAN's layout: on Linux the source package with prebuilt cores, and on
# Windows or macOS the binary package for this version of R. Usage: Rscript tools/repository.R TARBALL FOLDER
tarball <- normalizePath(commandArgs(TRUE)[1], "/", mustWork = TRUE)
type <- .Platform$pkgType
dir.create(folder <- utils::contrib.url(commandArgs(TRUE)[2], type), showWarnings = FALSE, recursive = TRUE)
folder <- normalizePath(folder, "/")

succeed <- function(status) if (status != 0) quit(status = 1)

addSourcePackage <- function() {
  stage <- withr::local_tempdir()
  succeed(utils::untar(tarball, exdir = stage))
  for (runtime in c("linux-x64", "linux-arm64")) {
    cores <- file.path(stage, "DeadOrGoneR", "prebuilt", runtime)
    withr::with_envvar(c(DEADORGONER_RUNTIME = runtime, DEADORGONER_BUILDS = NA),
                       succeed(system2("sh", c("tools/build-core.sh", shQuote(cores)))))
    withr::with_dir(cores, succeed(system2("sha256sum", list.files(pattern = "[.]so$"), stdout = "SHA256SUMS")))
  }
  withr::with_dir(stage, succeed(utils::tar(file.path(folder, basename(tarball)), "DeadOrGoneR", "gzip", 9)))
}

addBinaryPackage <- function() {
  library <- withr::local_tempdir()
  withr::with_dir(folder, succeed(tools::Rcmd(c("INSTALL", "--build", "-l", shQuote(c(library, tarball))))))
}

if (type == "source") addSourcePackage() else addBinaryPackage()
tools::write_PACKAGES(folder, type = if (startsWith(type, "mac.binary")) "mac.binary" else type)
writeLines(c("Wrote:", list.files(folder, full.names = TRUE)))
