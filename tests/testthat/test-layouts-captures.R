# Capture and tracking files. Every row is invented.

# Mortality is 0.35, recapture 0.7, and half the deaths are reported.
ringed <- function(n = 2000, occasions = 6) {
  first <- sample(occasions - 1, n, TRUE)
  last <- first + rgeom(n, 0.35)
  at <- col(matrix(0, n, occasions))
  list(live = (at == first | (at > first & at <= last & runif(n * occasions) < 0.7)) + 0,
       dead = (at == last & runif(n) < 0.5) + 0)
}
paired <- function(live, dead) joined(matrix(paste0(live + 0, dead + 0), nrow(live)))
mortalityIn <- function(data, ...) predict(cjsFit(data, ...))$estimate[1]

test_that("columns, a matrix, capture rows and site codes all give the fit of the plain histories", {
  withr::local_seed(1)
  live <- ringed()$live
  right <- mortalityIn(data.frame(ch = joined(live)))
  expectNear(right, 0.35, 0.03)
  expect_equal(mortalityIn(live), right, tolerance = 1e-6)
  caught <- which(live == 1, arr.ind = TRUE)
  expect_equal(mortalityIn(data.frame(id = caught[, 1], year = 1990 + caught[, 2])), right, tolerance = 1e-6)
  sites <- ifelse(live == 1, sample(c("N", "S"), length(live), TRUE), "0")
  expect_equal(mortalityIn(data.frame(ch = joined(sites)), alive = c("N", "S")), right, tolerance = 1e-6)

  wide <- data.frame(band = seq_len(nrow(live)), stats::setNames(data.frame(live), 1991:1996), wing = 71,
                     check.names = FALSE)
  path <- tempfile(fileext = ".csv")
  utils::write.csv(wide, path, row.names = FALSE)
  read <- silently(readEncounters(path))
  expect_identical(read$ch, joined(live))
  expect_equal(unique(read$wing), 71)
})

test_that("live-dead pairs in a data frame are not taken for twice the occasions", {
  withr::local_seed(1)
  birds <- ringed()
  fit <- told(fitCauseSpecific(data.frame(ch = paired(birds$live, birds$dead)), list(all = ~ 1)))
  expect_match(paste(fit$noted, fit$warned), "live-dead|LDLD")
  expectNear(predict(fit$value)$estimate[1], 0.35, 0.03)
})

test_that("known fates give deaths over intervals at risk", {
  withr::local_seed(1)
  first <- sample(3, 300, TRUE)
  last <- first + rgeom(300, 0.12)
  at <- col(matrix(0, 300, 7))
  atRisk <- at >= first & at <= pmin(last, first + sample(1:8, 300, TRUE)) & (at != 4 | first > 1)
  died <- atRisk & at == last
  path <- fileOf(paste(paired(atRisk, died), "1;"), ".inp")
  fit <- silently(fitCauseSpecific(readEncounters(path, format = "knownFate"), list(all = ~ 1)))
  expectNear(predict(fit)$estimate[1], sum(died) / sum(atRisk), 1e-5)
  expect_match(told(readEncounters(path))$warned, "knownFate")
})

test_that("unequal intervals give mortality for one unit of time", {
  withr::local_seed(1)
  live <- ringed(8000, 7)$live[, c(1, 2, 5, 7)]
  histories <- data.frame(ch = joined(live[rowSums(live) > 0, ]))
  expectNear(mortalityIn(histories, occasions = c(1991, 1992, 1995, 1997)), 0.35, 0.02)
  expect_equal(mortalityIn(histories, occasions = c(0, 2, 4, 6)), 1 - sqrt(1 - mortalityIn(histories)),
               tolerance = 1e-5)
})

test_that("comments in an E-SURGE file are skipped", {
  path <- fileOf(c("/* gulls */", "H:1 H:2 H:3 S:", "/* ring 12 */ 1 1 0 1", "0 1 0 3 /* one brood */"), ".txt")
  expect_identical(silently(readEncounters(path))$ch, c("110", "010"))
})

test_that("survival runs between sessions, not between the days within them", {
  withr::local_seed(1)
  captures <- simulateSpatialCJS(released = 50, seed = 2)
  survivalOf <- function(data) {
    posteriorMeans(silently(fitSpatialCJS(data, kernel = "none", draws = 300, seed = 1)))[["survival"]]
  }
  days <- data.frame(Session = captures$occasion, ID = captures$id, Occasion = sample(4, nrow(captures), TRUE))
  expectNear(survivalOf(days), survivalOf(captures[c("id", "occasion")]), 0.01)
})

test_that("secr's capture and trap files are joined", {
  captures <- fileOf(c("# Voles", "# Session ID Occasion Detector", "2011 4 1 T1", "2011 4 2 T1", "2012 4 3 T2",
                       "2012 6 1 T1"), ".txt")
  read <- silently(readCaptures(captures, traps = fileOf(c("# Detector x y", "T1 5 10", "T2 25 40"), ".txt")))
  read <- unique(as.data.frame(read)[c("id", "occasion", "x", "y")])
  expect_equal(read$occasion, c(2011, 2012, 2012))
  expect_equal(read$y, c(10, 40, 10))
})

test_that("lost positions and degrees leave survival as it was", {
  withr::local_seed(1)
  survivalOf <- function(data, area = square()) {
    posteriorMeans(silently(fitSpatialCJS(data, area, chains = 2, seed = 1)))[["survival"]]
  }
  captures <- simulateSpatialCJS(released = 100, seed = 2)
  right <- survivalOf(captures)
  patchy <- captures
  patchy[runif(nrow(patchy)) < 0.15, c("x", "y")] <- NA
  expectNear(survivalOf(patchy), right, 0.015)

  east <- function(x) 20 + x / (111.32 * cospi(52.07 / 180))
  north <- function(y) 52 + y / 111.27
  outline <- sf::st_sfc(sf::st_polygon(list(cbind(east(c(0, 15, 15, 0, 0)), north(c(0, 0, 15, 15, 0))))), crs = 4326)
  degrees <- data.frame(captures[c("id", "occasion")], longitude = east(captures$x), latitude = north(captures$y))
  expectNear(survivalOf(degrees, silently(studyArea(polygon = outline))), right, 0.01)
})

collaredElk <- function(n = 500) {
  days <- cbind(rexp(n, 0.25), rexp(n, 0.1), 2) * 365.25
  start <- as.Date("2012-01-01") + sample(1500, n, TRUE)
  data.frame(id = seq_len(n), start, end = start + ceiling(apply(days, 1, min)),
             fate = c("Hunter", "Bear", "censored")[max.col(-days)])
}

test_that("collar dates with no ages count years from each animal's start", {
  withr::local_seed(1)
  elk <- collaredElk()
  means <- posteriorMeans(silently(fitCompetingRisks(elk, model = "EX", seed = 1)))
  years <- sum(as.numeric(elk$end - elk$start)) / 365.25
  expectNear(means[c("b0[Hunter]", "b0[Bear]")], table(elk$fate)[c("Hunter", "Bear")] / years, 0.005)
})

test_that("a cause that looks like censoring is not fitted as a death without a word", {
  withr::local_seed(1)
  elk <- collaredElk()
  for (code in c("Cens", "collar off", "end of study")) {
    lives <- data.frame(lastAge = as.numeric(elk$end - elk$start) / 365.25, cause = sub("censored", code, elk$fate))
    expectRefusal(fitCompetingRisks(lives, model = "EX", draws = 200, seed = 1), code)
  }
})
