# Lints every R file and R Markdown chunk, and fails if anything is found.
folders <- c("R", "tests", "bench", "validation", "tools", "data-raw", "vignettes", "inst")
files <- list.files(folders, "[.]R(md)?$", recursive = TRUE, full.names = TRUE)

# lintr reads one file at a time, so it is told the names that tests and scripts get from their helpers.
library(testthat)
helpers <- grep("/(helper-.*|common|panel)[.]R$|/peers/|/field/", files, value = TRUE)
for (statement in do.call(c, lapply(helpers, parse))) {
  if (identical(statement[[1]], quote(`<-`))) assign(as.character(statement[[2]]), function(...) NULL)
}

found <- Filter(length, lapply(files, lintr::lint))
invisible(lapply(found, print))
quit(status = as.integer(length(found) > 0))
