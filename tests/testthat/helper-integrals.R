# Likelihoods as plain integrals, at the known parameters, with males that leave from age 1.5.

fitAtKnown <- function(records, ..., values = NULL, startAge = 0) {
  fit <- silently(fitDispersal(records, 1.5, startAge = startAge, priors = dispersalPriors(timeScale = 12), ...,
                               chains = 1, draws = 4, warmup = 0, seed = 1))
  atParameters(fit, c(values, knownParameters, "stayers[m]" = 0.3, "arrivalShape[m]" = 4, "arrivalRate[m]" = 1.1))
}

# An integral that is cut wherever the integrand has a kink or a step.
areaAcross <- function(f, from, to, kinks = NULL) {
  cuts <- sort(unique(c(from, kinks[kinks > from & kinks < to], to)))
  sum(mapply(function(low, high) stats::integrate(Vectorize(f), low, high, rel.tol = 1e-9)$value, utils::head(cuts, -1),
             cuts[-1]))
}

# Survival to one age, under risks that step at some ages.
steppedSurvival <- function(theta, age, steps, risks) {
  sums <- -log(silerSurvival(theta, c(0, pmin(pmax(steps, 0), max(age, 0)), max(age, 0))))
  exp(-sum(risks * diff(sums)))
}

steppedDying <- function(theta, age, steps, risks) {
  steppedSurvival(theta, age, steps, risks) * silerHazard(theta, age) * risks[findInterval(age, steps) + 1]
}

maleSurvival <- function(age) silerSurvival(maleSiler, age)

stillHome <- function(age, stayers = 0) stayers + (1 - stayers) * pgamma(age - 1.5, 3, 0.8, lower.tail = FALSE)

leavingDensity <- function(age, stayers = 0) (1 - stayers) * dgamma(age - 1.5, 3, 0.8)

# The risk of each value of a fit's one covariate, at a slope of 0.4.
risksOf <- function(fit, values) exp(0.4 * (values - fit$covariates$centres$values[1]))

expectancyUnder <- function(hazard, from = 0) area(function(age) exp(hazard(from) - hazard(age)), from, 80)
