# Coverage of the dispersing sex's prime-age hazard with 500 births, under the weak and the calibrated priors.
source("validation/common.R")
source("validation/panel.R")

# Life histories that played no part in choosing the priors: each parameter is drawn from a wide range.
strangers <- withr::with_seed(1, lapply(stats::setNames(nm = paste("stranger", 1:8)), function(name) {
  between <- function(low, high) exp(stats::runif(1, log(low), log(high)))
  span <- between(1, 60)
  a1 <- between(5, 50) / span
  b1 <- between(1.5, 8) / span
  list(siler = c(log(between(0.15, 1) * a1), a1, between(0.2, 2) / span, log(between(1, 5) / span) - b1 * span, b1),
       minimum = between(0.05, 0.2) * span, natal = between(2, 10) * c(1, 1 / (between(0.1, 0.3) * span)))
}))
lives <- c(panel, strangers)

simulate <- function(species) {
  life <- lives[[species]]
  simulateDispersal(500, life$siler, life$siler, life$natal, life$minimum, unsexed = 0)
}
fitBoth <- function(data, species) {
  lapply(stats::setNames(nm = strsplit(Sys.getenv("PRESETS", "weak,calibrated"), ",")[[1]]), function(preset) {
    priors <- dispersalPriors(preset, stats::quantile(data$lastAge, 0.95, names = FALSE))
    fitDispersal(data[data$sex == "m", ], lives[[species]]$minimum, priors = priors, chains = 1, draws = 600,
                 warmup = 150)
  })
}
primeHazard <- function(fits, truth) {
  theta <- unname(truth$parameters[paste0(c("a0", "a1", "c", "b0", "b1"), "[m]")])
  table <- do.call(rbind, lapply(fits, predict, "mortality", primeAge(theta)))
  data.frame(parameter = names(fits), truth = silerHazard(theta, primeAge(theta)), estimate = table$mean,
             table[c("lower", "upper")])
}

study <- runStudy("priors", data.frame(species = names(lives)), simulate, fitBoth, 200, primeHazard)
table <- summary(study)
showTable("Bias in percent (coverage)", acrossParameters(table, "species", biasAndCoverage(table)))
showTable("Mean coverage", stats::aggregate(coverage ~ parameter + I(species %in% names(panel)), table, mean))
showCounts(study)
