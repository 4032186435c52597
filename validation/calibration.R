# Simulation-based calibration of the dispersal and spatial samplers.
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

studies <- list(
  dispersal = runStudy("calibration-dispersal", data.frame(n = 300), simulateFromDispersalPrior, fitUnderDispersalPrior,
                       6000, rankTable),
  spatial = runStudy("calibration-spatial", data.frame(kernel = c("normal", "t", "laplace")), simulateFromSpatialPrior,
                     fitUnderSpatialPrior, 500, rankTable),
  "long-move spatial" = runStudy("calibration-long-moves", data.frame(widest = 20), simulateLongMoves, fitLongMoves,
                                 500, rankTable)
)
for (name in names(studies)) {
  ranks <- as.data.frame(studies[[name]])
  table <- stats::aggregate(ranks["estimate"], ranks[c("parameter", names(studies[[name]]$design))], uniformityP)
  showTable(paste(name, "model: p-values of uniform ranks"), stats::setNames(table, sub("estimate", "p", names(table))))
  showCounts(studies[[name]])
}
