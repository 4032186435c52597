# Adds this system's share to a repository in CRAN's layout: on Linux the source package with prebuilt cores, and on
# Windows or macOS the binary package for this version of R. Then indexes it all.
# Usage: Rscript tools/repository.R TARBALL FOLDER
tarball <- normalizePath(commandArgs(TRUE)[1], "/", mustWork = TRUE)
repository <- commandArgs(TRUE)[2]

folderFor <- function(type) {
  dir.create(folder <- utils::contrib.url(repository, type), showWarnings = FALSE, recursive = TRUE)
  normalizePath(folder, "/")
}

succeed <- function(status) if (status != 0) quit(status = 1)

addSourcePackage <- function() {
  folder <- folderFor("source")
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
  withr::with_dir(folderFor(.Platform$pkgType),
                  succeed(tools::Rcmd(c("INSTALL", "--build", "-l", shQuote(c(library, tarball))))))
  # R takes a binary only if the source index lists the package too. One from Linux has the prebuilt cores, and stays.
  file.copy(tarball, folderFor("source"), overwrite = FALSE)
}

if (.Platform$pkgType == "source") addSourcePackage() else addBinaryPackage()
succeed(system2(file.path(R.home("bin"), "Rscript"), c("tools/index.R", shQuote(repository))))
writeLines(c("Wrote:", list.files(repository, "^DeadOrGoneR_", full.names = TRUE, recursive = TRUE)))
