# The R tests that `make test` shortens or skips, at their full length.
files <- list.files("tests/testthat", "^test-", full.names = TRUE)
isShortened <- vapply(files, function(file) any(grepl("LongRun()", readLines(file), fixed = TRUE)), TRUE)
topics <- gsub("^test-|[.]R$", "", basename(files[isShortened]))
Sys.setenv(DEADORGONER_LONG_TESTS = "true")
pattern <- paste0("^(", paste(topics, collapse = "|"), ")$")
quit(status = system2(file.path(R.home("bin"), "Rscript"), c("tools/test.R", shQuote(pattern))))
