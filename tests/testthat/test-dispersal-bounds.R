boundedValues <- c(knownParameters, "stayers[m]" = 0.3, "arrivalShape[m]" = 4, "arrivalRate[m]" = 1.1)

boundedAt <- function(records, ..., startAge = 0) {
  fit <- silently(fitDispersal(records, 1.5, startAge = startAge, priors = dispersalPriors(timeScale = 12), ...,
                               chains = 1,
                               draws = 4, warmup = 0, seed = 1))
  atParameters(fit, boundedValues)
}

femalePresent <- function(age) silerSurvival(femaleSiler, pmax(age, 0))
femaleDying <- function(age) silerHazard(femaleSiler, age) * femalePresent(age)
malePresent <- function(age) silerSurvival(maleSiler, age) * pgamma(age - 1.5, 3, 0.8, lower.tail = FALSE)

test_that("ages within bounds give the reference log likelihood", {
  reference <- utils::read.csv(test_path("reference", "log-lik-bounded.csv"))
  pointwise <- function(...) log_lik(boundedAt(reference[1:8], ...))[1, ]
  expectNear(pointwise(), reference$plain, 1e-7)
  expectNear(pointwise(growthRate = 0.05), reference$growing, 1e-7)
  expectNear(pointwise(stayers = TRUE, arrivals = "own", outsideRisk = 1.5), reference$relaxed, 1e-7)
})

test_that("bounds of width 0 give the exact likelihood, and narrow ones approach it", {
  records <- referenceRecords()[1:6]
  exact <- log_lik(boundedAt(records, startAge = 0.5))[1, ]
  expect_identical(log_lik(boundedAt(cbind(records, ageBelow = 0, ageAbove = 0), startAge = 0.5))[1, ], exact)
  narrow <- log_lik(boundedAt(cbind(records, ageError = 1e-7), startAge = 0.5))[1, ]
  inside <- records$lastAge[records$lastAge >= 0.5] > 0.5
  expectNear(narrow[inside], exact[inside], 1e-5)
  wide <- cbind(records, ageError = 1)
  expect_identical(log_lik(boundedAt(wide, startAge = 0.5, ageBounds = FALSE))[1, ], exact)
})

test_that("unsexed animals, a census interval and a start age match plain integrals", {
  records <- data.frame(sex = c(NA, "f", "m"), firstAge = c(2, 2, 0), lastAge = c(4, 4, 3),
                        fate = c("alive", "missing", "alive"),
                        ageBelow = c(1, 1, 0), ageAbove = c(1, 1, Inf))
  either <- function(age) 0.52 * femalePresent(age) + 0.48 * malePresent(age)
  expectNear(log_lik(boundedAt(records[1:2, ]))[1, ],
             log(c(area(either, 3, 5), 0.52 * 0.9 * area(femaleDying, 3, 5)) / area(either, 1, 3)), 1e-7)
  lost <- area(function(age) femalePresent(age) - femalePresent(age + 0.5), 3, 5)
  expectNear(log_lik(boundedAt(records[2, ], censusInterval = 0.5))[1, ], log(0.9 * lost / area(femalePresent, 1, 3)),
             1e-7)
  fromTwo <- function(age) silerSurvival(maleSiler, age - 2) * pgamma(age - 1.5, 3, 0.8, lower.tail = FALSE)
  expectNear(log_lik(boundedAt(records[3, ], startAge = 2))[1, ], log(area(fromTwo, 5, 40) / area(fromTwo, 2, 40)),
             1e-7)
})

test_that("many animals with wide bounds, which share their panels, match plain integrals", {
  records <- withr::with_seed(1, data.frame(
    sex = c("f", "m"), firstAge = rep(c(0, 0.7, 3), each = 8), watched = rexp(24, 0.4),
    fate = c("alive", "alive", "dead"), ageBelow = rep(c(0, 2, 1), each = 8), ageAbove = rep(c(Inf, 20), each = 4)
  ))
  records$lastAge <- records$firstAge + records$watched
  expected <- function(sex, firstAge, lastAge, fate, ageBelow, ageAbove) {
    siler <- if (sex == "f") femaleSiler else maleSiler
    present <- if (sex == "f") femalePresent else function(age) malePresent(pmax(age, 0))
    found <- boundedValues[[paste0("found[", sex, "]")]]
    ending <- function(age) present(age) * if (fate == "dead") found * silerHazard(siler, age) else 1
    # An animal of unknown age was already born at its entry.
    ends <- c(-min(ageBelow, if (is.finite(ageAbove)) lastAge else firstAge), min(ageAbove, 40))
    cuts <- sort(unique(pmin(pmax(c(ends, -firstAge, 1.5 - firstAge, 1.5 - lastAge), ends[1]), ends[2])))
    over <- function(curve, age) {
      sum(mapply(area, list(function(shift) exp(-0.1 * shift) * curve(age + shift)), utils::head(cuts, -1), cuts[-1]))
    }
    log(over(ending, lastAge) / over(present, firstAge))
  }
  records <- records[records$fate == "alive" | records$lastAge > 1.5, names(formals(expected))]
  expectNear(log_lik(boundedAt(records, growthRate = 0.1))[1, ], unname(do.call(mapply, c(expected, records))), 1e-7)
})

