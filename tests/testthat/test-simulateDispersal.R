# Simulated animals against closed forms.

everyDeath <- function(n = 20000, ...) {
  simulateDispersal(n, minDispersalAge = Inf, found = 1, unsexed = 0, seed = 1, ...)
}

constant <- function(rate, ...) everyDeath(female = rate, male = rate, model = "EX", shape = "simple", ...)

expectShare <- function(happened, chance) {
  expect_lt(abs(mean(happened) - chance), 4 * sqrt(chance * (1 - chance) / length(happened)))
}

expectMean <- function(values, mean) expect_lt(abs(mean(values) - mean), 4 * stats::sd(values) / sqrt(length(values)))

test_that("a function of age gives lives of that hazard, in any unit", {
  for (scale in c(2, 730)) {
    animals <- everyDeath(female = function(age) 0.5 / sqrt(age * scale),
                          male = function(age) if (age < scale) 0.1 / scale else 1 / scale)
    expected <- scale * c(f = 2, m = 10 * (1 - exp(-0.1)) + exp(-0.1))
    expect_equal(attr(animals, "truth")$lifeExpectancy, expected, tolerance = 1e-3)
    expectShare(animals$lastAge[animals$sex == "f"] > 4 * scale, exp(-2))
    expectMean(animals$lastAge[animals$sex == "m"], expected[["m"]])
  }
})

test_that("classes of age and deaths at birth are simulated, and named as in a fit", {
  animals <- everyDeath(female = c(0.5, 0.2), male = c(0.5, 0.4), model = ageClasses(1),
                        deathAtBirth = c(f = 0.1, m = 0.3))
  truth <- attr(animals, "truth")
  expect_equal(truth$lifeExpectancy, c(f = 0.9, m = 0.7) * (2 * (1 - exp(-0.5)) + exp(-0.5) / c(0.2, 0.4)),
               tolerance = 1e-5)
  expectShare(animals$lastAge[animals$sex == "m"] == 0, 0.3)
  expectShare(animals$lastAge[animals$sex == "f"] > 3, 0.9 * exp(-0.9))
  fit <- fitDispersal(animals, Inf, model = ageClasses(1), deathAtBirth = TRUE, cores = 1, seed = 1)
  table <- againstTruth(fit, truth, 0.9999)
  expect_true(all(c("rate[0-1,f]", "rate[1+,m]", "deathAtBirth[m]", "lifeExpectancy[m]") %in% table$parameter))
  expect_true(all(table$lower < table$truth & table$truth < table$upper | table$truth == 1))
  watched <- constant(0.2, deathAtBirth = 0.2, studyLength = 5, trend = 0.1)
  expectShare(watched$lastAge[watched$firstAge == 0] == 0, 0.2)
})

test_that("animals leave in waves, or by any hazard", {
  leavers <- function(...) {
    simulateDispersal(20000, probFemale = 0, model = "EX", shape = "simple", female = 0.1, male = 0.1,
                      minDispersalAge = 1, seed = 1, ...)
  }
  animals <- leavers(natal = data.frame(share = c(0.5, 0.3), shape = c(6, 40), rate = c(8, 10)))
  expectShare(attr(animals, "truth")$dispersed[!animals$immigrant],
              exp(-0.1) * (0.5 * (8 / 8.1)^6 + 0.3 * (10 / 10.1)^40))
  animals <- leavers(natal = function(age) 0.4, arrivals = function(age) 2 * (age < 2), outsideRisk = 3)
  expectShare(attr(animals, "truth")$dispersed[!animals$immigrant], exp(-0.1) * 0.8)
  expectShare(animals$firstAge[animals$immigrant] < 1.5, (1 - exp(-1)) / (1 - exp(-2)))
  expect_equal(attr(animals, "truth")$lifeExpectancy[["m"]], 10 * (1 - exp(-0.1)) + exp(-0.1) * (2 + 0.8 / 0.3),
               tolerance = 1e-4)
})

test_that("a slope can act on the young alone", {
  animals <- constant(0.5, beta = c(density = 0.7), betaBelow = 1)
  expectMean(animals$density * ((animals$lastAge > 1) - exp(-0.5 * exp(0.7 * animals$density))), 0)
  expectMean((animals$lastAge - 1)[animals$lastAge > 1 & animals$density > 0], 2)
})

test_that("deaths follow the trend, the season and the years", {
  animals <- constant(0.3, studyLength = 6, trend = 0.15, yearSd = 0.3, season = function(day) 1 + 4 * (day <= 73))
  effects <- attr(animals, "truth")$parameters[paste0("effect[year,", 2001:2006, "]")]
  from <- animals$birthDate + animals$firstAge
  to <- animals$birthDate + animals$lastAge
  edges <- sort(c(2001:2007, 2001:2006 + 0.2))
  for (k in 1:12) {
    trended <- function(dates) exp(0.15 * (pmin(pmax(dates, edges[k]), edges[k + 1]) - 2004)) / 0.15
    expected <- 0.3 * exp(effects[[(k + 1) %/% 2]]) * c(1, 5)[k %% 2 + 1] / 1.8 * sum(trended(to) - trended(from))
    expect_lt(abs(sum(animals$fate == "dead" & to > edges[k] & to < edges[k + 1]) - expected), 4 * sqrt(expected))
  }
  banned <- constant(0.3, n = 2000, studyLength = 6, trend = function(year) as.double(year < 2004))
  expect_equal(max((banned$birthDate + banned$lastAge)[banned$fate == "dead"]), 2004, tolerance = 1e-5)
})

