test_that("draws come in every format with the same numbers", {
  fit <- twoPopulationFit()
  draws <- as.data.frame(fit)
  expect_identical(names(draws)[1:4], c(".chain", ".iteration", ".draw", "a0[f,hunted]"))
  expect_equal(dim(draws), c(4000, 33))
  theirs <- posterior::summarise_draws(posterior::as_draws_df(fit), "mean", "sd", "rhat", "ess_bulk", "ess_tail")
  expect_equal(unname(lapply(theirs[-1], as.numeric)),
               unname(as.list(summary(fit)[c("mean", "sd", "rhat", "essBulk", "essTail")])))
  expect_equal(coef(fit, level = 0.5)["c[m,hunted]", "lower"], unname(quantile(draws[["c[m,hunted]"]], 0.25)))
  expect_equal(as.vector(as.array(fit)[, 3, "b1[f,hunted]"]), draws[draws$.chain == 3, "b1[f,hunted]"])
  skip_if_not_installed("coda")
  expect_equal(as.vector(coda::as.mcmc.list(fit)[[2]][, "b1[f,hunted]"]), draws[draws$.chain == 2, "b1[f,hunted]"])
  skip_if_not_installed("bayesplot")
  expect_s3_class(bayesplot::mcmc_intervals(as.array(fit), regex_pars = "b1"), "ggplot")
})

test_that("every curve matches its closed form, on the animals' own age scale", {
  fit <- fitAtKnownParameters(secondary = "all")
  ages <- c(0.5, 2, 7.5)
  male <- function(type) predict(fit, type, ages, data.frame(sex = "m"))$mean
  t <- ages - 0.5
  expect_equal(male("mortality"), silerHazard(maleSiler, t))
  expect_equal(male("survival"), silerSurvival(maleSiler, t))
  expect_equal(male("density"), silerHazard(maleSiler, t) * silerSurvival(maleSiler, t))
  expect_equal(male("dispersal"), dgamma(ages - 1.5, 3, 0.8))
  expect_equal(male("secondaryDispersal"), dgamma(ages - 1.5, 6, 0.9))
  expect_equal(male("presence"), silerSurvival(maleSiler, t) * pgamma(ages - 1.5, 3, 0.8, lower.tail = FALSE))
  expect_equal(male("components"), c(exp(-1.2 - 0.7 * t), rep(0.16, 3), exp(-3.5 + 0.23 * t)))
  expect_named(predict(twoPopulationFit(), "survival"), c("sex", "population", "age", "mean", "lower", "upper"))
  expect_equal(min(predict(fit, "survival")$mean), 0.05, tolerance = 1e-6)
  expectRefusal(predict(fit, ages = 0.2), "starts at age 0.5")
  expectRefusal(predict(fit, level = 0.9, agse = 1), "`agse`")
})

test_that("bands are the quantiles of the draws' curves", {
  fit <- smallFit()
  hazards <- apply(as.matrix(fit)[, c("a0[m]", "a1[m]", "c[m]", "b0[m]", "b1[m]")], 1, silerHazard, 4)
  band <- predict(fit, "mortality", 4, data.frame(sex = "m"), level = 0.8)
  expect_equal(c(band$mean, band$lower, band$upper), unname(c(mean(hazards), quantile(hazards, c(0.1, 0.9)))))
})

test_that("newdata sets the covariates", {
  records <- cbind(referenceRecords()[1:6], mass = 1:21)
  fit <- fitAtKnownParameters(records, covariates = ~ mass)
  predicted <- predict(fit, "survival", 3, data.frame(sex = "f", mass = c(11, 13)))
  expect_equal(predicted$mean, silerSurvival(femaleSiler, 2.5)^exp(0.4 * c(0, 2)))
  expectRefusal(predict(fit, newdata = data.frame(weight = 1)), "lacks `mass`")
})

