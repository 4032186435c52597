humpedLives <- once(function() withr::with_seed(1, livesOf(humpedBathtub(), 20000)))

splineFit <- function(data, ...) {
  silently(fitDispersal(data, Inf, model = "spline", chains = 2, draws = 400, seed = 1, ...))
}

humpedFit <- once(function() splineFit(humpedLives()))

test_that("a spline follows a bathtub with a hump, in years and in days", {
  truth <- humpedBathtub()
  ages <- quantile(humpedLives()$lastAge, seq(0.02, 0.98, 0.02), names = FALSE)
  inDays <- splineFit(transform(humpedLives(), lastAge = 365 * lastAge))
  expectNear(predict(humpedFit(), "mortality", ages)$mean / truth$hazard(ages), 1, 0.12)
  expectNear(365 * predict(inDays, "mortality", 365 * ages)$mean / truth$hazard(ages), 1, 0.12)
  expectNear(c(lifeExpectancy(humpedFit())$mean, lifeExpectancy(inDays)$mean / 365) / mean(humpedLives()$lastAge), 1,
             0.003)
  expectPasses(humpedFit())
})

test_that("a failed check of a formula advises the spline, which loo() prefers", {
  some <- humpedLives()[1:4000, ]
  siler <- silently(fitDispersal(some, Inf, chains = 2, draws = 400, seed = 1))
  expect_match(checkFit(siler)$advice, "model = \"spline\"", fixed = TRUE)
  expect_identical(compareModels(siler = siler, spline = splineFit(some))$name[1], "spline")
})

test_that("a spline shows its hazard in place of its coefficients, and is drawn only up to the oldest record", {
  fit <- humpedFit()
  table <- summary(fit)
  expect_match(table$parameter, "^hazard\\[")
  ages <- as.numeric(sub("hazard\\[(.*),f\\]", "\\1", table$parameter))
  expectNear(table$mean, predict(fit, "mortality", ages)$mean, 1e-9)
  for (type in c("demorates", "fancy", "traces", "gof")) expectDraws(plot(fit, type))
  expectRefusal(asBasta(fit), "no place for the Spline hazard")
  expectRefusal(klDivergence(fit, fit), "contrast\\(\\)")

  young <- transform(humpedLives()[1:3000, ], fate = ifelse(lastAge > 6, "alive", "dead"), lastAge = pmin(lastAge, 6))
  cut <- splineFit(young)
  expect_equal(max(predict(cut, "survival")$age), 6)
  expect_warning(lifeExpectancy(cut), "past the oldest record")
  expect_no_warning(lifeExpectancy(fit))
  beyond <- predict(cut, "mortality", c(7, 9, 11), draws = TRUE)
  steps <- diff(do.call(rbind, split(log(beyond$value), beyond$age)))
  expectNear(steps[1, ], steps[2, ], 1e-8)
  expect_gte(min(steps), 0)
})

test_that("age classes agree with a Poisson regression on split follow-up", {
  skip_if_not_installed("survival")
  lives <- transform(humpedLives()[1:3000, ], firstAge = lastAge * 0.3 * (seq_along(lastAge) %% 2), dead = lastAge < 12)
  lives <- transform(lives, lastAge = pmin(lastAge, 12), fate = ifelse(dead, "dead", "alive"))
  spans <- survival::survSplit(lives, cut = c(1, 2, 4, 8), start = "firstAge", end = "lastAge", event = "dead",
                               episode = "class")
  peer <- summary(glm(dead ~ 0 + factor(class), poisson, spans, offset = log(lastAge - firstAge)))$coefficients
  fit <- silently(fitDispersal(lives, Inf, model = ageClasses(c(1, 2, 4, 8)), seed = 1))
  expect_identical(colnames(fit$draws)[2], "rate[1-2,f]")
  expectNear(colMeans(log(fit$draws)), peer[, 1], 0.15 * peer[, 2])
  expectNear(apply(log(fit$draws), 2, sd) / peer[, 2], 1, 0.1)
  expectNear(predict(fit, "survival", 3)$mean, mean(exp(-fit$draws[, 1:3] %*% c(1, 1, 1))), 1e-9)
})

