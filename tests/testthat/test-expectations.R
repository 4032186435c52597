test_that("a test cannot read a column or element that does not exist", {
  checks <- checkFit(smallFit())
  expect_error(checks$verdict, "reads `verdict`, which this fitChecks lacks")
  expect_error(checks[["verdict"]], "reads `verdict`")
  expect_error(checks$pass, "reads `pass`")
  expect_error(smallFit()$settings$nothing, "reads `nothing`")
  expect_error(attr(checks, "nothing")$p, "reads `p`")
  expect_identical(checks$p, checks[, "p"])
  expect_identical(checks[[1, "check"]], checks[["check"]][[1]])
  expect_null(list(error = NULL)$error)
})

test_that("package code still takes an absent element for NULL", {
  expect_false(hasStayers(list(model = "GO")))
})

test_that("a recovery test fails where the posterior is only the prior", {
  glimpsed <- data.frame(sex = "f", lastAge = rep(0.01, 5), fate = "alive")
  fit <- silently(fitDispersal(glimpsed, Inf, shape = "simple", priors = dispersalPriors(timeScale = 12), seed = 1))
  truth <- c("b0[f]" = -3, "b1[f]" = 0.2)
  expectNear(coef(fit)$mean, truth, 3.5 * coef(fit)$sd)
  expect_error(expectRecovery(fit, required = "b1[f]", truth = truth), "width over its prior's",
               class = "expectation_failure")
})
