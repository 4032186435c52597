test_that("each default variant changes one thing", {
  table <- sensitivity(briefFit(simulateDispersal(150, stayers = 0.3, found = 0.3, seed = 1)))
  expect_identical(unique(table$variant), c("original", "stayers", "own arrivals", "stayers and own arrivals",
                                            "outsideRisk 1.5", "secondary all", "Weibull hazard", "spline hazard",
                                            "priors twice as wide"))
  expect_true(all(is.finite(table$mean)))
  expect_output(print(table), "own arrivals")
  expectDraws(plot(table))
})

test_that("a variant agrees with its own fit", {
  animals <- simulateDispersal(1000, stayers = 0.3, found = 0.3, seed = 1)
  fit <- quietly(fitDispersal(animals, 1.75, draws = 500, seed = 1))
  table <- sensitivity(fit, stayers = defaultVariants(fit)$stayers)
  alone <- quietly(fitDispersal(animals, 1.75, stayers = TRUE, draws = 500, seed = 1))
  rows <- table[table$variant == "stayers", ]
  expect_equal(rows$mean, lifeExpectancy(alone)$mean)
  expect_equal(rows$shift, (rows$mean - lifeExpectancy(fit)$mean) / lifeExpectancy(fit)$sd)

  skip_if_not_installed("loo")
  gain <- suppressWarnings(loo::loo(alone)$pointwise[, "elpd_loo"] - loo::loo(fit)$pointwise[, "elpd_loo"])
  expectNear(c(rows$elpdDiff[1], rows$elpdDiffSe[1]), c(sum(gain), sd(gain) * sqrt(length(gain))), c(1, 0.4))
})

test_that("a variant that fails keeps its rows, and other outcomes are not ranked", {
  table <- sensitivity(smallFit(), broken = list(likelihood = "published", stayers = TRUE), later = list(startAge = 1),
                       grouped = list(by = "population"),
                       others = list(data = simulatedLions, by = "population", draws = 100))
  expect_match(table$problem[table$variant == "broken"], "no `stayers`")
  expect_match(table$problem[table$variant == "grouped"], "`data`")
  expect_identical(table$age[table$variant == "later"], c(1, 1))
  expect_true(all(is.na(table$elpdDiff[table$variant != "original"])))
  expect_identical(sum(table$variant == "others"), 4L)
  expectDraws(plot(table))
  expectRefusal(sensitivity(smallFit(), list(stayers = TRUE)), "name")
  expectRefusal(sensitivity(smallFit(), typo = list(stayer = TRUE)), "`stayer`")
})

test_that("a fit's own settings carry over to its variants", {
  animals <- simulateDispersal(400, beta = c(mass = 0.3), seed = 1)
  fit <- silently(fitDispersal(animals, 1.75, covariates = ~ mass, stayers = TRUE, outsideRisk = priorLogNormal(0, 0.3),
                               priors = dispersalPriors("calibrated", c = priorNormal(0, 0.2)), draws = 100, seed = 1))
  expect_identical(silently(refitted(fit, list(stayers = TRUE), NULL))$draws, fit$draws)
  expect_identical(silently(refitted(fit, list(data = animals), NULL))$draws, fit$draws)
  expect_true(all(c("no stayers", "outsideRisk 1") %in% names(defaultVariants(fit))))
})

test_that("presets and `spread` give the stated priors", {
  # One animal that is watched for a moment says nothing, so the draws are the priors'.
  drawsUnder <- function(...) {
    moment <- data.frame(sex = "f", lastAge = 1e-9, fate = "alive")
    as.matrix(silently(fitDispersal(moment, Inf, priors = dispersalPriors(..., timeScale = 10), draws = 2500,
                                    seed = 1)))
  }
  calibrated <- drawsUnder("calibrated")
  expectNear(c(median(calibrated[, "a1[f]"]), mean(calibrated[, "c[f]"]), sd(calibrated[, "b0[f]"]),
               sd(log(calibrated[, "b1[f]"]))) / c(1, 0.1, 1.25, 0.55), 1, 0.1)
  wide <- drawsUnder("weak", spread = 2, b1 = priorGamma(16, 40))
  expectNear(apply(wide[, c("a0[f]", "a1[f]", "b1[f]")], 2, sd) / c(3, 2 * sqrt(2), 0.2), 1, 0.12)
})
