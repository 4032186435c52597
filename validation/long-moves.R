# The hardest scenario of Schaub and Royle (2014), under their flat prior on the scales and under the one that a fit's
# warning offers.
source("validation/common.R")

square <- studyArea(c(0, 15), c(0, 15))
simulate <- function(survival) simulateSpatialCJS(square, survival = survival, recapture = 0.4, sigma = sqrt(50))
fit <- function(data, prior) {
  priors <- if (prior == "log-normal") list(movement = priorLogNormal(log(1.9), 1))
  fitSpatialCJS(data, square, priors = priors, chains = 1, draws = 500, warmup = 150)
}

design <- data.frame(survival = 0.4, prior = strsplit(Sys.getenv("PRIORS", "flat,log-normal"), ",")[[1]])
study <- runStudy("long-moves", design, simulate, fit, 100)
table <- summary(study)
showTable("Bias in percent (coverage)", acrossParameters(table, "prior", biasAndCoverage(table)))
writeLines(sprintf("%d fits warned of long moves.", sum(grepl("too long for the area", study$warnings$message))))

design <- expand.grid(survival = c(0.4, 0.7), recapture = c(0.4, 0.8))
study <- runStudy("half-width", design, function(survival, recapture) {
  simulateSpatialCJS(square, survival = survival, recapture = recapture, sigma = 7.5)
}, function(data) fitSpatialCJS(data, square), 15)
warned <- function(text) sum(grepl(text, study$warnings$message))
showTable("Moves of half the area's width, at the default settings: fits that warn",
          data.frame(rhat = warned("R-hat"), ess = warned("effective sample"), divergent = warned("divergent")))
