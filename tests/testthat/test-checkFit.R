failing <- function(checks) checks$check[!checks$passed]

stayingLions <- once(function() simulateDispersal(8000, stayers = 0.4, seed = 1))

test_that("a right model passes, and print() stays silent about it", {
  for (fit in list(twoPopulationFit(), risksFit(), deerFit(), smallSpatialFit())) {
    checks <- checkFit(fit)
    expect_true(all(c("check", "p", "passed", "advice") %in% names(checks)))
    expect_identical(failing(checks), character())
    expect_false(any(grepl("checkFit", capture.output(print(fit)))))
    expectDraws(plot(checks))
  }
  expect_named(checkFit(twoPopulationFit()), c("check", "sex", "population", "p", "passed", "advice"))
})

test_that("stayers are caught, named by print() and report(), and mended by the advice", {
  fit <- quietly(fitDispersal(stayingLions(), 1.75, draws = 400, seed = 1))
  checks <- checkFit(fit)
  expect_true("natives' presence" %in% failing(checks))
  expect_match(checks$advice[!checks$passed], "stayers = TRUE")
  expect_match(paste(capture.output(print(fit)), collapse = " "), "fails the check of natives' presence")
  expect_named(checksSection(fit), "Failed checks")
  expect_true(all(checkFit(quietly(fitDispersal(stayingLions(), 1.75, stayers = TRUE, draws = 400, seed = 1)))$passed))
})

test_that("arrivals at other ages, and immigrants that leave again, are caught", {
  checksOf <- function(...) {
    checkFit(silently(fitDispersal(simulateDispersal(5000, ..., seed = 1), 1.75, draws = 250, seed = 1)))
  }
  expect_true("arrival ages" %in% failing(checksOf(arrivals = c(4, 0.8), found = 0.5)))
  checks <- checksOf(secondary = c(8, 2), found = 0.5)
  expect_match(checks$advice[checks$check == "confirmed deaths"], "secondary")
})

test_that("p-values of a right model are not too small, nor all large", {
  p <- withr::with_seed(1, replicate(40, {
    lives <- data.frame(lastAge = rweibull(300, 1.5, 4), cause = "any")
    checkFit(silently(fitCompetingRisks(lives, model = "WE", chains = 1, draws = 300, warmup = 150)))$p
  }))
  expect_gt(suppressWarnings(ks.test(p, "punif"))$p.value, 0.01)
})

test_that("a falling hazard fails a constant one, by cause", {
  withr::local_seed(1)
  ages <- cbind(rweibull(1000, 0.6, 6), rexp(1000, 0.1), 6)
  lives <- data.frame(lastAge = apply(ages, 1, min), cause = c("fox", "car", NA)[max.col(-ages)])
  checks <- checkFit(silently(fitCompetingRisks(lives, model = "EX", draws = 250, seed = 1)))
  expect_identical(checks$cause[!checks$passed], "fox")
})

trappedMice <- function(afterCapture, afterMiss = afterCapture, transients = 0, n = 1400) {
  first <- sample(7, n, TRUE)
  last <- first + rgeom(n, 0.3) * (runif(n) >= transients)
  seen <- matrix(first == 1, n, 8)
  for (t in 2:8) {
    seen[, t] <- t == first | (t > first & t <= last & runif(n) < ifelse(seen[, t - 1], afterCapture, afterMiss))
  }
  data.frame(ch = joined(seen))
}

test_that("the m-array expects what the closed form of the Cormack-Jolly-Seber model gives", {
  fit <- cjsFit(withr::with_seed(1, trappedMice(0.5)))
  s <- predict(fit, "survival")$estimate
  p <- predict(fit, "recapture")$estimate
  seen <- do.call(rbind, strsplit(fit$data$ch, "")) == "1"
  atLagTwo <- sum(seen[, 1:6] & !seen[, 2:7]) * s * (1 - p) * s * p / (1 - s * p)
  shown <- attr(checkFit(fit), "shown")[[2]]
  expect_equal(shown$observed[1], sum(seen[, 1:7] & seen[, 2:8]))
  expect_equal(shown$fitted[1:2], c(sum(seen[, 1:7]) * s * p, atLagTwo), tolerance = 1e-6)
})

test_that("trap response and transients are told apart, and the advice on transients works", {
  withr::local_seed(1)
  expect_true("trap response" %in% failing(checkFit(cjsFit(trappedMice(0.7, 0.35)))))
  passing <- trappedMice(0.6, transients = 0.4)
  expect_true("transients" %in% failing(checkFit(cjsFit(passing))))
  expect_true(all(checkFit(cjsFit(passing, ~ I(Time == Cohort)))$passed))
})

