# `make validate ONLY=long-tests` runs each file that calls one of these again, at its full length.
isLongRun <- function() nzchar(Sys.getenv("DEADORGONER_LONG_TESTS"))

skipUnlessLongRun <- function() testthat::skip_if_not(isLongRun(), "left to `make validate ONLY=long-tests`")
