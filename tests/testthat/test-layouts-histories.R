# Capture histories as columns, strings and MARK's files, where the numbers could mean two things.

inpFile <- function(...) fileOf(c(...), ".inp")

test_that("counts of sightings above 9 are still occasions", {
  read <- told(readEncounters(fileOf(c("id,2011,2012,2013,2014", "a,1,0,12,1", "b,0,1,0,0", "c,1,2,0,1"))))
  expect_identical(read$value$ch, c("1011", "0100", "1101"))
  expect_match(read$warned, "`2013` has numbers above 9")
  counts <- withr::with_seed(1, cbind(sample(25, 50, TRUE), matrix(rbinom(250, 1, 0.5) * sample(25, 250, TRUE), 50)))
  path <- fileOf(c(paste(2011:2016, collapse = ","), apply(counts, 1, paste, collapse = ",")))
  for (read in list(readSightings, readEncounters)) expect_identical(unwarned(read(path))$ch, joined(counts > 0))
  weighed <- data.frame(y1 = 1, y2 = 0:1, y3 = 1, mass1 = 20:21, mass2 = c(0, 25), mass3 = 22, mass4 = 23)
  expect_identical(unwarned(readEncounters(weighed))$ch, c("101", "111"))
  expectRefusal(readEncounters(data.frame(y1 = 1, y2 = c("0", "yes?"), y3 = 1, y4 = 0)), "`y2` is not one digit")
})

test_that("codes apply to columns of occasions and to strings", {
  cells <- rbind(c(1, 1, 3, 3), c(1, 3, 1, 3), c(3, 1, 3, 3))
  colnames(cells) <- 2011:2014
  for (read in list(readEncounters, asSightings)) {
    for (data in list(cells, data.frame(ch = joined(cells)))) {
      expect_identical(silently(read(data, codes = list(event = c("3" = "unseen"))))$ch, c("1100", "1010", "0100"))
    }
  }
})

test_that("live-dead pairs with a faulty row are pointed out", {
  pairs <- c("11000000", "10000100", "10000000", "00100001", "00100000", "00001000", "00001100", "10010000", "00110000",
             "00000010", "10100000", "00000011")
  sheet <- data.frame(ch = c(pairs, "00000100"), freq = 5)
  complaint <- complaintOf(readEncounters(sheet))
  expect_match(complaint, "All histories but \"00000100\"")
  mended <- silently(do.call(readEncounters, c(list(sheet), proposedIn(complaint, c("format", "faulty")))))
  expect_identical(mended$ch, silently(readEncounters(sheet[1:12, ], format = "LDLD"))$ch)
  expect_identical(attr(mended, "problems")$row, 13L)
  expect_identical(unwarned(readEncounters(sheet, format = "live"))$ch, sheet$ch)
})

test_that("the numbers of summed rows are groups only on evidence", {
  read <- remedied(readEncounters, inpFile("1100 2 0 14;", "1011 0 1 9;", "0110 1 3 11;"), "groups", "groups")
  expect_equal(c(sum(read$freq), read$covariate1), c(7, 14, 9, 11, 11))
  alike <- inpFile("1000 90 70;", "1100 40 45;", "1010 12 9;", "1110 20 16;", "1011 3 2;", "1111 7 8;")
  expect_equal(sum(unwarned(readEncounters(alike))$freq), 322)
  for (comment in c("groups = 1 adults, 2 young", "groups=1, 2", "groups = 1")) {
    path <- inpFile(paste("/*", comment, "*/"), "1100 1 0;", "1011 0 2;", "0110 3 1;")
    expect_equal(sum(silently(readEncounters(path))$freq), 7)
  }
})

test_that("dots for only some animals fix their recapture at 0", {
  withr::local_seed(1)
  alive <- outer(rgeom(6000, 0.3), 0:4, ">=")
  marks <- ifelse(alive & (col(alive) == 1 | runif(length(alive)) < 0.6), "1", "0")
  marks[1:3000, 3] <- "."
  fit <- cjsFit(data.frame(ch = joined(marks)))
  logLikOf <- function(survival, recapture) {
    p <- ifelse(marks == ".", 0, recapture)
    ahead <- matrix(1, nrow(marks), 5)
    for (t in 4:1) ahead[, t] <- 1 - survival + survival * (1 - p[, t + 1]) * ahead[, t + 1]
    last <- max.col(marks == "1", "last")
    steps <- log(survival * ifelse(marks == "1", p, 1 - p))
    sum(steps[col(marks) > 1 & col(marks) <= last]) + sum(log(ahead[cbind(seq_along(last), last)]))
  }
  best <- stats::optim(c(0.7, 0.6), function(x) -logLikOf(x[1], x[2]))
  expectNear(as.double(logLik(fit)), -best$value, 0.01)
  expectNear(predict(fit, "survival")$estimate[1], best$par[1], 0.001)
})

test_that("accents survive beside comments, and are not left as bytes", {
  for (comment in list(NULL, "/* V\u00f6gel */")) {
    lines <- withoutComments(c(comment, "1101 Z\u00fcrich;"))
    expect_identical(lines[length(lines)], "1101 Z\u00fcrich;")
    expect_identical(Encoding(lines[length(lines)]), "UTF-8")
  }
  path <- fileOf(c("ch,site", "1101,Z\u00fcrich", "0110,Bern"))
  expect_identical(silently(readEncounters(path))$site[1], "Z\u00fcrich")
})

test_that("a MARK file past its limit is refused before it is parsed", {
  for (record in c("10 1;\n", "1;1;1;\n")) {
    path <- withr::local_tempfile(fileext = ".inp")
    writeChar(strrep(record, 2.1e6 / nchar(gsub("[^;]", "", record))), path, eos = NULL)
    expectRefusal(readEncounters(path), "2,100,000 records, and the limit")
  }
})
