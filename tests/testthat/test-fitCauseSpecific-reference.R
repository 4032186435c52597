deviance2 <- function(fit) -2 * as.numeric(logLik(fit))

test_that("the roe deer reach each reference maximum", {
  deer <- readEncounters(sharedFile("data", "roe-deer", "roedeer.txt"))
  expect_equal(c(sum(abs(deer$freq)), sum(deer$freq < 0)), c(556, 14))
  causes <- list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + I(Age == 1) + pmax(Age - 2, 0))
  slope <- function(fit) unlist(summary(fit)[grep("pmax", names(coef(fit))), c("estimate", "se")])

  byCause <- fitCauseSpecific(deer, causes, ~ I(Age > 1))
  pooled <- poolCauses(byCause)
  expectNear(c(deviance2(byCause), deviance2(pooled)), c(3362.2818, 3374.7594), 0.005)
  expectNear(c(slope(byCause), slope(pooled)), c(0.4627, 0.136, 0.2465, 0.040), 0.001)
  predictors <- diag(9)[c(1, 1, 3, 3, 3, 7, 7, 9), ]
  predictors[cbind(c(2, 3, 4, 7), c(2, 4, 5, 8))] <- 1
  expectNear(predictors %*% coef(byCause), c(-1.281, -2.686, -0.106, -2.078, -4.909, 0.146, -0.341, -1.005), 0.002)
  expectNear(sqrt(diag(predictors %*% vcov(byCause) %*% t(predictors)))[1:5], c(0.47, 0.38, 0.18, 0.57, 1.19), 0.01)

  yearly <- suppressWarnings(fitCauseSpecific(deer, causes, ~ I(Age > 1) * time))
  yearlyPooled <- suppressWarnings(poolCauses(yearly))
  expectNear(c(deviance2(yearly), deviance2(yearlyPooled)), c(3283.06, 3295.69), 0.05)
  expectNear(c(slope(yearly)[1], slope(yearlyPooled)[1]), c(0.473, 0.245), 0.001)
  expectNear(1 - slope(yearlyPooled)[1] / slope(yearly)[1], 0.48, 0.005)
})

test_that("the dipper models match MARK", {
  dippers <- quietly(readEncounters(sharedFile("data", "mark", "dipper.inp")))
  cjs <- function(phi, p) fitCauseSpecific(dippers, list(all = phi), p, recovery = NULL)
  expect_warning(both <- cjs(~ time, ~ time), "`all:time6` and `recapture:time7` cannot be told apart")
  constant <- cjs(~ 1, ~ 1)
  table <- compareModels(both, cjs(~ 1, ~ time), cjs(~ time, ~ 1), constant)
  expect_equal(table$parameters, c(2, 7, 7, 11))
  expectNear(table$deviance, c(666.8377, 659.7301, 664.4802, 656.9502), 2e-4)
  expectNear(table$AICc, c(670.8660, 673.9980, 678.7481, 679.5879), 2e-4)
  rates <- rbind(predict(constant, "survival"), predict(constant, "recapture"))
  expectNear(c(rates$estimate, rates$se), c(0.560243, 0.902584, 0.025133, 0.028586), 5e-6)
})

test_that("every MARK and E-SURGE file reads", {
  read <- function(name, ...) quietly(readEncounters(sharedFile("data", "mark", name), ...))
  expect_equal(sum(read("dipper.inp")$freq), 294)
  expect_equal(sum(read("ed.txt")$freq), 294)
  expect_equal(nlevels(read("multi_group.inp")$group), 4)
  expect_equal(nchar(read("ld1.inp")$ch[1]), 9)
  expect_warning(read("blckduck.inp"), "knownFate")
  expect_named(read("blckduck.inp", format = "LDLD"), c("ch", "freq", paste0("covariate", 1:4)))
})

test_that("the coyotes give the reference cumulative incidences", {
  skip_if_not_installed("survival")
  coyotes <- read.csv(sharedFile("data", "coyotes", "coyote.csv"))
  harvest <- coyotes$fate %in% c("snare", "shot", "trap")
  tracked <- with(coyotes, data.frame(firstAge = entry, lastAge = exit,
                                      cause = ifelse(event == 0, NA, ifelse(harvest, "harvest", "other"))))
  incidence <- cumulativeIncidence(fitCompetingRisks(tracked, model = "EX", seed = 1), 365)
  expectNear(incidence$aalenJohansen, c(0.24232, 0.07915), 1e-5)
  expect_true(all(incidence$lower < incidence$aalenJohansen & incidence$aalenJohansen < incidence$upper))
  # Under one prior, both fitters have the same gamma posterior for each rate.
  prior <- priorGamma(0.5, 100)
  exact <- (0.5 + c(22, 6)) / (100 + sum(tracked$lastAge - tracked$firstAge))
  risks <- coef(fitCompetingRisks(tracked, model = "EX", priors = dispersalPriors(b0 = prior), seed = 1))
  joint <- coef(constantFit(tracked, causes = list(harvest = ~ 1), priors = dispersalPriors(b0 = prior, rate = prior)))
  expectNear(c(risks$mean, rev(joint$mean)), rep(exact, 2), 0.06 * risks$sd)
})

koons <- function(seen, unseen, recovery = list(X = 0.3)) {
  mortality <- list(X = ~ plogis(-1.5 + seen * Age / 10), O = ~ plogis(-1.5 + unseen * Age / 10))
  simulateCauseSpecific(10000, 15, mortality, 0.3, recovery, maintain = TRUE, seed = 1)
}
fitKoons <- function(data, ...) {
  fitCauseSpecific(data, list(X = ~ I(Age / 10), O = ~ I(Age / 10)), recovery = list(X = ~ 1), link = "logit", ...)
}
slopes <- list(c(0.5, 0.25), c(0.25, 0.5), c(0.5, 0), c(0, 0.5))

test_that("the design of Table 1A recovers its slopes, and that of Table 1B warns about the intercepts", {
  for (truth in slopes) {
    data <- koons(truth[1], truth[2])
    table <- summary(fitKoons(data, shared = "(Intercept)"))[2:3, ]
    expectNear(table$estimate, truth, 3.5 * table$se)
    expect_warning(fit <- fitKoons(data), "`X:\\(Intercept\\)`", class = "deadOrGoneIdentifiabilityWarning")
    expect_true(all(is.na(confint(fit)["X:(Intercept)", ])))
  }
})

test_that("a study of the snow geese's size is recovered", {
  fit <- fitGeese(simulateGeese())
  expect_equal(attr(identifiability(fit), "rank"), 23)
  table <- summary(fit)[match(c("hunting:I(Age == 0)TRUE", "other:onset(Age, 14)"), names(coef(fit))), ]
  expectNear(table$estimate, c(0.7, 0.15), 3.5 * table$se)
  at <- expand.grid(Age = c(0, 5, 20), Time = c(22, 38))
  predicted <- subset(predict(fit, newdata = at), cause != "total")
  expectNear(predicted$estimate, unlist(lapply(gooseMortality, function(q) eval(q[[2]], at))), 3.5 * predicted$se)
})
