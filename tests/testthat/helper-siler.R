# The Siler model in plain R, as an oracle that shares nothing with the core.

silerHazard <- function(theta, t) exp(theta[1] - theta[2] * t) + theta[3] + exp(theta[4] + theta[5] * t)

silerSurvival <- function(theta, t) {
  exp(exp(theta[1]) * expm1(-theta[2] * t) / theta[2] - theta[3] * t - exp(theta[4]) * expm1(theta[5] * t) / theta[5])
}

area <- function(f, from, to) stats::integrate(f, from, to, rel.tol = 1e-11)$value

femaleSiler <- c(-1.4, 0.65, 0.07, -3.8, 0.2)
maleSiler <- c(-1.2, 0.7, 0.16, -3.5, 0.23)

# The values at which reference/log-lik.csv was computed.
knownParameters <- c(
  stats::setNames(c(femaleSiler, maleSiler), outer(c("a0", "a1", "c", "b0", "b1"), c("[f]", "[m]"), paste0)),
  "natalShape[m]" = 3, "natalRate[m]" = 0.8, "secondaryShape[m]" = 6, "secondaryRate[m]" = 0.9, "found[f]" = 0.1,
  "found[m]" = 0.2, "confirmed[m]" = 0.3, "flagDeath[m]" = 0.15, "flagLeave[m]" = 0.7, "flagDeathImmigrant[m]" = 0.25,
  "beta[mass]" = 0.4, probFemale = 0.52
)

referenceRecords <- function() utils::read.csv(testthat::test_path("reference", "log-lik.csv"))

fitAtKnownParameters <- function(records = referenceRecords()[1:6], ..., startAge = 0.5, probFemale = 0.52) {
  fit <- suppressWarnings(suppressMessages(fitDispersal(
    records, 1.5, startAge = startAge, probFemale = probFemale, priors = dispersalPriors(timeScale = 12), ...,
    chains = 1, draws = 4, warmup = 0, seed = 1
  )))
  atParameters(fit, knownParameters)
}
