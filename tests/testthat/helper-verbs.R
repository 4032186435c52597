weighedAnimals <- function(n = 400) {
  animals <- simulateDispersal(n, found = 0.4, seed = 1)
  transform(animals, mass = withr::with_seed(1, rnorm(nrow(animals))))
}

weighedFit <- once(function() briefFit(weighedAnimals(), covariates = ~ mass))

ordinaryFit <- once(function() {
  captures <- simulateSpatialCJS(released = 30, sigma = c(f = 2.5, m = 1), seed = 1)
  fitSpatialCJS(captures, kernel = "none", survival = ~ sex, chains = 2, draws = 200, warmup = 100, seed = 1)
})

bayesianDeerFit <- once(function() {
  silently(fitCauseSpecific(simulateCauseSpecific(40, 6, seed = 1), method = "bayes", chains = 2, draws = 100,
                            warmup = 100, seed = 1))
})

briefSightingsFit <- once(function() {
  silently(fitDispersal(simulateSightings(150, seed = 1), Inf, shape = "simple", chains = 1, draws = 100, warmup = 100,
                        seed = 1))
})

# A fit as earlier versions saved it.
withoutInputs <- function(fit) replace(fit, "inputs", NULL)

# The update() calls that some text offers.
callsIn <- function(text) {
  text <- paste(text, collapse = " ")
  unique(regmatches(text, gregexpr("update(\\((?:\"[^\"]*\"|[^()\"]|(?1))*\\))", text, perl = TRUE))[[1]])
}

# The fit, with chains so short that a refit only shows that it runs.
hurried <- function(fit) {
  if ("draws" %in% names(fit)) fit$sampler[c("chains", "draws", "warmup")] <- list(1L, 10L, 10L)
  fit
}
