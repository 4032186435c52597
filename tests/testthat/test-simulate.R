# The refit's posterior holds the draw that made its data.
expectDrawRecovered <- function(fit, seed = 1) {
  data <- simulate(fit, seed = seed)[[1]]
  table <- silently(tidy(update(fit, data = data)))
  expectNear(table$estimate, attr(data, "parameters")[table$term], 3.5 * table$std.error)
  data
}

test_that("refitting simulated data recovers the draw that made them", {
  data <- expectDrawRecovered(weighedFit())
  expect_identical(data[c("firstAge", "mass")], weighedAnimals()[c("firstAge", "mass")], ignore_attr = TRUE)
  expect_identical(simulate(weighedFit(), seed = 1)[[1]], data)
  for (fit in list(risksFit(), pedigreeFit(), deerFit(), ordinaryFit(), smallSpatialFit())) expectDrawRecovered(fit)
})

test_that("simulated lives end at the ages and in the ways that the hazards give", {
  animals <- data.frame(sex = "m", firstAge = 2, lastAge = 2 + 1:4000 / 1000,
                        fate = c("dead", "missing", "dispersed", "dead"))
  fit <- silently(fitDispersal(animals, 1, model = "EX", shape = "simple", chains = 1, draws = 10, warmup = 10,
                               seed = 1))
  fit <- atParameters(fit, c("b0[m]" = 0.6, "natalShape[m]" = 1, "natalRate[m]" = 0.9, "found[m]" = 0.25,
                             "confirmed[m]" = 0.5))
  lives <- simulate(fit, seed = 1)[[1]]
  expect_gt(ks.test(lives$lastAge - 2, "pexp", 1.5)$p.value, 0.01)
  expect_gt(chisq.test(table(lives$fate)[c("dead", "dispersed", "missing")], p = c(0.1, 0.3, 0.6))$p.value, 0.01)
  fit$settings$censusInterval <- 0.5
  waits <- (simulate(fit, seed = 1)[[1]]$lastAge - 2) / 0.5
  expect_identical(waits, round(waits))
  expectNear(mean(waits == 0), pexp(0.5, 1.5), 0.025)
})

test_that("simulated animals are followed for as long as the real ones", {
  lives <- simulate(risksFit(), seed = 1)[[1]]
  expectNear((lives$lastAge - lives$firstAge)[is.na(lives$cause)], 5, 1e-6)
  expectNear(mean(is.na(lives$cause)), mean(is.na(trackedAnimals()$cause)), 0.07)
})

test_that("what cannot be simulated is refused by name", {
  fit <- weighedFit()
  fit$settings$deathAtBirth <- TRUE
  expectRefusal(simulate(fit), "deathAtBirth = TRUE cannot be simulated")
  expectRefusal(simulate(withoutInputs(weighedFit())), "not kept its covariates")
})

test_that("pp_check() draws the survival package's Kaplan-Meier curve among simulated ones", {
  for (package in c("bayesplot", "survival")) skip_if_not_installed(package)
  plot <- bayesplot::pp_check(risksFit(), ndraws = 3, seed = 1)
  expectDraws(plot)
  observed <- plot$layers[[2]]$data
  theirs <- survival::survfit(survival::Surv(firstAge, lastAge, !is.na(cause)) ~ 1, trackedAnimals())
  expectNear(observed$share, summary(theirs, times = observed$time)$surv, 1e-9)
  expect_length(unique(plot$layers[[1]]$data$.set), 3)
})
