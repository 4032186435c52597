# What each layer of approximation and each technique of the sampler gains, measured by switching it off on fits that
# were chosen to favour it. Arguments name the techniques to measure; by default all.
source("bench/common.R")
source("tests/testthat/helper-siler.R")
source("tests/testthat/helper-calibration.R")

births <- function(n, slopes = 0, ...) {
  beta <- if (slopes > 0) stats::setNames(c(0.3, -0.2, 0.1, 0.2, 0)[seq_len(slopes)], paste0("x", seq_len(slopes)))
  list(simulateDispersal(n, beta = beta, seed = 1, ...), 1.75,
       covariates = if (slopes > 0) stats::reformulate(names(beta)))
}
fromThePrior <- function(seed) {
  set.seed(seed)
  list(simulateFromDispersalPrior(), 1, priors = dispersalPriors(timeScale = 10))
}
manyCovariates <- function(seed) {
  set.seed(seed)
  animals <- data.frame(id = 1:300, sex = "f", firstAge = 0, lastAge = 4 * log1p(10 * stats::rexp(300)), fate = "dead",
                        matrix(stats::rnorm(300 * 40), 300))
  list(animals, Inf, shape = "simple", covariates = stats::reformulate(paste0("X", 1:40)))
}
prides <- function(n, levels, seed) {
  list(simulateDispersal(n, effects = list(pride = c(levels = levels, sd = 0.7)), seed = seed), 1.75,
       covariates = ~ (1 | pride))
}

# Each has the arguments of a fit for a seed, the number of seeds, and the techniques to switch off.
cases <- list(
  "40,000 births, late entries" = list(function(seed) births(40000, studyLength = 8), 2, "Separation"),
  "3,000 births in 3 prides" = list(function(seed) prides(3000, 3, seed), 1, "Compression"),
  "600 births, a covariate" = list(function(seed) births(600, 1, immigration = 2), 1, "RiskPolynomial"),
  "500,000 births" = list(function(seed) births(500000), 1, "Condensing"),
  "4,000 births, a covariate" = list(function(seed) births(4000, 1), 1, "Coreset"),
  "8,000 births, five covariates" = list(function(seed) births(8000, 5), 1, "Surrogate"),
  "60,000 births, four covariates" = list(function(seed) births(60000, 4), 1,
                                          c("SearchOnASample", "CoresetBehindSurrogate")),
  "50,000 births" = list(function(seed) births(50000), 1, "ShareScale"),
  "200,000 births" = list(function(seed) births(200000), 3, "ExactNormalMotion"),
  "2,000 births" = list(function(seed) births(2000), 3, "TransportMap"),
  "300 births from the prior" = list(fromThePrior, 12, "StepHalving"),
  "lions from age 1" = list(function(seed) list(serengetiLions(), 1.5, startAge = 1), 2, "SummedLevels"),
  "300 deaths, 40 covariates" = list(manyCovariates, 1, "GradientsInMetric"),
  "1,000 births in 8 prides" = list(function(seed) prides(1000, 8, seed), 1, "StandardisedEffects")
)

measure <- function(arguments, seed, without) {
  DeadOrGoneR:::callCore("sampler.ablate", list(without = without))
  run <- timed(do.call(fitDispersal, c(arguments, cores = 1, seed = seed)))
  ess <- min(run$value$diagnostics[c("essBulk", "essTail")])
  c(seconds = run$cpu, time = run$cpu / ess, gradients = sum(run$value$sampler$gradients) / ess,
    warned = length(DeadOrGoneR:::convergenceProblems(run$value)) > 0)
}

# The fits of one seed follow each other, so that a drift in the machine's speed falls on all.
compare <- function(name, arguments, seeds, techniques) {
  if (length(commandArgs(TRUE)) > 0) techniques <- intersect(techniques, commandArgs(TRUE))
  if (length(techniques) == 0) return(NULL)
  runs <- simplify2array(lapply(seq_len(seeds), function(seed) {
    given <- arguments(seed)
    vapply(c("None", techniques), measure, numeric(4), arguments = given, seed = seed)
  }))
  do.call(rbind, lapply(techniques, function(off) {
    ratios <- function(cost) runs[cost, off, ] / runs[cost, "None", ]
    data.frame(off, fit = name, seeds, seconds = mean(runs["seconds", "None", ]), time = exp(mean(log(ratios("time")))),
               gradients = exp(mean(log(ratios("gradients")))),
               warnedWith = sum(runs["warned", "None", ]), warnedWithout = sum(runs["warned", off, ]))
  }))
}

for (name in names(cases)) {
  table <- do.call(compare, c(name, cases[[name]]))
  if (!is.null(table)) showTable("Cost of an effective draw without a technique, over that with it", table)
}
