# What `code` prints in a new R, which starts after the shell commands `before`.
inNewSession <- function(code, before = "") {
  skip_on_os("windows")
  script <- fileOf(c("library(DeadOrGoneR)", deparse(substitute(code))), ".R")
  command <- paste(before, shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script), "2>&1")
  suppressWarnings(system(command, intern = TRUE, timeout = 120))
}

# Text as read.csv() gives it: the file's bytes, with no declared encoding.
undeclared <- function(text, encoding = "UTF-8") vapply(iconv(text, "UTF-8", encoding, toRaw = TRUE), rawToChar, "")

briefFit <- function(data, ...) silently(fitDispersal(data, 1.75, chains = 2, draws = 100, warmup = 100, seed = 1, ...))
