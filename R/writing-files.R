# Writing files whole. Systems clean the temporary folder away under a long session, and any disk may be full.

temporaryPath <- function(pattern = "file", extension = "") tempfile(pattern, tempdir(check = TRUE), extension)

# On a full disk R writes what fits, and at most warns.
writeWhole <- function(bytes, path) {
  attempted(writeBin(bytes, path))
  if (!isTRUE(file.size(path) == length(bytes))) {
    unlink(path)
    refuseFullFolder(dirname(path))
  }
  invisible(path)
}

refuseFullFolder <- function(folder) {
  refuse("Could not write a whole file in ", quoted(folder), ". Free some space there, or start R with TMPDIR set to ",
         "another folder.")
}

# `write` fills a temporary file beside `path`, and says whether it is whole. A rename is atomic, so a kill at any
# moment leaves the old file or the new.
replaceFile <- function(path, write) {
  partial <- tempfile(paste0(".partial-", Sys.getpid(), "-"), dirname(path))
  withr::defer(unlink(partial))
  if (!isTRUE(attempted(write(partial) && file.rename(partial, path)))) {
    refuse("Could not write ", quoted(path), ". Check that the folder exists, may be written and has space.")
  }
}
