# Sets one platform's core against another's. `save FILE` keeps fits and their log likelihoods. `compare FILE [BUILD]`
# works those out again, makes fits of its own, and checks which build it ran on.
library(DeadOrGoneR)
arguments <- commandArgs(TRUE)

short <- function(fit, ...) {
  suppressWarnings(suppressMessages(fit(..., chains = 1, draws = 150, warmup = 100, seed = 1)))
}
square <- studyArea(c(0, 15), c(0, 15))
freshFits <- function() {
  list(dispersal = short(fitDispersal, simulateDispersal(300, seed = 1), 1.75),
       spatial = short(fitSpatialCJS, simulateSpatialCJS(square, 20, seed = 1), square),
       causeSpecific = short(fitCauseSpecific, simulateCauseSpecific(seed = 1), method = "bayes"))
}

if (arguments[1] == "save") {
  animals <- simulateDispersal(200, beta = c(mass = 0.3), unknownAge = 0.2, seed = 1)
  fresh <- freshFits()
  fits <- c(fresh[-2], list(
    weibull = short(fitDispersal, simulateDispersal(200, seed = 1), 1.75, model = "WE", stayers = TRUE,
                    censusInterval = 0.5),
    bounded = short(fitDispersal, animals, 1.75, covariates = ~ mass),
    sightings = short(fitDispersal, simulateSightings(200, seed = 1), 1.75)
  ))
  fits <- lapply(fits, function(fit) replace(fit, "draws", list(fit$draws[1:10, ])))
  saveRDS(list(fits = fits, logLik = lapply(fits, log_lik), draws = lapply(fresh, as.matrix)), arguments[2])
  quit()
}

saved <- readRDS(arguments[2])
gaps <- mapply(function(fit, expected) max(abs(log_lik(fit) - expected) / pmax(abs(expected), 0.01)),
               saved$fits, saved$logLik)
shifts <- mapply(function(fit, expected) {
  max(abs(colMeans(as.matrix(fit)) - colMeans(expected)) / apply(expected, 2, stats::sd))
}, freshFits(), saved$draws)
build <- tools::file_path_sans_ext(basename(DeadOrGoneR:::coreLibrary()))
writeLines(sprintf("%s, %s build: log likelihoods within a relative %.1e; posterior means within %.2f sds.",
                   R.version$arch, build, max(gaps), max(shifts)))
stopifnot(gaps < 1e-10, shifts < 1, length(arguments) < 3 || build == arguments[3])
