# Lints every R file and R Markdown chunk, or the files that are named, and fails if anything is found.
folders <- c("R", "tests", "bench", "validation", "tools", "data-raw", "vignettes", "inst")
files <- list.files(folders, "[.]R(md)?$", recursive = TRUE, full.names = TRUE)

# lintr reads one file at a time, so it is told the names that tests and scripts get from their helpers.
library(testthat)
helpers <- grep("/(helper-.*|common|panel)[.]R$|/peers/|/field/", files, value = TRUE)
for (statement in do.call(c, lapply(helpers, parse))) {
  if (identical(statement[[1]], quote(`<-`))) assign(as.character(statement[[2]]), function(...) NULL)
}

# Cyclomatic complexity counts branches, but the time to find it grows with the square of all the code. So each run of
# code that has no branch is replaced by one name, which leaves the count as it is.
branchesOnly <- function(code) {
  if (!is.call(code) && !is.list(code)) return(quote(x))
  parts <- lapply(unname(as.list(code)), branchesOnly)
  keyword <- if (is.call(code) && is.name(code[[1]])) as.character(code[[1]]) else ""
  if (keyword %in% c("if", "for", "while", "repeat", "break", "next", "return", "&&", "||")) {
    return(as.call(c(code[[1]], parts[-1])))
  }
  plain <- vapply(parts, is.name, TRUE)
  if (all(plain)) return(quote(x))
  if (keyword == "function") return(call("function", as.pairlist(list(x = parts[[2]])), parts[[3]]))
  as.call(c(quote(x), parts[!plain | c(FALSE, !plain[-length(plain)])]))
}

onBranchesOnly <- function(linter) {
  force(linter)
  lintr::Linter(name = "cyclocomp_linter", function(source) {
    if (!lintr::is_lint_level(source, "expression")) return(list())
    code <- tryCatch(parse(text = source$content, keep.source = FALSE), error = function(error) NULL)
    branches <- branchesOnly(as.list(code))
    if (is.name(branches)) list() else linter(replace(source, "content", list(deparse(branches))))
  })
}

linters <- eval(str2lang(read.dcf(".lintr")[, "linters"]), asNamespace("lintr"))
linters$cyclocomp_linter <- onBranchesOnly(lintr::cyclocomp_linter())

if (length(commandArgs(TRUE)) > 0) files <- commandArgs(TRUE)
found <- Filter(length, lapply(files, lintr::lint, linters = linters))
invisible(lapply(found, print))
quit(status = as.integer(length(found) > 0))
