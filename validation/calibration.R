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

# Gompertz deaths, with as many records and covariates as bring each route.
routes <- data.frame(route = c("full sum", "compression", "coreset", "surrogate"), n = c(300, 3000, 3000, 3000),
                     covariates = c(0, 0, 1, 10))
simulateForRoute <- function(n, covariates) {
  truth <- c("b0[f]" = stats::rnorm(1, -3, 0.5), "b1[f]" = stats::rlnorm(1, log(0.3), 0.3))
  # The hazard's parameters hold at the covariates' means.
  x <- scale(matrix(stats::rnorm(n * covariates), n), scale = FALSE)
  colnames(x) <- sprintf("x%d", seq_len(covariates))
  beta <- stats::setNames(stats::rnorm(covariates, 0, 0.2), sprintf("beta[%s]", colnames(x)))
  lastAge <- log1p(truth[[2]] * stats::rexp(n) * exp(-truth[[1]] - drop(x %*% beta))) / truth[[2]]
  structure(data.frame(id = seq_len(n), sex = "f", firstAge = 0, lastAge, fate = "dead", x),
            truth = list(parameters = c(truth, beta)))
}
fitByRoute <- function(data, route, covariates) {
  priors <- list(b0 = priorNormal(-3, 0.5), b1 = priorLogNormal(log(0.3), 0.3), beta = priorNormal(0, 0.2))
  fitDispersal(data, Inf, shape = "simple", priors = do.call(dispersalPriors, priors[c(TRUE, TRUE, covariates > 0)]),
               covariates = if (covariates > 0) stats::reformulate(sprintf("x%d", seq_len(covariates))),
               chains = 1, draws = 500, warmup = 350, approximate = route != "full sum")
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
  if (length(onRoute) > 0) writeLines(paste(sum(onRoute), "of them took that route."))
}
