referenceCauses <- function() {
  list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1), snared = causeOfDeath(reported = 0.4))
}

# The reference has a constant of 0.08 for males, where the other tables have 0.16.
causeValues <- c("c[m]" = 0.08, "foundYoung[f]" = 0.05, "foundYoung[m]" = 0.08, identified = 0.7,
                 "rate[hunted,m]" = 0.15, "rate[snared,f]" = 0.04, "rate[snared,m]" = 0.06)

causeRecords <- function() utils::read.csv(test_path("reference", "log-lik-causes.csv"))

causesAtKnownValues <- function(records = causeRecords()[1:7], ..., values = NULL) {
  atParameters(silently(fitDispersal(records, 1.5, causes = referenceCauses(), priors = dispersalPriors(timeScale = 12),
                                     ..., chains = 1, draws = 4, warmup = 0, seed = 1)),
               c(values, causeValues, knownParameters))
}

# Natives with a Gompertz hazard, snaring at a rate that rain raises, and hunting of males from age 4. Males leave.
# The attribute `lives` has what truly happened.
huntedLives <- function(n, tracked = 0.2, slope = 0, reported = c(other = 0.15, hunted = 1, snared = 0.4),
                        identified = 0.8, leaves = TRUE) {
  sex <- bothSexes(n)
  rain <- rnorm(n)
  ends <- cbind(other = log1p(0.15 * rexp(n) / 0.08) / 0.15, hunted = ifelse(sex == "m", 4 + rexp(n, 0.2), Inf),
                snared = rexp(n, 0.06 * exp(slope * rain)),
                left = ifelse(sex == "m" & leaves, 1.5 + rgamma(n, 3, 0.6), Inf), alive = runif(n, 2, 25))
  end <- colnames(ends)[max.col(-ends, "first")]
  isTracked <- runif(n) < tracked
  isSeen <- isTracked | runif(n) < c(reported, left = 0.2, alive = 1)[end]
  fate <- ifelse(!isSeen, "missing", ifelse(end == "left", "dispersed", ifelse(end == "alive", "alive", "dead")))
  structure(data.frame(id = seq_len(n), sex, firstAge = 0, lastAge = apply(ends, 1, min),
                       fate, cause = ifelse(fate == "dead" & runif(n) < identified, end, NA),
                       tracked = isTracked, rain),
            lives = data.frame(sex, end))
}

huntedCauses <- function(snared = ~ 1) {
  list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1),
       snared = causeOfDeath(snared, reported = priorBeta(1, 1)))
}

fitHunted <- function(data, causes = huntedCauses(), ..., minDispersalAge = 1.5, draws = 300, warmup = 200) {
  quietly(fitDispersal(data, minDispersalAge, shape = "simple", causes = causes, ..., chains = 1, draws = draws,
                       warmup = warmup, seed = 1))
}

huntedTruth <- c("rate[hunted,m]" = 0.2, "rate[snared,f]" = 0.06, "rate[snared,m]" = 0.06, "reported[snared]" = 0.4,
                 identified = 0.8, "found[f]" = 0.15, "foundYoung[f]" = 0.15, "beta[snared,rain]" = 0.8)

huntedData <- once(function() withr::with_seed(1, huntedLives(4000, slope = 0.8)))

huntedFit <- once(function() fitHunted(huntedData(), huntedCauses(~ rain)))
