test_that("the usual generics work on every fit", {
  bayes <- silently(fitCauseSpecific(simulateCauseSpecific(50, 8, seed = 1), method = "bayes", draws = 100, seed = 1))
  for (fit in list(smallFit(), smallSpatialFit(), risksFit(), bayes)) {
    expect_equal(unname(confint(fit, level = 0.8)), t(unname(apply(as.matrix(fit), 2, quantile, c(0.1, 0.9)))))
    expect_equal(vcov(fit), cov(as.matrix(fit)))
    expect_equal(NROW(coef(fit)), nrow(vcov(fit)))
  }
  expect_equal(c(nobs(smallFit()), nobs(smallSpatialFit()), nobs(risksFit())), c(nrow(fates(smallFit())), 240, 600))
  expect_equal(sum(log_lik(deerFit())), as.numeric(logLik(deerFit())))
  expectRefusal(confint(smallFit(), "b9"), "`parm`")
  expectRefusal(loo::loo(deerFit()), "no draws")
})

test_that("a group that is a date prints as one", {
  withr::local_seed(1)
  animals <- exponentialLives(rep(0.2, 300), sex = bothSexes(300), released = as.Date("2020-01-01") + 0:2)
  fit <- constantFit(animals, by = "released")
  expect_output(print(fit), "2020-01-03 +f")
  expect_false(anyNA(confint(fit)))
})

test_that("a confirmed death never left, also in a census interval that spans the minimum age", {
  animals <- censusYearly()
  fit <- quietly(fitDispersal(animals, 1.25, censusInterval = 1, draws = 100, seed = 1))
  expect_equal(max(fates(fit)$probDispersed[animals$fate == "dead"]), 0)
  expect_false(any(subset(fates(fit, draws = TRUE), id %in% animals$id[animals$fate == "dead"])$dispersed))
  across <- animals$fate == "missing" & animals$lastAge == 1 & animals$sex %in% "m"
  expectNear(mean(fates(fit)$probDispersed[across]), mean(attr(animals, "truth")$dispersed[across]), 0.07)
})

test_that("flags that the model cannot use are named", {
  animals <- simulateDispersal(600, seed = 1)
  animals$likelyDispersed <- animals$fate == "missing" & seq_len(nrow(animals)) %% 2 == 0
  noted <- told(fitDispersal(animals, 1.75, expert = "possible", draws = 20, seed = 1))$noted
  expect_match(noted, paste0(sum(animals$likelyDispersed & animals$sex %in% "f"), " \\([^)]*\\), each female"))
  expect_match(noted, "each an immigrant.*too young")
})

test_that("loo_compare() warns of fits that explain different outcomes, and of no others", {
  animals <- simulateDispersal(120, flagLeave = 0.8, flagDeath = 0.1, seed = 1)
  criterion <- function(...) silently(loo::loo(fitDispersal(animals, ..., draws = 100, seed = 1)))
  plain <- criterion(1.75)
  expect_no_warning(loo::loo_compare(plain, criterion(1.75, model = "WE"), criterion(1.75, secondary = "all")))
  for (other in list(criterion(Inf), criterion(1.75, expert = "evidence"), criterion(1.75, likelihood = "published"),
                     criterion(1.75, probFemale = 0.5), criterion(1.75, censusInterval = 0.1))) {
    expect_warning(loo::loo_compare(list(plain, other)), "same y variable")
  }
})
