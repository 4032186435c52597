hunted <- function(seed) {
  simulateCauseSpecific(200, 10, list(human = 0.1, natural = ~ plogis(-2.5 + 0.25 * Age)), 0.5, list(human = 0.5),
                        seed = seed)
}
fitHunted <- function(data, ...) {
  silently(fitCauseSpecific(data, list(human = ~ 1, natural = ~ Age), link = "logit", ...))
}

test_that("a slope's interval covers when recovery lands on a boundary", {
  skipUnlessLongRun()
  rows <- do.call(rbind, lapply(1:150, function(seed) summary(fitHunted(hunted(seed)))[3, c("lower", "upper")]))
  rows <- rows[!is.na(rows$lower), ]
  expect_gte(nrow(rows), 30)
  expect_gte(mean(rows$lower < 0.25 & 0.25 < rows$upper), 0.88)
})

test_that("at a profile's limits the likelihood has fallen by the chi-squared quantile", {
  data <- Find(function(data) any(identifiability(fitHunted(data))$status == "boundary"), lapply(1:10, hunted))
  fit <- fitHunted(data)
  fall <- function(refit) 2 * as.numeric(logLik(fit) - logLik(refit))
  recapture <- predict(fit, "recapture", level = 0.9)
  expectNear(plogis(confint(fit, "recapture:(Intercept)", 0.9)), c(recapture$lower, recapture$upper), 1e-4)
  for (limit in c(recapture$lower, recapture$upper)) {
    expectNear(fall(fitHunted(data, fixed = list(recapture = limit))), qchisq(0.9, 1), 0.02)
  }
  # An independent profile of the slope, by the forward algorithm.
  counts <- table(data$ch)
  for (slope in confint(fit, "natural:Age")) {
    best <- optim(c(-2, -2.5, 0, 0), function(p) {
      -forwardLogLik(names(counts), counts, function(age) plogis(c(p[1], p[2] + slope * age)),
                     function(age) plogis(p[3]),
                     c(plogis(p[4]), 0))
    }, method = "L-BFGS-B", lower = c(-4, -5, -1, -3), upper = c(-1.2, -1.5, 1, 12))
    expectNear(2 * (best$value + as.numeric(logLik(fit))), qchisq(0.95, 1), 0.03)
  }
  expect_equal(unname(sqrt(diag(vcov(fit)))), summary(fit)$se)
  expect_output(print(fit), "profile likelihood")
})

test_that("scanOnset() sets each form against no senescence under its own link", {
  deer <- simulateCauseSpecific(400, 8, list(human = ~ plogis(-1 - 0.3 * Age), natural = 0.25), seed = 1)
  fitWith <- function(link) {
    fitCauseSpecific(deer, list(human = ~ Age, natural = ~ 1), link = link, fixed = list(recovery = 0.5))
  }
  table <- scanOnset(fitWith("logit"), 3)
  for (link in c("hazard", "mlogit")) {
    own <- table[table$link == link, ]
    expectNear(own$deviance[own$form == "none"], -2 * as.numeric(logLik(fitWith(link))), 1e-3)
    expect_equal(own$gain, own$AICc[own$form == "none"] - own$AICc)
  }
})