test_that("cHat is near 1 for independent animals, and near 3 when each is counted thrice", {
  withr::local_seed(1)
  cHats <- replicate(8, {
    mice <- trappedMice(0.5)
    c(checkFit(cjsFit(mice))$cHat[1], checkFit(cjsFit(cbind(mice, freq = 3)))$cHat[1])
  })
  expectNear(rowMeans(cHats), c(1, 3), c(0.3, 0.9))
})

test_that("a spatial fit fails for a kernel with the wrong tails, and leaves R's generator alone", {
  captures <- simulateSpatialCJS(kernel = "t", df = 2, sigma = 0.7, seed = 1)
  fit <- silently(fitSpatialCJS(captures, square(), chains = 1, draws = 300, warmup = 150, seed = 1))
  withr::local_seed(1)
  before <- .Random.seed
  checks <- checkFit(fit)
  expect_identical(.Random.seed, before)
  expect_match(checks$advice[checks$check == "distances moved"], "kernel = \"t\"")
})

test_that("skewed posteriors do not fail a right model", {
  captures <- simulateSpatialCJS(released = 30, seed = 1)
  heavy <- silently(fitSpatialCJS(captures, square(), "t", chains = 1, draws = 100, warmup = 100, seed = 1))
  confounded <- silently(fitCauseSpecific(withr::with_seed(1, trappedMice(0.5)), list(all = ~ time), ~ time, NULL,
                                          method = "bayes", draws = 100, seed = 1))
  expect_true(all(checkFit(heavy)$passed, checkFit(confounded)$passed))
})

test_that("long moves bring a warning whose prior lowers survival", {
  captures <- simulateSpatialCJS(survival = 0.4, recapture = 0.4, sigma = 7, seed = 1)
  fitWith <- function(priors) {
    told(fitSpatialCJS(captures, square(), priors = priors, chains = 1, draws = 600, seed = 1))
  }
  flat <- fitWith(NULL)
  expect_match(flat$warned, "too long for the area.*priorLogNormal\\(log\\(1.9\\), 1\\)")
  firmer <- fitWith(list(movement = priorLogNormal(log(1.9), 1)))
  expect_lt(posteriorMeans(firmer$value)[["survival"]], posteriorMeans(flat$value)[["survival"]] - 0.015)
  expect_null(longMovesDoubt(smallSpatialFit()))
})

test_that("studies with next to nothing to count are checked without error", {
  animals <- simulateDispersal(500, seed = 1)
  visitors <- transform(animals, lastAge = ifelse(immigrant, firstAge, lastAge))
  checksOf <- function(data) checkFit(silently(fitDispersal(data, 1.75, chains = 1, draws = 60, warmup = 60, seed = 1)))
  expect_false("immigrants' presence" %in% checksOf(visitors)$check)
  expect_output(print(checksOf(animals[1:4, ])), "too few events")
})

test_that("a published fit is refused by name, and still prints", {
  fit <- silently(fitDispersal(simulatedLions, 1.75, likelihood = "published", draws = 100, seed = 1))
  expectRefusal(checkFit(fit), "published")
  expect_output(print(fit), "Life expectancy")
})

test_that("the Serengeti males reject the papers' assumptions, and Hwange's cannot say", {
  lions <- silently(readLifeHistories(sharedFile("data", "lions", "datSH.txt")))
  fitMales <- function(population, ...) {
    told(fitDispersal(lions[lions$population == population & lions$sex %in% "m", ], 1.5, startAge = 1, ..., seed = 1))
  }
  fits <- Map(function(stayers, arrivals) fitMales("s", stayers = stayers, arrivals = arrivals),
              c(FALSE, TRUE, FALSE, TRUE), rep(c("natal", "own"), each = 2))
  expect_identical(unique(vapply(fits, `[[`, "", "warned")), "")
  fits <- lapply(fits, `[[`, "value")
  expectNear(vapply(fits, function(fit) lifeExpectancy(fit)$mean, 1), c(3.37, 3.31, 3.63, 3.97), 0.06)
  expectNear(vapply(fits, function(fit) predict(fit, ages = 4)$mean, 1), c(0.234, 0.237, 0.218, 0.173), 0.015)
  expectNear(vapply(fits[c(2, 4)], function(fit) posteriorMeans(fit)[["stayers[m]"]], 1), c(0.37, 0.42), 0.03)
  expect_match(checkFit(fits[[1]])$advice[1], "stayers = TRUE, arrivals = \"own\"")
  expect_true(checkFit(fits[[4]])$passed[1])
  expect_match(fitMales("h", arrivals = "own")$warned, "say little about the leaving")
})
