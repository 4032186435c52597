test_that("advice on the hazard never names what the fit already has", {
  withr::local_seed(1)
  animals <- deadAt(c(rweibull(1100, 2.5, 20), 10 + runif(400)))
  for (hazard in list(c("WE", "bathtub"), c("GO", "simple"))) {
    fit <- fieldFit(animals, model = hazard[1], shape = hazard[2])
    advice <- c(grep("cannot follow", fit$warnings, value = TRUE), checkFit(fit)$advice)
    expect_match(advice, "update.fit, model = \"spline\"")
    expect_length(advice, 2)
    expect_false(any(grepl(paste0("\"", hazard, "\"", collapse = "|"), advice)))
  }
  census <- fieldFit(transform(animals, lastAge = floor(lastAge)), censusInterval = 1)
  expect_false(grepl("censusInterval", checkFit(census)$advice))
  expect_match(checkFit(fit)$advice, "censusInterval")
})

test_that("a fit is told to fix `probFemale`, pool groups or simplify only if it can", {
  fit <- smallFit()
  part <- list(modes = rep(1L, nrow(fit$draws)), groups = 1)
  expect_match(likelyModeCause(fit, part), "Fix `probFemale`")
  fit$settings$probFemale <- 0.5
  expect_identical(sub(".*own. ", "", likelyModeCause(fit, part)), "Set `startAge` past the age of sexing.")
  expect_identical(simplifications(twoPopulationFit()), c("pool groups", "take a simpler `shape`"))
  expect_null(simplifications(constantFit(deadAt(1:20))))
})

test_that("a later minimum age is advised only where there is room below the arrivals", {
  withr::local_seed(1)
  animals <- watchedPopulation(400, 10, males = 1, found = 0.5, before = 0)
  arrivals <- function(data, minimum) {
    checks <- checkFit(fieldFit(data, minimum, arrivals = "own"))
    checks[checks$check == "arrival ages", ]
  }
  moved <- which(animals$immigrant)
  animals[moved, c("firstAge", "lastAge")] <- animals[moved, c("firstAge", "lastAge")] - animals$firstAge[moved] + 4 +
    rexp(length(moved))
  expect_match(arrivals(animals, 1.75)$advice, "minDispersalAge = 3.[56]")
  animals$firstAge[moved[1:2]] <- c(0.12, 1.8)
  expect_false(arrivals(animals, 1.75)$passed)
  expect_false(grepl("minDispersalAge", arrivals(animals, 1.75)$advice))
})

test_that("capture models are not told to add a term that they have", {
  birds <- simulateCauseSpecific(100, 5, mortality = list(all = 0.4), recovery = NULL, seed = 1)
  advice <- encounterAdvice(cjsFit(birds, ~ time + I(Time == Cohort), recapture = ~ Age))
  expect_identical(callsIn(advice[["m-array"]](1)), updateCall(c("mortality = ~ . + Age", "recapture = ~ . + time")))
  expect_false(grepl("Cohort", advice$transients))
  expect_identical(callsIn(spatialAdvice(smallSpatialFit())[["m-array"]](1)),
                   updateCall(c("survival = ~ . + time", "recapture = ~ . + time")))
})

test_that("a coefficient whose interval has no end is not called identified", {
  birds <- simulateCauseSpecific(12, 6, mortality = list(all = 0.3), recovery = NULL, seed = 16)
  table <- summary(cjsFit(birds, ~ time))
  expect_identical(table$status, c(rep("weak", 4), "boundary", "identified"))
  expect_true(all(is.finite(c(table$lower[6], table$upper[6]))))
})
