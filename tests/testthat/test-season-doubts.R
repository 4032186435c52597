test_that("a birth pulse is said to move life expectancy, by as much as it does", {
  winter <- function(year) 1.5 * exp(1.5 * cos(2 * pi * year)) / besselI(1.5, 0)
  cohort <- shapeOf(function(age) winter(age + 0.33), 15)
  lives <- withr::with_seed(1, cbind(livesOf(cohort, 500), birthDate = 2000.33 + 0:4))
  said <- told(fitDispersal(lives, Inf, model = "EX", shape = "simple", covariates = ~ season(), chains = 1,
                            draws = 200, warmup = 150, seed = 1))
  gain <- as.numeric(sub(".*differs by about [+]([0-9]+)%.*", "\\1", said$warned)) / 100
  expectNear(lifeExpectancy(said$value)$mean * (1 + gain) / mean(lives$lastAge), 1, 0.05)
  expect_warning(lifeExpectancy(said$value, newdata = data.frame(day = 15)), "`newdata\\$day` has no effect")

  fitWith <- function(formula) fitDispersal(lives, Inf, covariates = formula)
  expectRefusal(fitWith(~ I(year >= 2003)), "Write `Year`")
  expectRefusal(fitWith(~ factor(Year)), "Write `year`")
})
