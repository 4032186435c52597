# `make test-locale` runs tests under a decimal comma. testthat puts the point back as each test starts.
if (nzchar(Sys.getenv("DEADORGONER_TEST_MARK"))) {
  test_that <- function(desc, code) { # nolint: object_name_linter.
    eval.parent(bquote(testthat::test_that(.(desc), {
      withr::local_options(OutDec = Sys.getenv("DEADORGONER_TEST_MARK"))
      .(substitute(code))
    })))
  }
}
