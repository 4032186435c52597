# How often checkFit() fails a right model, and how often it catches one fault of each kind of fit.
source("validation/common.R")

short <- function(fitter, ...) fitter(..., chains = 1, draws = 500, warmup = 250)
square <- studyArea(c(0, 15), c(0, 15))

# A marked animal is caught with one chance after a capture, and with another after a miss.
ringedBirds <- function(afterCapture, afterMiss, released = 150, occasions = 8) {
  first <- rep(seq_len(occasions - 1), each = released)
  last <- first + stats::rgeom(length(first), 0.3)
  seen <- matrix(0, length(first), occasions)
  for (t in seq_len(occasions)) {
    chance <- if (t > 1) ifelse(seen[, t - 1] == 1, afterCapture, afterMiss) else 0
    seen[, t] <- t == first | (t > first & t <= last & stats::runif(length(first)) < chance)
  }
  seen
}

withTransients <- function(captures, share) {
  passing <- stats::runif(max(captures$id)) < share
  captures[!passing[captures$id] | !duplicated(captures$id), ]
}

collaredDeer <- function(shape, n = 500) {
  ages <- cbind(stats::rweibull(n, shape, 6), stats::rexp(n, 0.1), stats::runif(n, 2, 10))
  data.frame(lastAge = apply(ages, 1, min), cause = c("predator", "other", NA)[max.col(-ages)])
}

deerCauses <- list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age)
survivalOnly <- function(histories) fitCauseSpecific(histories, list(all = ~ 1), recovery = NULL, starts = 1)
fits <- list(
  "dispersal, 2,000 births" = function() short(fitDispersal, simulateDispersal(2000), 1.75),
  "dispersal, 500 births" = function() short(fitDispersal, simulateDispersal(500), 1.75),
  "dispersal, relaxed" = function() {
    animals <- simulateDispersal(1000, found = 0.3, stayers = 0.3, arrivals = c(4, 1), outsideRisk = 1.5)
    short(fitDispersal, animals, 1.75, stayers = TRUE, arrivals = "own", outsideRisk = 1.5)
  },
  "dispersal, yearly censuses" = function() {
    short(fitDispersal, simulateDispersal(600, found = 0.3, censusInterval = 1, immigration = 0.2), 1.75,
          censusInterval = 1)
  },
  "dispersal: 40% stayers in 6,000 births" = function() {
    short(fitDispersal, simulateDispersal(6000, stayers = 0.4), 1.75)
  },
  "competing risks" = function() short(fitCompetingRisks, collaredDeer(1), model = "EX"),
  "competing risks: a falling hazard" = function() short(fitCompetingRisks, collaredDeer(0.7), model = "EX"),
  "cause-specific, deer" = function() fitCauseSpecific(simulateCauseSpecific(), deerCauses, starts = 2),
  "cause-specific, recaptures only" = function() survivalOnly(ringedBirds(0.5, 0.5)),
  "cause-specific: trap-happy, 0.65 against 0.4" = function() survivalOnly(ringedBirds(0.65, 0.4)),
  "spatial" = function() short(fitSpatialCJS, simulateSpatialCJS(released = 50), square),
  "spatial: 30% transients" = function() {
    short(fitSpatialCJS, withTransients(simulateSpatialCJS(released = 50), 0.3), square)
  }
)

set.seed(20160)
replicates <- replicateCount(200)
for (name in grep(Sys.getenv("CASES"), names(fits), value = TRUE)) {
  failed <- replicate(replicates, !all(suppressWarnings(suppressMessages(checkFit(fits[[name]]())))$passed))
  writeLines(sprintf("%s: %.1f%% of %d fail a check", name, 100 * mean(failed), replicates))
}
