# Simulation-based calibration of the dispersal and spatial samplers.
source("validation/common.R")
source("tests/testthat/helper-siler.R")
source("tests/testthat/helper-calibration.R")

rankTable <- function(fit, truth) {
  ranks <- ranksOf(fit, truth$parameters)
  data.frame(parameter = names(ranks), truth = 0, estimate = ranks, lower = NA, upper = NA)
}

studies <- list(
  dispersal = runStudy("calibration-dispersal", data.frame(n = 300), simulateFromDispersalPrior, fitUnderDispersalPrior,
                       6000, rankTable),
  spatial = runStudy("calibration-spatial", data.frame(kernel = c("normal", "t", "laplace")), simulateFromSpatialPrior,
                     fitUnderSpatialPrior, 500, rankTable)
)
for (name in names(studies)) {
  ranks <- as.data.frame(studies[[name]])
  table <- stats::aggregate(ranks["estimate"], ranks[c("parameter", names(studies[[name]]$design))], uniformityP)
  showTable(paste(name, "model: p-values of uniform ranks"), stats::setNames(table, sub("estimate", "p", names(table))))
  showCounts(studies[[name]])
}
