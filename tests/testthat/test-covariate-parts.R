# A formula for each part, `share` and contrast().

simpleAnimals <- function(n, ...) {
  simulateDispersal(n, c(-2.5, 0.2), c(-2, 0.2), shape = "simple", found = 0.2, unsexed = 0, seed = 1, ...)
}

simpleFit <- function(data, ...) {
  silently(fitDispersal(data, 1.75, shape = "simple", chains = 2, draws = 400, warmup = 200, seed = 1, ...))
}

partAnimals <- once(function() {
  simpleAnimals(2500, stayers = 0.3, confirmed = 0.3,
                beta = list(b1 = c(x = 0.3), dispersal = c(y = 0.3), stayers = c(y = -0.7), found = c(x = 0.5)))
})

partFit <- once(function() {
  simpleFit(partAnimals(), stayers = TRUE, covariates = list(b1 = ~ x, dispersal = ~ y, stayers = ~ y, found = ~ x))
})

test_that("a slope on each part is recovered", {
  expectRecovery(partFit(), partAnimals(), c("beta[b1,x]", "beta[dispersal,y]", "beta[stayers,y]", "beta[found,x]"))
})

test_that("a slope on a part gives each animal the likelihood of a plain model at its own parameters", {
  animals <- simpleAnimals(200, stayers = 0.3)
  animals$x <- rep_len(c(-1, 1), nrow(animals))
  short <- function(...) silently(fitDispersal(animals, 1.75, shape = "simple", stayers = TRUE, draws = 10, ...))
  plain <- short()
  varying <- short(covariates = list(b0 = ~ x, b1 = ~ x, dispersal = ~ x, stayers = ~ x, found = ~ x))
  base <- posteriorMeans(plain)
  slopes <- c("beta[b0,x]" = 0.2, "beta[b1,x]" = 0.3, "beta[dispersal,x]" = -0.2, "beta[stayers,x]" = 0.5,
              "beta[found,x]" = -0.4)
  ours <- log_lik(atParameters(withDraws(varying, 1), c(base, slopes)))[1, ]
  for (x in c(-1, 1)) {
    shift <- slopes * (x - mean(animals$x))
    own <- base
    at <- function(name) startsWith(names(own), name)
    own[at("b0")] <- own[at("b0")] + shift[1]
    own[at("b1")] <- own[at("b1")] * exp(shift[2])
    own[at("natalRate")] <- own[at("natalRate")] / exp(shift[3])
    own[at("stayers")] <- plogis(qlogis(own[at("stayers")]) + shift[4])
    own[at("found")] <- plogis(qlogis(own[at("found")]) + shift[5])
    expectNear(ours[animals$x == x], log_lik(atParameters(withDraws(plain, 1), own))[1, animals$x == x], 1e-6)
  }
})

test_that("curves and contrasts follow a slope on b1", {
  fit <- partFit()
  draws <- as.matrix(fit)
  hazard <- function(sex, x, age) {
    slope <- draws[, paste0("b1[", sex, "]")] * exp(draws[, "beta[b1,x]"] * (x - mean(partAnimals()$x)))
    exp(draws[, paste0("b0[", sex, "]")] + slope * age)
  }
  expectNear(predict(fit, ages = 5, newdata = data.frame(sex = "f", x = 1, y = 0))$mean, mean(hazard("f", 1, 5)), 1e-9)
  table <- contrast(fit, "x", ages = 5, newdata = data.frame(sex = "f", x = 0:1, y = 0))
  ratio <- hazard("f", 1, 5) / hazard("f", 0, 5)
  expectNear(unlist(table[table$measure == "hazard" & table$type == "ratio", c("mean", "lower", "probHigher")]),
             c(mean(ratio), quantile(ratio, 0.025), mean(ratio > 1)), 1e-8)
  sexes <- contrast(fit)
  expectNear(sexes$mean[sexes$measure == "lifeExpectancy" & sexes$type == "difference"],
             diff(lifeExpectancy(fit)$mean), 1e-8)
  expectDraws(plot(sexes))
  expectDraws(plot(contrast(fit, "x")))
  expectRefusal(contrast(fit, "colour"), "`by` is \"colour\".*\"sex\"")
})

test_that("every method works on a fit with several parts", {
  fit <- withDraws(partFit(), 1:200)
  expect_output(print(partFit()), "beta\\[dispersal,y\\]")
  expectDraws(plot(fit))
  expectPasses(partFit())
  left <- with(fates(fit, draws = TRUE), tapply(dispersed, .draw, sum))
  expectNear(mean(left), sum(attr(partAnimals(), "truth")$dispersed), 3.5 * sd(left))
  expectDraws(plot(fit, "dispersal", newdata = data.frame(x = 0, y = c(-1, 1))))
  expect_match(paste(covariateSentences(fit), collapse = " "), "the time to natal dispersal with the formula")
})

test_that("a shared parameter is the model in which all sexes and groups have that value", {
  own <- withDraws(twoPopulationFit(), 1)
  shared <- silently(fitDispersal(simulatedLions, 1.75, by = "population", share = c("b1", "a1"), draws = 200,
                                  seed = 1))
  expect_equal(grep("^[ab]1", colnames(shared$draws), value = TRUE), c("a1", "b1"))
  values <- posteriorMeans(shared)
  names <- grep("^[ab]1", colnames(own$draws), value = TRUE)
  expectNear(log_lik(atParameters(withDraws(shared, 1), values)),
             log_lik(atParameters(own, c(values, setNames(values[substr(names, 1, 2)], names)))), 1e-9)
  expect_equal(nrow(lifeExpectancy(shared)), 4)
})

test_that("a part that the model lacks is refused with what it needs", {
  fit <- function(...) fitDispersal(partAnimals(), shape = "simple", ...)
  expectRefusal(fit(1.75, covariates = list(a1 = ~ x)), "formula for `a1`, which this model lacks. Use `hazard`, `b0`")
  expectRefusal(fit(1.75, covariates = list(stayers = ~ x)), "`stayers`, which this model lacks.*stayers = TRUE")
  expectRefusal(fit(Inf, covariates = list(dispersal = ~ x)), "`dispersal`, which this model lacks.*minDispersalAge")
  expectRefusal(fit(1.75, covariates = list(~ x)), "`covariates`")
  expectRefusal(fit(1.75, share = "a0"), "`share` names `a0`, which this model lacks")
})

test_that("competing risks take a formula for each part", {
  animals <- withr::with_seed(1, {
    x <- rnorm(2000)
    slope <- 0.3 * exp(0.4 * x)
    ages <- cbind(log1p(slope * rexp(2000) / 0.05) / slope, rexp(2000, 0.1))
    data.frame(firstAge = 0, lastAge = pmin(ages[, 1], ages[, 2]), cause = c("old", "shot")[max.col(-ages, "first")], x)
  })
  fit <- silently(fitCompetingRisks(animals, list(old = list(b1 = ~ x), shot = ~ 1), model = c(old = "GO", shot = "EX"),
                                    draws = 300, seed = 1))
  slope <- as.matrix(fit)[, "beta[old,b1,x]"]
  expectNear(mean(slope), 0.4 * 0.3, 3.5 * sd(slope))
  expectInformed(fit, "beta[old,b1,x]")
  incidence <- predict(fit, ages = 6, newdata = data.frame(x = c(-1, 1)))
  expect_gt(diff(incidence$mean[incidence$cause == "old"]), 0.05)
  expectDraws(plot(fit))
})