test_that("an animal followed from an uncertain birth is not conditioned on surviving it", {
  lives <- silently(asLifeHistories(data.frame(sex = "f", born = 2000, died = "2003-07-02")))
  expectLives(lives, firstAge = 0, lastAge = 3, ageBelow = 0.5, ageAbove = 0.5, fromBirth = TRUE)
  expectNear(log_lik(boundedAt(lives))[1, ], log(0.1 * area(femaleDying, lives$lastAge - 0.5, lives$lastAge + 0.5)),
             1e-7)
})

test_that("ages() gives the conditional distribution of the age, and known ages as they are", {
  fit <- boundedAt(data.frame(sex = "f", firstAge = c(0, 1), lastAge = c(2, 3), fate = "dead", ageAbove = c(Inf, 0)))
  table <- ages(fit, level = 0.8)
  total <- area(femaleDying, 2, 60)
  expectNear(table$firstAge[1], area(function(age) (age - 2) * femaleDying(age), 2, 60) / total, 1e-3)
  expectNear(c(area(femaleDying, 2, table$lastAgeLower[1]), area(femaleDying, 2, table$lastAgeUpper[1])) / total,
             c(0.1, 0.9), 0.005)
  expect_equal(unlist(table[2, -1], use.names = FALSE), c(1, 1, 1, 3, 3, 3))
})

test_that("readers fill the bounds", {
  census <- data.frame(ID = c("a", "b", "c", "d"), Birth.Date = c("2000-01-01", NA, NA, "2001-01-01"),
                       Min.Birth.Date = c("1998-01-01", NA, "1999-01-01", "2001-01-01"),
                       Max.Birth.Date = c("2001-01-01", NA, "2001-01-01", "2001-01-01"),
                       Entry.Date = "2003-01-01", Depart.Date = "2005-01-01", Depart.Type = "D")
  read <- told(asLifeHistories(census))
  expectLives(read$value, firstAge = c(3, 0, 3, 2), lastAge = c(5, 2, 5, 4), ageBelow = c(1, 0, 1, 0))
  expect_equal(read$value$ageAbove, c(2, Inf, 1, 0), tolerance = 0.01)
  expect_match(read$noted, "1 of unknown age and 2 with an age within bounds")
  expect_false("ageAbove" %in% names(silently(asLifeHistories(census[4, ]))))
  # First seen in February of its year of birth, so born in January.
  early <- silently(asLifeHistories(data.frame(born = 2000, firstSeen = "2000-02-01", died = "2003-01-01")))
  expectNear(early$firstAge + c(-early$ageBelow, early$ageAbove), c(0, 1 / 12), 0.01)
  events <- data.frame(id = c("a", "a", "b", "b"), event = c("first seen", "died", "born", "died"),
                       date = c("2001-01-01", "2004-01-01", "2001-03", "2002-03-16"))
  expect_equal(silently(eventsToLifeHistories(events))[c("lastAge", "ageAbove")],
               data.frame(lastAge = c(3, 1), ageAbove = c(Inf, 1 / 24)), tolerance = 0.01)

  census$Min.Birth.Date[1] <- "2002-01-01"
  expectRefusal(asLifeHistories(census), "after the latest birth date: id \"a\".*swap")
  expectRefusal(asLifeHistories(data.frame(id = "x", lastAge = 3, fate = "dead", ageBelow = -1)),
                "reversed: id \"x\".*0 or more")
  expectRefusal(fitDispersal(census[-1, ], Inf, ageBounds = FALSE), "ageBounds = FALSE.*\"b\"")
  expectRefusal(fitDispersal(census[-1, ], 1, likelihood = "published"),
                "published likelihood does not define `ageBelow`")
})

test_that("a study with unknown and guessed ages is recovered, and every method shows it", {
  animals <- simulateDispersal(1200, c(-2.5, 0.2), c(-2, 0.2), found = 0.3, studyLength = 8, unknownAge = 0.7,
                               ageError = 1,
                               unsexed = 0, shape = "simple", growthRate = 0.05, seed = 1)
  fit <- quietly(fitDispersal(animals, 1.75, shape = "simple", growthRate = 0.05, chains = 2, draws = 300, warmup = 200,
                              seed = 1))
  expectRecovery(fit, animals, c("b0[f]", "b1[m]", "natalShape[m]"))
  expect_lt(fit$compression$error, 0.005)
  table <- ages(fit)
  truth <- attr(animals, "truth")$ages$firstAge
  expectNear(mean((truth >= table$firstAgeLower & truth <= table$firstAgeUpper)[animals$ageAbove > 0]), 0.95, 0.03)
  expect_output(print(fit), "of unknown age and .* growth\\s+rate 0.05")
  expect_true(all(checkFit(fit)$passed))
  for (type in c("gof", "fates")) expectDraws(plot(fit, type))
  expect_match(paste(modelMethods(fit)$text, collapse = " "), "stable age distribution at a growth rate of 0.05")
  expect_identical(grep("growthRate", names(defaultVariants(fit)), value = TRUE),
                   c("growthRate -0.01", "growthRate 0.11"))
})

test_that("a fit says when most ages are unknown, unless age plays no part", {
  animals <- withr::with_seed(1, cbind(exponentialLives(rep(0.3, 60)), ageAbove = Inf))
  expect_match(told(fitDispersal(animals, Inf, shape = "simple", chains = 1, draws = 100, seed = 1))$warned,
               "Most ages are unknown.*growthRate")
  expect_false(any(grepl("Most ages", constantFit(animals)$warnings)))
})
