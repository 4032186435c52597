recovers <- function(required, simulation = list(), ..., n = 3000, minDispersalAge = 1.75, draws = 600) {
  data <- do.call(simulateDispersal, c(list(n, minDispersalAge = minDispersalAge, seed = 7), simulation))
  fit <- quietly(fitDispersal(data, minDispersalAge, ..., chains = 2, draws = draws, warmup = draws / 2, seed = 1))
  expectRecovery(fit, data, required)
  invisible(fit)
}

test_that("the paper's design is recovered, with and without late entry and censoring", {
  recovers(c("b1[m]", "natalShape[m]", "found[m]", "probFemale"))
  recovers("natalRate[m]", list(studyLength = 8))
})

test_that("either sex, both or neither may disperse", {
  recovers("natalShape[f]", list(dispersingSex = "f"), dispersingSex = "f")
  recovers(c("natalShape[f]", "natalShape[m]"), list(dispersingSex = "both"), dispersingSex = "both")
  expect_false(any(grepl("natal|found", colnames(as.matrix(recovers("b1[m]", minDispersalAge = Inf))))))
})

test_that("confirmed leavings and each use of expert flags are recovered", {
  recovers("confirmed[m]", list(confirmed = 0.3))
  recovers("natalShape[m]", list(flagLeave = 1), expert = "known")
  recovers("flagDeath[m]", list(flagDeath = 0.3, flagLeave = 1), expert = "possible")
  recovers(c("flagDeath[m]", "flagLeave[m]"), list(flagDeath = 0.2, flagLeave = 0.7), expert = "evidence")
})

test_that("each treatment of secondary dispersal is recovered", {
  again <- list(secondary = c(6, 0.9), found = 0.4)
  recovers(c("c[m]", "found[m]"), again, secondary = "censor", n = 8000)
  recovers(c("secondaryRate[m]", "flagDeathImmigrant[m]"), c(again, flagDeathImmigrant = 0.25), secondary = "flagged")
  recovers("secondaryShape[m]", again, secondary = "all")
})

test_that("covariates' effects are recovered", {
  recovers(c("beta[mass]", "beta[litter]"), list(beta = c(mass = -0.4, litter = 0.2)), covariates = ~ mass + litter,
           n = 500)
})

test_that("whole-year ages with a census interval give what exact ages give", {
  rounded <- recovers("b1[m]", list(censusInterval = 1), censusInterval = 1)
  exact <- lifeExpectancy(recovers("b1[m]"))
  expectNear(lifeExpectancy(rounded)$mean, exact$mean, 0.5 * exact$sd)
})

test_that("every hazard family is recovered", {
  families <- list(GO = c(-3, 0.25), EX = 0.15, WE = c(2.5, 0.12), LO = c(-3.5, 0.5, 1))
  for (model in names(families)) {
    for (shape in c("simple", "Makeham", "bathtub")) {
      theta <- c(if (shape == "bathtub") c(-1, 1.2), if (shape != "simple" && model != "EX") 0.06, families[[model]])
      # A logistic hazard's three parameters trade with the constant, and mix slowly.
      recovers("b0[m]", list(female = theta, male = theta, model = model, shape = shape), model = model, shape = shape,
               draws = if (model == "LO") 2000 else 600)
    }
  }
})

test_that("groups get their own parameters", {
  table <- coef(twoPopulationFit())
  for (group in c("protected", "hunted")) {
    truth <- attr(simulatedLions, "truth")[[group]]$parameters[c("c[m]", "b1[f]", "found[m]", "natalRate[m]")]
    own <- table[sub("]", paste0(",", group, "]"), names(truth), fixed = TRUE), ]
    expectNear(own$mean, truth, 3.5 * own$sd)
    expectInformed(twoPopulationFit(), own$parameter[3:4])
  }
})

test_that("the same animals in days or months give the same fit, rescaled", {
  animals <- simulateDispersal(800, seed = 2)
  inUnit <- function(perYear) {
    animals[c("firstAge", "lastAge")] <- animals[c("firstAge", "lastAge")] * perYear
    fit <- quietly(fitDispersal(animals, 1.75 * perYear, startAge = 0.5 * perYear, seed = 1))
    rates <- coef(fit)[c("a1[f]", "c[m]", "b1[m]", "natalRate[m]"), c("mean", "sd")]
    rbind(lifeExpectancy(fit)[c("mean", "sd")] / perYear, rates * perYear)
  }
  years <- inUnit(1)
  for (perYear in c(12, 365.25)) expectNear(inUnit(perYear)$mean, years$mean, 0.15 * years$sd)
})

test_that("compressed records give the full log likelihood", {
  fit <- quietly(fitDispersal(simulateDispersal(50000, seed = 1), 1.75, chains = 2, draws = 300, seed = 1))
  expect_lt(fit$compression$rows, 1000)
  expect_lt(fit$compression$error, 0.01)
})

test_that("calibration ranks are uniform", {
  ranks <- withr::with_seed(1, lapply(seq_len(if (isLongRun()) 100 else 25), function(replicate) {
    data <- simulateFromDispersalPrior(100)
    ranksOf(suppressWarnings(suppressMessages(fitUnderDispersalPrior(data))), attr(data, "truth")$parameters)
  }))
  ranks <- unlist(ranks)
  p <- tapply(ranks, names(ranks), uniformityP, 5)
  expect_gte(length(p), 14)
  expect_gt(min(p), 0.01 / length(p))
})
