# Installs a source package into the user's own library, and makes that library if R's own cannot be written to.
probe <- tempfile(tmpdir = .libPaths()[1])
if (!dir.create(probe, showWarnings = FALSE)) {
  dir.create(Sys.getenv("R_LIBS_USER"), showWarnings = FALSE, recursive = TRUE)
}
unlink(probe, recursive = TRUE)
quit(status = tools::Rcmd(c("INSTALL", shQuote(commandArgs(TRUE)))))
