# Writes every index of a repository, from the packages that it holds. Usage: Rscript tools/index.R FOLDER
# On Windows and macOS, install.packages() reads both the source index and the binary one for its version of R, and a
# missing one is an error. So each gets an index, if only an empty one.
repository <- commandArgs(TRUE)[1]

versions <- c(paste0("4.", 1:9), paste0("5.", 0:2))
systems <- c("windows", "macosx", paste0("macosx/", c("big-sur-arm64", "big-sur-x86_64", "sonoma-arm64")))
folders <- union(c("src/contrib", outer(systems, versions, sprintf, fmt = "bin/%s/contrib/%s")),
                 dirname(list.files(repository, "^DeadOrGoneR_.*[.](zip|tgz)$", recursive = TRUE)))

for (folder in folders) {
  path <- file.path(repository, folder)
  dir.create(path, showWarnings = FALSE, recursive = TRUE)
  unlink(list.files(path, "^PACKAGES", full.names = TRUE))
  type <- if (startsWith(folder, "src")) "source" else if (startsWith(folder, "bin/win")) "win.binary" else "mac.binary"
  file.create(file.path(path, "PACKAGES"))
  tools::write_PACKAGES(path, type = type)
}
