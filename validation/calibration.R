# Simulation-based calibration of the dispersal and spatial samplers, and of each route of approximation.
# Arguments name the runs to make; by default all.
source("validation/common.R")
source("tests/testthat/helper-siler.R")
source("tests/testthat/helper-calibration.R")

rankTable <- function(fit, truth) {
  ranks <- ranksOf(fit, truth$parameters)
  data.frame(parameter = names(ranks), truth = 0, estimate = ranks, lower = NA, upper = NA)
}

# The paper's kind of priors and the short chains of spatial.R, where steps are often as long as the area is wide.
square <- studyArea(c(0, 15), c(0, 15))
simulateLongMoves <- function(widest) {
  simulateSpatialCJS(square, survival = stats::rbeta(1, 6, 4), recapture = stats::rbeta(1, 3, 2),
                     sigma = stats::runif(1, 0, widest), sigmaY = stats::runif(1, 0, widest))
}
fitLongMoves <- function(data, widest) {
  priors <- list(survival = priorBeta(6, 4), recapture = priorBeta(3, 2), upper = widest)
  fitSpatialCJS(data, square, occasions = 1:7, priors = priors, chains = 1, draws = 500, warmup = 150)
}

# Gompertz deaths, with as many records, covariates and groups as bring each route.
routes <- data.frame(route = c("full sum", "compression", "coreset"), n = c(300, 3000, 2000),
                     covariates = c(0, 0, 1), groups = 1)
simulateForRoute <- function(n, covariates, groups) {
  b0 <- stats::setNames(stats::rnorm(groups, -3, 0.5), sprintf("b0[f,%s]", letters[seq_len(groups)]))
  b1 <- stats::setNames(stats::rlnorm(groups, log(0.3), 0.3), sub("b0", "b1", names(b0)))
  group <- rep_len(seq_len(groups), n)
  # The hazard's parameters hold at the covariates' means.
  x <- scale(matrix(stats::rnorm(n * covariates), n), scale = FALSE)
  colnames(x) <- sprintf("x%d", seq_len(covariates))
  beta <- stats::setNames(stats::rnorm(covariates, 0, 0.2), sprintf("beta[%s]", colnames(x)))
  lastAge <- unname(log1p(b1[group] * stats::rexp(n) * exp(-b0[group] - drop(x %*% beta))) / b1[group])
  structure(data.frame(id = seq_len(n), sex = "f", firstAge = 0, lastAge, fate = "dead", site = letters[group], x),
            truth = list(parameters = c(b0, b1, beta)))
}
fitByRoute <- function(data, route, covariates) {
  priors <- list(b0 = priorNormal(-3, 0.5), b1 = priorLogNormal(log(0.3), 0.3), beta = priorNormal(0, 0.2))
  fitDispersal(data, Inf, by = "site", shape = "simple",
               priors = do.call(dispersalPriors, priors[c(TRUE, TRUE, covariates > 0)]),
               covariates = if (covariates > 0) stats::reformulate(sprintf("x%d", seq_len(covariates))),
               chains = 1, draws = 400, warmup = 200, approximate = route != "full sum")
}

# Only a large model has a surrogate. Just its slopes are drawn from the prior: so many records make their ranks
# uniform whatever the other parameters are.
slopeNames <- paste0("x", 1:5)
simulateForSurrogate <- function(n) simulateDispersal(n, beta = stats::setNames(stats::rnorm(5, 0, 0.2), slopeNames))
fitWithSurrogate <- function(data) {
  fitDispersal(data, 1.75, covariates = stats::reformulate(slopeNames),
               priors = dispersalPriors(beta = priorNormal(0, 0.2)), chains = 1, draws = 400, warmup = 200)
}
slopeRanks <- function(fit, truth) {
  ranks <- ranksOnRoute("surrogate")(fit, truth)
  ranks[grepl("^(beta|onRoute)", ranks$parameter), ]
}

ranksOnRoute <- function(route) {
  function(fit, truth) {
    rbind(rankTable(fit, truth), list("onRoute", 0, as.double(endsWith(fit$compression$route, route)), NA, NA))
  }
}

runs <- list(
  dispersal = function() {
    runStudy("calibration-dispersal", data.frame(n = 300), simulateFromDispersalPrior, fitUnderDispersalPrior, 6000,
             rankTable)
  },
  spatial = function() {
    runStudy("calibration-spatial", data.frame(kernel = c("normal", "t", "laplace")), simulateFromSpatialPrior,
             fitUnderSpatialPrior, 500, rankTable)
  },
  surrogate = function() {
    runStudy("calibration-surrogate", data.frame(n = 8000), simulateForSurrogate, fitWithSurrogate, 300, slopeRanks)
  },
  "long moves" = function() {
    runStudy("calibration-long-moves", data.frame(widest = 20), simulateLongMoves, fitLongMoves, 500, rankTable)
  }
)
runs[routes$route] <- lapply(routes$route, function(route) {
  function() {
    runStudy(paste0("calibration-", make.names(route)), routes[routes$route == route, ], simulateForRoute, fitByRoute,
             300, ranksOnRoute(route))
  }
})
for (name in if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else names(runs)) {
  study <- runs[[name]]()
  ranks <- as.data.frame(study)
  onRoute <- ranks$estimate[ranks$parameter == "onRoute"]
  ranks <- ranks[ranks$parameter != "onRoute", ]
  table <- stats::aggregate(ranks["estimate"], ranks[c("parameter", names(study$design))], uniformityP)
  showTable(paste0(name, ": p-values of uniform ranks"), stats::setNames(table, sub("estimate", "p", names(table))))
  showCounts(study)
  if (length(onRoute) == 0) next
  writeLines(sprintf("%d of them took that route. All ranks together have p = %.3f.", sum(onRoute),
                     uniformityP(ranks$estimate)))
}
