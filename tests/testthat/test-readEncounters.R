test_that("an .inp file's comments, groups, removals and covariates are read, with any line end", {
  lines <- c("/* A study;", "   of birds */", "1101 3 0 1.5;  /* ringed */", "0110\t0\t-2\t0.25 ;", "", "1000 5 4 2;")
  for (lineEnd in c("\n", "\r\n", "\r")) {
    expect_identical(
      readEncounters(fileOf(lines, ".inp", lineEnd = lineEnd), c("m", "f"), "mass"),
      data.frame(ch = c("1101", "0110", "1000", "1000"), freq = c(3, -2, 5, 4),
                 group = factor(c("m", "f", "m", "f"), c("m", "f")), mass = c(1.5, 0.25, 2, 2))
    )
  }
  expectRefusal(readEncounters(fileOf(c("1101 1;", "0110 1;", "1000 1 2;"), ".inp")), "Line 3 has 3 fields")
  expectRefusal(readEncounters(fileOf(c("1101 1;", "/* open"), ".inp")), "line 2 is never closed")
  expectRefusal(readEncounters(fileOf(c("1101 1 7;", "0110 1 9;"), ".inp")), "Name them with `groups`")
})

test_that("live-dead pairs put a death on the next occasion", {
  path <- fileOf(c("101100 1;", "001010 2;", "100001 3;"), ".inp")
  expect_identical(readEncounters(path, format = "LDLD")$ch, c("112.", "011.", "1002"))
})

test_that("E-SURGE's headed files and tables with `ch` are read", {
  headed <- fileOf(c("H:O1 H:O2 H:O3 S: RC: $COV:sex", "0 1 2 4 0 f", "1 1 0 2 -1 m"), ".txt")
  expected <- data.frame(ch = c("012", "110"), freq = c(4, -2), sex = c("f", "m"))
  expect_identical(readEncounters(headed), expected)
  expect_identical(readEncounters(fileOf(c("ch;freq;sex", "012;4;f", "110;-2;m"))), expected)
})