test_that("lifespan measures and the life table match numerical integrals", {
  fit <- fitAtKnownParameters()
  survival <- function(t) silerSurvival(femaleSiler, t + 1.5) / silerSurvival(femaleSiler, 1.5)
  expectancy <- area(survival, 0, 35)
  entropy <- -area(function(t) survival(t) * log(survival(t)), 0, 35) / expectancy
  expect_equal(lifespanMeasures(fit, 2, data.frame(sex = "f"))$mean, tolerance = 1e-7,
               c(expectancy, entropy, -log(entropy), 1 - area(function(t) survival(t)^2, 0, 35) / expectancy))
  expect_named(lifeExpectancy(fit), c("sex", "mean", "sd", "lower", "upper"))

  table <- subset(lifeTable(fit, width = 1.5), sex == "f")
  expect_equal(table$lx, silerSurvival(femaleSiler, table$age - 0.5))
  expect_equal(table$qx, 1 - silerSurvival(femaleSiler, table$age + 1) / table$lx)
  expect_equal(table$ex[table$age == 2], expectancy, tolerance = 1e-7)
})

test_that("the Kullback-Leibler discrepancy is that of two normals, calibrated either way", {
  fit <- smallFit()
  a0 <- coef(fit)[c("a0[f]", "a0[m]"), ]
  k <- function(p, q) log(q$sd / p$sd) + (p$sd^2 + (p$mean - q$mean)^2) / (2 * q$sd^2) - 0.5
  both <- c(k(a0[1, ], a0[2, ]), k(a0[2, ], a0[1, ]))
  row <- klDivergence(fit)[1, ]
  expect_equal(c(row$kl, row$klReverse), both, tolerance = 0.03)
  both <- c(row$kl, row$klReverse)
  expect_equal(row$calibrated, mean(1 - exp(-both) / 2))
  expect_equal(klDivergence(fit, calibration = "mcculloch")$calibrated[1], mean((1 + sqrt(1 - exp(-2 * both))) / 2))
  expect_equal(klDivergence(fit, again = fit)$calibrated, rep(0.5, 10))
  expect_equal(nrow(klDivergence(twoPopulationFit())), 5 * choose(4, 2))
})

test_that("loo prefers the hazard family that made the data", {
  skip_if_not_installed("loo")
  animals <- simulateDispersal(600, seed = 1)
  # loo warns of a Pareto k above 0.5, and is reliable up to 0.7.
  looOf <- function(...) suppressWarnings(loo::loo(quietly(fitDispersal(animals, 1.75, ..., seed = 1))))
  siler <- looOf()
  expect_lt(max(loo::pareto_k_values(siler)), 0.7)
  expect_gt(siler$estimates[1] - looOf(model = "EX", shape = "simple")$estimates[1], 10)
})

test_that("a fit prints its counts, what it dropped, and life expectancy", {
  animals <- simulateDispersal(300, seed = 1)
  fit <- quietly(fitDispersal(animals, 1.75, startAge = 1, draws = 100, seed = 1))
  expect_output(print(fit),
                paste0(sum(animals$lastAge < 1), " dropped.*immigrant.*natalShape.*Life expectancy at age 1"))
})

test_that("every plot draws, for one group and for several", {
  skip_if_not_installed("survival")
  for (type in c("demorates", "traces", "densities", "gof", "fancy", "dispersal", "fates", "kl")) {
    expectDraws(plot(smallFit(), type))
    expectDraws(plot(twoPopulationFit(), type))
  }
})

test_that("the model's chance of presence follows Kaplan-Meier on its own data, late entry included", {
  skip_if_not_installed("survival")
  animals <- simulateDispersal(40000, studyLength = 8, seed = 1)
  fit <- quietly(fitDispersal(animals, 1.75, chains = 1, draws = 100, warmup = 200, seed = 1))
  steps <- ggplot2::layer_data(plot(fit, "gof"), 3)
  males <- steps[steps$PANEL == 2, ]
  expectNear(males$y, silerSurvival(maleSiler, males$x) * pgamma(males$x - 1.75, 10, 3, lower.tail = FALSE), 0.03)
})
