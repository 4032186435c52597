# Lints every R file and R Markdown chunk, and fails if anything is found.
folders <- c("R", "tests", "bench", "validation", "tools", "data-raw", "vignettes", "inst")
found <- Filter(length, lapply(list.files(folders, "[.]R(md)?$", recursive = TRUE, full.names = TRUE), lintr::lint))
invisible(lapply(found, print))
quit(status = as.integer(length(found) > 0))