test_that("causes kill in proportion to their hazards, and each is reported at its own rate", {
  animals <- simulateDispersal(
    40000, 0.1, 0.1, model = "EX", shape = "simple", natal = c(1, 0.2), minDispersalAge = 2, unsexed = 0, found = 0.15,
    causes = list(hunted = list(rate = 0.3, sex = "m", ages = c(4, Inf), reported = 1), snared = c(f = 0.05, m = 0.1)),
    foundYoung = 0.05, identified = 0.7, tracked = 0.2, outsideRisk = 2, seed = 1
  )
  truth <- attr(animals, "truth")
  expect_equal(truth$lifeExpectancy[["f"]], 1 / 0.15, tolerance = 1e-5)
  expect_equal(truth$lifeExpectancyWithout["f", ], c(hunted = 1 / 0.15, snared = 10), tolerance = 1e-5)
  expect_equal(truth$lifeExpectancyWithout["m", "hunted"], 5 * (1 - exp(-0.4)) + exp(-0.4) * 3.75, tolerance = 1e-5)
  expect_equal(truth$parameters[c("rate[hunted,m]", "rate[snared,f]", "reported[hunted]", "foundYoung[m]")],
               c(0.3, 0.05, 1, 0.05), ignore_attr = TRUE)
  expectShare(truth$cause[animals$sex == "f"] == "snared", 1 / 3)
  expectShare(truth$cause[animals$sex == "m" & !animals$immigrant] %in% "hunted", exp(-1.2) * 0.3 / 0.7)
  expectMean((animals$lastAge - animals$firstAge)[animals$immigrant & animals$firstAge > 4], 1)
  expect_identical(is.na(truth$cause), truth$dispersed)
  expect_false(any(animals$fate == "missing" & (animals$tracked | truth$cause %in% "hunted")))
  expectShare(animals$tracked, 0.2)
  ordinary <- !animals$tracked & truth$cause %in% c("other", "snared")
  expectShare(animals$fate[ordinary & animals$lastAge > 2] == "dead", 0.15)
  expectShare(animals$fate[ordinary & animals$lastAge < 2] == "dead", 0.05)
  expectShare(!is.na(animals$cause[animals$fate == "dead"]), 0.7)
  expect_true(all((animals$cause == truth$cause & animals$fate == "dead")[!is.na(animals$cause)]))
})

test_that("causes keep their hazards under the calendar, their own slopes and own arrivals", {
  animals <- simulateDispersal(20000, 0.1, 0.1, model = "EX", shape = "simple", causes = list(snared = 0.2),
                               beta = list(snared = c(rain = 0.5)), arrivals = c(2, 1), outsideRisk = 2,
                               studyLength = 8, trend = 0.2, seed = 1)
  surplus <- (attr(animals, "truth")$cause %in% "snared") -
    0.2 * exp(0.5 * animals$rain) * (1 + animals$immigrant) * (animals$lastAge - animals$firstAge)
  expectMean(surplus[animals$immigrant], 0)
  expectMean(surplus * animals$rain, 0)
})

test_that("sighting histories have the same lives", {
  birds <- simulateSightings(20000, 2001:2006, markedAtBirth = 1, female = function(age) 0.2, male = function(age) 0.2,
                             minDispersalAge = Inf, found = 0, deathAtBirth = 0.1, tracked = 0.3, seed = 1,
                             causes = list(shot = list(rate = 0.1, reported = 1)),
                             trend = function(year) 1 + (year >= 2003))
  truth <- attr(birds, "truth")
  first <- birds$minBirth == 2001
  expectShare(truth$ages$lastAge[first] == 0, 0.1)
  expectShare(truth$present[first], 0.9 * exp(-0.5 - 0.2 * 2 - 0.4 * 3))
  expect_identical(birds$fate == "dead", truth$cause %in% "shot" | (birds$tracked & !truth$present))
  expect_identical(birds$cause, replace(truth$cause, birds$fate != "dead", NA))
})

test_that("impossible hazards, waves, calendars and causes are refused by name", {
  refused <- function(pattern, ...) expect_error(simulateDispersal(10, ...), pattern, class = "deadOrGoneError")
  refused("`male` must give a hazard of 0 or more.*at 2 ", male = function(age) 0.2 - 0.1 * age)
  refused("rule = 2", female = stats::approxfun(c(0, 10), c(0.1, 0.2)))
  refused("`female` must be a function of age", model = "spline")
  refused("rate\\[0-1\\]", model = ageClasses(1))
  refused("add up to 1", natal = data.frame(share = c(0.7, 0.7), shape = 2, rate = 1))
  refused("need a `studyLength`", trend = 0.1)
  refused("`season` must give factors", season = function(day) sin(day), studyLength = 2)
  refused("a name for each cause", causes = list(0.1))
  refused("`causes\\$shot` must be", causes = list(shot = list(rate = 0.1, report = 1)))
  refused("`causes\\$shot\\$ages`", causes = list(shot = list(rate = 0.1, ages = 4)))
})

test_that("a study compares the hazard of `other` only with a fit that has the same causes", {
  animals <- constant(0.2, n = 500, causes = list(snared = 0.1))
  compared <- function(...) {
    fit <- fitDispersal(animals, Inf, model = "EX", shape = "simple", chains = 2, cores = 1, seed = 1, ...)
    againstTruth(fit, attr(animals, "truth"), 0.95)$parameter
  }
  expect_setequal(compared(), c("lifeExpectancy[f]", "lifeExpectancy[m]"))
  expect_true(all(c("b0[f]", "rate[snared,m]") %in% compared(causes = list(snared = ~ 1))))
})
