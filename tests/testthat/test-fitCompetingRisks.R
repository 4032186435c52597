test_that("each cause's hazard and covariate effect is recovered under late entry", {
  truth <- c("b0[shot]" = 0.2 * exp(0.5 * mean(trackedAnimals()$mass)), "beta[shot,mass]" = 0.5, "b0[other]" = 0.1)
  expectRecovery(risksFit(), required = names(truth), truth = truth)
})

test_that("cumulative incidence matches its closed form", {
  draws <- as.matrix(risksFit())
  shot <- draws[, "b0[shot]"] * exp(draws[, "beta[shot,mass]"] * (1 - mean(trackedAnimals()$mass)))
  total <- shot + draws[, "b0[other]"]
  expect_equal(cumulativeIncidence(risksFit(), 3, data.frame(mass = 1))$mean,
               c(mean(shot / total * -expm1(-3 * total)), mean((1 - shot / total) * -expm1(-3 * total))))
})

test_that("a rising hazard's incidence follows Aalen-Johansen", {
  skip_if_not_installed("survival")
  ages <- withr::with_seed(1, cbind(old = log1p(0.3 * rexp(3000) / 0.02) / 0.3, shot = rexp(3000, 0.08)))
  tracked <- data.frame(lastAge = apply(ages, 1, min), cause = colnames(ages)[apply(ages, 1, which.min)])
  fit <- quietly(fitCompetingRisks(tracked, model = c(old = "GO", shot = "EX"), draws = 200, seed = 1))
  incidence <- cumulativeIncidence(fit, c(2, 6, 12))
  expectNear(incidence$mean, incidence$aalenJohansen, 0.015)
  expect_equal(dim(log_lik(fit)), c(800, 3000))
})

test_that("a cause that is not named is refused, never censored", {
  expectRefusal(fitCompetingRisks(trackedAnimals(), list(shot = ~ 1)), "is not a cause in `hazards`")
  expectRefusal(fitCompetingRisks(data.frame(lastAge = 1:2, cause = c("shot", "collar off"))), "write NA")
})

test_that("a fit of known fates prints and plots", {
  expect_output(print(risksFit()), "600 records.*Cumulative incidence")
  for (type in c("incidence", "mortality", "densities")) expectDraws(plot(risksFit(), type))
})