test_that("bad breaks and combinations name their remedy", {
  expectRefusal(ageClasses(c(2, 1)), "Use ageClasses\\(c\\(1, 2\\)\\)")
  expectRefusal(fitDispersal(simulatedLions, 1.75, model = ageClasses(c(1, 365))), "unit of age")
  expectRefusal(fitDispersal(simulatedLions, 1.75, leaving = "spline", stayers = TRUE), "Leave out `stayers`")
  expectRefusal(fitDispersal(simulatedLions, 1.75, model = "spline", likelihood = "published"), "exact")
})

test_that("a share that dies at birth is binomial, starts the curves, and passes the checks", {
  lives <- withr::with_seed(2, data.frame(sex = "f", lastAge = c(numeric(800), rexp(1200, 0.5)), fate = "dead"))
  fit <- constantFit(lives, deathAtBirth = TRUE)
  share <- fit$draws[, "deathAtBirth[f]"]
  expectNear(c(mean(share), sd(share)), c(0.4, sqrt(0.4 * 0.6 / 2000)), 0.001)
  expectNear(predict(fit, "survival", 1e-9)$mean, 0.6, 0.001)
  expectNear(lifeExpectancy(fit)$mean, mean(lives$lastAge), 0.005)
  expectPasses(fit)
  expect_match(checkFit(constantFit(lives))$advice, "update.fit, deathAtBirth = TRUE")

  census <- constantFit(transform(lives, lastAge = floor(lastAge)), deathAtBirth = TRUE, censusInterval = 1)
  expectNear(mean(census$draws[, "deathAtBirth[f]"]), 0.4, 0.06)
  expectPasses(census)
  fitWith <- function(data) fitDispersal(data, Inf, deathAtBirth = TRUE)
  expectRefusal(fitWith(transform(lives, ageBelow = 0, ageAbove = 0.1)), "800 animals of uncertain age may have")
  expectRefusal(fitWith(transform(lives[lives$lastAge > 1, ], firstAge = 1)), "watched from `startAge`")
})

test_that("males that leave in two waves fail the gamma's check, and a spline of leaving recovers them", {
  males <- withr::with_seed(2, twoWaveMales(3000))
  fitWith <- function(...) {
    silently(fitDispersal(males, 1, shape = "Makeham", chains = 2, draws = 300, warmup = 250, seed = 1, ...))
  }
  checks <- checkFit(fitWith())
  expect_match(checks$advice[!checks$passed], "leaving = \"spline\"", all = FALSE, fixed = TRUE)
  fit <- fitWith(leaving = "spline")
  life <- lifeExpectancy(fit)
  expectNear(life$mean, attr(males, "lifeExpectancy"), 3 * life$sd)
  expect_lt(life$sd / life$mean, 0.04)
  expectPasses(fit)
  expectDraws(plot(fit, "dispersal"))
})

test_that("a heap of ages is named as what no spline can follow", {
  lives <- humpedLives()[1:2000, ]
  lives$lastAge[lives$lastAge > 2 & lives$lastAge < 8] <- 5
  expect_match(heapedAdvice(lives$lastAge, "losses", ""), "heaped.*lie at exactly 5")
  expect_null(heapedAdvice(round(humpedLives()$lastAge, 2), "losses", ""))
})

test_that("the elephants and the Serengeti lions pass their checks by the printed advice", {
  elephants <- silently(readLifeHistories(sharedFile("data", "elephants", "elephantData.csv")))
  expectPasses(splineFit(elephants, deathAtBirth = TRUE))
  skipUnlessLongRun()
  lions <- silently(readLifeHistories(sharedFile("data", "lions", "datSH.txt")))
  lions <- lions[lions$population == "s", ]
  flexibleFit <- function(...) silently(fitDispersal(..., 1.5, model = "spline", leaving = "spline", seed = 1))
  expectNear(lifeExpectancy(flexibleFit(lions, startAge = 1))$mean[2], 3.87, 0.1)
  checks <- checkFit(flexibleFit(lions, deathAtBirth = TRUE))
  expect_match(checks$advice[!checks$passed], "heaped.*ageError")
  lions$ageBelow <- lions$ageAbove <- pmin(0.5 * lions$immigrant, lions$firstAge)
  expectPasses(flexibleFit(lions, deathAtBirth = TRUE))
})
