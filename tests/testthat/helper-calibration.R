# Simulation-based calibration: with the truth drawn from the prior, its rank among the posterior draws is uniform.
# validation/calibration.R runs these at length.

calibrationDraws <- 99

ranksOf <- function(fit, truth) {
  draws <- as.matrix(fit)
  kept <- draws[round(seq(1, nrow(draws), length.out = calibrationDraws)), , drop = FALSE]
  shared <- intersect(colnames(kept), names(truth))
  colSums(sweep(kept[, shared, drop = FALSE], 2, truth[shared], `<`))
}

# The weak priors at a time scale of 10, as ?dispersalPriors states them, apart from a firmer one for the gamma: under
# the weak one, some draws put arrivals within rounding of the minimum age.
simulateFromDispersalPrior <- function(n = 300) {
  hazard <- function() {
    c(rnorm(1, 1 - log(10), 1.5), rgamma(1, 2, 1), abs(rnorm(1, 0, 0.3)), rnorm(1, -1.5 - log(10), 2),
      rlnorm(1, log(0.3), 0.7))
  }
  shape <- rlnorm(1, log(4), 0.5)
  natal <- c(shape, rlnorm(1, log(0.4 * shape), 1))
  male <- hazard()
  found <- c(f = runif(1), m = runif(1))
  natives <- simulateDispersal(n, hazard(), male, natal, 1, found, probFemale = runif(1), immigration = 0)
  structure(rbind(natives[1:6], countedImmigrants(n / 10, male, natal, found[["m"]])), truth = attr(natives, "truth"))
}

# The likelihood takes the number of immigrants as given, so ranks are uniform only if the truth does not sway it, as it
# does in simulateDispersal().
countedImmigrants <- function(count, siler, natal, found) {
  edges <- seq(0, 12, length.out = 10001)^2
  chances <- diff(pgamma(edges, natal[1], natal[2])) * silerSurvival(siler, 1 + (edges[-1] + edges[-10001]) / 2)
  cell <- sample.int(10000, count, replace = TRUE, prob = pmax(chances, 0))
  firstAge <- 1 + runif(count, edges[cell], edges[cell + 1])
  lastAge <- mapply(function(from, share) {
    uniroot(function(age) silerSurvival(siler, age) / silerSurvival(siler, from) - share, from + c(0, 5000),
            tol = 1e-9)$root
  }, firstAge, runif(count))
  data.frame(id = -seq_len(count), sex = "m", firstAge, lastAge, fate = ifelse(runif(count) < found, "dead", "missing"),
             immigrant = TRUE)
}

fitUnderDispersalPrior <- function(data) {
  priors <- dispersalPriors(timeScale = 10, natalShape = priorLogNormal(log(4), 0.5))
  fitDispersal(data, 1, priors = priors, chains = 1, draws = 800, warmup = 300)
}

calibrationArea <- function() studyArea(polygon = cbind(c(0, 10, 10, 5, 5, 0), c(0, 0, 5, 5, 10, 10)))

simulateFromSpatialPrior <- function(kernel = "normal") {
  simulateSpatialCJS(calibrationArea(), 25, c(1, 2, 3, 5, 6), survival = rbeta(1, 6, 3), recapture = rbeta(1, 6, 3),
                     sigma = rlnorm(1, 0, 0.4), sigmaY = rlnorm(1, 0, 0.4), kernel = kernel, df = 1 / runif(2, 0, 0.5))
}

fitUnderSpatialPrior <- function(data, kernel = "normal") {
  priors <- list(survival = priorBeta(6, 3), recapture = priorBeta(6, 3), movement = priorLogNormal(0, 0.4))
  fitSpatialCJS(data, calibrationArea(), kernel, occasions = c(1, 2, 3, 5, 6), priors = priors, chains = 1, draws = 600,
                warmup = 200)
}

uniformityP <- function(ranks, bins = 10) {
  stats::chisq.test(tabulate(ranks %/% ((calibrationDraws + 1) / bins) + 1, bins))$p.value
}
