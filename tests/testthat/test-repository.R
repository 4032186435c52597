# R's own install.packages(type = "both"), told that it is on another system. Gives the file that it would install.
wouldInstall <- function(repository, pkgType, version) {
  pretence <- new.env(parent = asNamespace("utils"))
  pretence$.Platform <- replace(.Platform, "pkgType", pkgType)
  pretence$R.version <- replace(R.version, c("major", "minor"), as.list(strsplit(version, ".", fixed = TRUE)[[1]]))
  for (name in c("install.packages", "contrib.url")) {
    pretence[[name]] <- `environment<-`(getExportedValue("utils", name), pretence)
  }
  withr::local_options(install.packages.compile.from.source = "always")
  callCC(function(found) {
    pretence$download.packages <- function(...) found(utils::download.packages(...)[, 2])
    pretence$.install.winbinary <- pretence$.install.macbinary <- function(pkgs, contriburl, available, ...) {
      pretence$download.packages(pkgs, tempdir(), available, contriburl = contriburl,
                                 type = sub("binary.*", "binary", pkgType))
    }
    suppressMessages(pretence$install.packages("DeadOrGoneR", tempdir(), paste0("file://", repository), type = "both",
                                               dependencies = FALSE))
  })
}

# Packages that hold nothing but their description.
standInRepository <- function(files) {
  script <- test_path("..", "..", "tools", "index.R")
  skip_if_not(file.exists(script), "the sources' tools are absent")
  dir.create(repository <- tempfile())
  withr::with_tempdir({
    dir.create("DeadOrGoneR")
    writeLines(c("Package: DeadOrGoneR", "Version: 1.0", "NeedsCompilation: yes"), "DeadOrGoneR/DESCRIPTION")
    for (path in file.path(repository, files)) {
      dir.create(dirname(path), recursive = TRUE)
      if (endsWith(path, ".zip")) system2("zip", c("-qr", shQuote(path), "DeadOrGoneR")) else
        utils::tar(path, "DeadOrGoneR", "gzip")
    }
  })
  expect_identical(system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, repository))), 0L)
  repository
}

pkgTypes <- c("win.binary", "mac.binary", paste0("mac.binary.", c("big-sur-arm64", "big-sur-x86_64", "sonoma-arm64")))

test_that("Windows and macOS find the source package from R 4.1 on, where no binary was built", {
  skip_on_os("windows")
  # `make test-install` names the real one.
  repository <- Sys.getenv("DEADORGONER_REPOSITORY")
  if (!nzchar(repository)) repository <- standInRepository("src/contrib/DeadOrGoneR_1.0.tar.gz")
  source <- list.files(file.path(repository, "src", "contrib"), "tar.gz$", full.names = TRUE)
  expect_length(source, 1)
  for (pkgType in pkgTypes) {
    for (version in paste0("4.", 1:7)) expect_identical(wouldInstall(repository, pkgType, version), source)
  }
})

test_that("Windows and macOS take the binary that was built for their R", {
  skip_on_os("windows")
  skip_if_not(nzchar(Sys.which("zip")), "zip is absent")
  files <- c("src/contrib/DeadOrGoneR_1.0.tar.gz", "bin/windows/contrib/4.5/DeadOrGoneR_1.0.zip",
             "bin/macosx/big-sur-arm64/contrib/4.4/DeadOrGoneR_1.0.tgz")
  repository <- standInRepository(files)
  found <- Map(wouldInstall, repository, pkgTypes[c(1, 1, 3)], c("4.4", "4.5", "4.4"))
  expect_identical(unlist(found, use.names = FALSE), file.path(repository, files))
})

test_that("no two files of R/ define the same name, since the later would silently win", {
  files <- list.files(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "the sources are not here")
  names <- sub(" <- .*", "", grep("^[[:alnum:].]+ <- ", unlist(lapply(files, readLines)), value = TRUE))
  expect_identical(names[duplicated(names)], character())
})
