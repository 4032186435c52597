test_that("another family of hazard shares the parameter that has the same role", {
  withr::local_seed(1)
  sex <- bothSexes(3000)
  animals <- deadAt(ageAtHazard(rexp(3000) / ifelse(sex == "m", 1.7, 1)), sex = sex)
  fit <- fieldFit(animals, share = "b1")
  rows <- sensitivity(fit, cores = 1)
  expectNear(rows$mean[rows$variant == "Weibull hazard"], tapply(animals$lastAge, sex, mean), 0.15)
  skip_if_not_installed("loo")
  rankings <- list(compareModels(fit, models = c("WE", "EX"), shapes = "simple"),
                   compareModels(animals[1:300, ], Inf, share = "b1", models = c("GO", "WE", "EX"), shapes = "simple",
                                 chains = 1, draws = 100, seed = 1))
  for (fits in lapply(rankings, attr, "fits")) {
    expect_setequal(colnames(fits$WE.simple$draws), c("b0", "b1[f]", "b1[m]"))
    expect_setequal(colnames(fits$EX.simple$draws), c("b0[f]", "b0[m]"))
  }
})

test_that("a formula for one parameter follows its role into another family", {
  withr::local_seed(1)
  x <- rnorm(400)
  animals <- deadAt(ageAtHazard(rexp(400) / exp(0.5 * x)), x)
  fit <- fieldFit(animals, covariates = list(b0 = ~ x))
  direct <- coef(fieldFit(animals, model = "WE", covariates = list(b1 = ~ x)))["beta[b1,x]", ]
  expectNear(coef(silently(refitted(fit, list(model = "WE"), 1)))["beta[b1,x]", "mean"], direct$mean, 0.3 * direct$sd)
  expectRefusal(inFamily(list(covariates = list(b1 = ~ x)), "GO", "EX"), "no such parameter")
})

test_that("fits to different flags are not ranked, unless neither reads them", {
  skip_if_not_installed("loo")
  withr::local_seed(1)
  animals <- watchedPopulation(40, 10, males = 1, found = 0.3, before = 0)
  flagged <- function(share, expert) {
    animals$likelyDispersed <- with(animals, fate == "missing" & !immigrant & lastAge > 1.75 & runif(id) < share)
    fieldFit(animals, 1.75, expert = expert, draws = 100)
  }
  expectRefusal(compareModels(flagged(0.6, "evidence"), flagged(0.95, "evidence")), "same outcomes")
  expect_identical(compareModels(flagged(0.6, "ignore"), flagged(0.95, "ignore"))$elpdDiff, c(0, 0))
})

test_that("a pooled fit and one by group are scored on the same outcomes where one group has unsexed animals", {
  skip_if_not_installed("loo")
  withr::local_seed(1)
  animals <- deadAt(rexp(1200, 0.3), sex = bothSexes(1200), site = rep(c("a", "b"), each = 600))
  animals$sex[animals$site == "a" & animals$lastAge < 0.3] <- NA
  fits <- list(pooled = fieldFit(animals, model = "EX"), apart = fieldFit(animals, model = "EX", by = "site"))
  # The sites are alike. Scoring 600 sexes in only one fit would cost it 600 log 2.
  expect_lt(max(abs(compareModels(fits)$elpdDiff)), 6)
  expectNear(sum(unsharedSexTerms(fits)$pooled), -600 * log(2), 3)
  expectDraws(plot(compareModels(fits)))
})
