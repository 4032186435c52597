# Where BaSTA's answer differs from ours, which is right? Both fit sighting histories with a known Gompertz hazard.
source("validation/common.R")

# "breeders" is like the sparrowhawks: births are known, but the file holds only animals that were seen. "half marked"
# is like BaSTA's own example.
simulate <- function(file) {
  hazard <- if (file == "breeders") c(-0.8, 0.05) else c(-3, 0.15)
  simulateSightings(if (file == "breeders") 1200 else 350, 20, 0.6, markedAtBirth = if (file == "breeders") 0 else 0.5,
                    unknownAge = if (file == "breeders") 0.3 else 1, female = hazard, shape = "simple", male = hazard,
                    probFemale = 1, minDispersalAge = Inf, found = 0)
}

# With BaSTA's priors, so that only the likelihoods differ.
ours <- function(data) {
  priors <- dispersalPriors(b0 = priorNormal(-3, 5), b1 = priorNormal(0.01, 1))
  summary(fitDispersal(data, Inf, shape = "simple", priors = priors, chains = 1, draws = 500, warmup = 200))
}

theirs <- function(data) {
  seen <- do.call(rbind, lapply(strsplit(data$ch, ""), as.integer))
  table <- data.frame(id = data$id, birth = ifelse(is.finite(data$minBirth), 1000 + data$minBirth, 0), death = 0, seen)
  utils::capture.output(out <- BaSTA::basta(table, studyStart = 1001, studyEnd = 1020, niter = 5000, burnin = 1001,
                                            thinning = 5,
                                            updateJumps = FALSE, thetaJumps = c(0.1, 0.015)))
  data.frame(parameter = c("b0[f]", "b1[f]", "recapture"), mean = out$coefficients[, 1], lower = out$coefficients[, 3],
             upper = out$coefficients[, 4])
}

measure <- function(table, truth) {
  data.frame(parameter = table$parameter, truth = truth$parameters[table$parameter], estimate = table$mean,
             table[c("lower", "upper")])
}

files <- data.frame(file = c("breeders", "half marked"))
shown <- c("file", "parameter", "truth", "bias", "biasMcse", "coverage")
showTable("fitDispersal()", summary(runStudy("basta-ours", files, simulate, ours, 200, measure))[shown])
if (requireNamespace("BaSTA", quietly = TRUE)) {
  showTable("BaSTA", summary(runStudy("basta-theirs", files, simulate, theirs, 10, measure))[shown])
}
