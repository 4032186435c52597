test_that("modes are weighed alike whatever the seed, and their cause is named", {
  withr::local_seed(1)
  young <- runif(1200) < 0.5
  animals <- data.frame(sex = ifelse(young, NA, bothSexes(1200)), fate = "dead",
                        lastAge = ifelse(young, rexp(1200, 6), 1 + rweibull(1200, 2, 9)))
  fits <- lapply(1:6, function(seed) told(fitDispersal(animals, Inf, seed = seed)))
  expect_lt(diff(range(vapply(fits, function(fit) diff(lifeExpectancy(fit$value)$mean), 1))), 1)
  for (fit in fits) expect_match(fit$warned, "several modes.*unsexed.*[?]fitWarnings")
  expect_output(print(fits[[1]]$value), "several modes")
})

test_that("a hazard that falls faster than its family can is pointed out, and the remedy works", {
  withr::local_seed(1)
  ages <- cbind(rweibull(2000, 0.4, 6), rexp(2000, 0.1), 5)
  tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("predator", "other", NA)[max.col(-ages)])
  expect_match(told(fitCompetingRisks(tracked, seed = 1))$warned, "cannot follow .* \"predator\".* model = \"WE\"")
  expect_no_warning(fit <- fitCompetingRisks(tracked, model = "WE", seed = 1))
  with(cumulativeIncidence(fit, c(0.5, 1, 2, 4)), expectNear(mean, aalenJohansen, 0.03))

  lions <- simulateDispersal(3000, female = c(0.5, 3, 0.02, -5, 0.3), seed = 1)
  expect_match(told(fitDispersal(lions, 1.75, shape = "simple", seed = 1))$warned, "cannot follow .* females")
})

test_that("a Gompertz slope may be below zero, and then there is no life expectancy", {
  animals <- simulateDispersal(6000, c(log(0.5), -0.4), c(-2, 0.3), minDispersalAge = Inf, unsexed = 0,
                               shape = "simple",
                               studyLength = 8, seed = 1)
  females <- transform(subset(animals, sex == "f"), cause = ifelse(fate == "alive", NA, "predator"))
  expectNear(posteriorMeans(quietly(fitCompetingRisks(females, seed = 1)))[["b1[predator]"]], -0.4, 0.05)
  for (positive in list(list(negativeSenescence = FALSE), list(priors = dispersalPriors(b1 = priorGamma(2, 10))))) {
    expect_gt(min(as.matrix(silently(do.call(fitCompetingRisks, c(list(females, seed = 1), positive))))[, 2]), 0)
  }

  fit <- told(fitDispersal(animals, Inf, shape = "simple", negativeSenescence = TRUE, seed = 1))
  expect_match(fit$warned, "survival of females never reaches 0")
  expectRecovery(fit$value, animals, c("b1[f]", "b1[m]"))
  expect_warning(life <- lifeExpectancy(fit$value), "never reaches 0")
  expect_identical(is.na(life$mean), c(TRUE, FALSE))
  expect_true(all(is.na(subset(silently(lifeTable(fit$value)), sex == "f")$ex)))
  expect_no_warning(expect_output(print(fit$value), "never reaches 0"))
  expectDraws(plot(fit$value))
  expectRefusal(fitDispersal(animals, Inf, model = "WE", negativeSenescence = TRUE), "`negativeSenescence`")
  expectRefusal(simulateDispersal(100, c(-1, -0.4), c(-1, 0.1), shape = "simple", seed = 1), "`studyLength`")
})

test_that("a start age at which nobody was watched is pointed out, and the remedy works", {
  withr::local_seed(1)
  animals <- exponentialLives(rep(0.15, 600), sex = bothSexes(600), cause = "shot", firstAge = runif(600, 3, 5))
  for (fit in c(function(...) fitDispersal(animals, Inf, seed = 1, ...),
                function(...) fitCompetingRisks(animals, seed = 1, ...))) {
    warned <- told(fit())$warned
    expect_match(warned, "update.fit, startAge = 3")
    expect_no_match(told(fit(startAge = as.numeric(sub(".*fit, startAge = ([0-9.]*[0-9]).*", "\\1", warned))))$warned,
                    "watched")
  }
})

test_that("results that the priors decide are pointed out, in every model", {
  withr::local_seed(1)
  animals <- data.frame(sex = bothSexes(100), lastAge = runif(100, 1, 5), fate = c("alive", "dead"))
  expect_match(told(fitDispersal(animals, Inf, seed = 1))$warned, "priors decide the life expectancy of females")
  firm <- dispersalPriors(b0 = priorLogNormal(log(0.15), 0.02))
  expect_match(told(fitDispersal(exponentialLives(rep(0.2, 200), sex = "m"), Inf, model = "EX", shape = "simple",
                                 priors = firm, seed = 1))$warned, "priors decide the life expectancy of males")
  expect_match(told(fitCompetingRisks(trackedAnimals(), model = "EX", priors = firm, seed = 1))$warned,
               "priors decide the incidence")
  # With two occasions, only the product of survival and recapture is known.
  captures <- simulateSpatialCJS(released = 300, occasions = 2, survival = 0.6, recapture = 0.6, seed = 1)
  expect_match(told(fitSpatialCJS(captures, kernel = "none", seed = 1))$warned, "priors decide")
  birds <- simulateCauseSpecific(300, 2, list(all = 0.4), recovery = NULL, seed = 1)
  expect_match(told(fitCauseSpecific(birds, ~ 1, recovery = NULL, method = "bayes", seed = 1))$warned, "priors decide")
})

test_that("ordinary fits get none of these warnings", {
  fits <- c(list(twoPopulationFit(), deerFit(), risksFit(), smallSpatialFit()),
            lapply(1:8, function(seed) quietly(fitDispersal(simulateDispersal(500, seed = seed), 1.75, seed = seed))))
  for (fit in fits) expect_length(fit$warnings, 0)
})

test_that("ageing that only the prior supplies is named", {
  withr::local_seed(1)
  ageless <- exponentialLives(rep(0.5, 1500), sex = "f")
  warned <- function(data, ...) told(fitDispersal(data, Inf, shape = "simple", seed = 1, ...))$warned
  expect_match(warned(ageless), "less ageing.*`b1\\[f\\]`.*negativeSenescence")
  ageing <- simulateDispersal(500, c(-3, 0.15), c(-2, 0.2), shape = "simple", minDispersalAge = Inf, seed = 1)
  expect_false(grepl("less ageing", paste(warned(ageless, negativeSenescence = TRUE), warned(ageing))))
})
