referenceCauses <- function() {
  list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1), snared = causeOfDeath(reported = 0.4))
}

# The reference has a constant of 0.08 for males, where the other tables have 0.16.
causeValues <- c("c[m]" = 0.08, knownParameters, "foundYoung[f]" = 0.05, "foundYoung[m]" = 0.08, identified = 0.7,
                 "rate[hunted,m]" = 0.15, "rate[snared,f]" = 0.04, "rate[snared,m]" = 0.06)

causeRecords <- function() utils::read.csv(test_path("reference", "log-lik-causes.csv"))

causesAtKnownValues <- function(records = causeRecords()[1:7], ..., values = NULL) {
  atParameters(silently(fitDispersal(records, 1.5, causes = referenceCauses(), priors = dispersalPriors(timeScale = 12),
                                     ..., chains = 1, draws = 4, warmup = 0, seed = 1)), c(values, causeValues))
}

test_that("a record of each class has the reference log likelihood", {
  expectNear(log_lik(causesAtKnownValues())[1, ], causeRecords()$logLik, 1e-8)
})
