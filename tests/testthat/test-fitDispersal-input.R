animals <- simulateDispersal(200, seed = 1)
quickFit <- function(data = animals, minDispersalAge = 1.75, ...) {
  suppressWarnings(fitDispersal(data, minDispersalAge, ..., chains = 2, draws = 300, warmup = 200, seed = 1),
                   classes = "deadOrGoneConvergenceWarning")
}

test_that("bad arguments are refused by name", {
  expectRefusal(fitDispersal(animals), "Give `minDispersalAge`")
  expectRefusal(quickFit(minDispersalAge = -1), "`minDispersalAge` must be one number, 0 or more")
  expectRefusal(quickFit(expert = "oracle"), "`expert` must be \"ignore\"")
  expectRefusal(quickFit(by = "pride"), "`by` cannot name `pride`")
  expectRefusal(quickFit(startAge = 100), "Lower `startAge`")
  expectRefusal(quickFit(covariates = ~ mass), "uses `mass`, which the data do not have")
  expectRefusal(quickFit(covariates = ~ lastAge), "outcome")
  expectRefusal(quickFit(cbind(animals, mass = 1), covariates = ~ mass), "`mass` is constant")
  expectRefusal(quickFit(transform(animals, mass = replace(lastAge, 7, NA)), covariates = ~ mass), "`mass`.*\"7\"")
  expectRefusal(quickFit(list(1, 2)), "a data frame or the path of a file")
  expectRefusal(quickFit(animals[0, ]), "no rows")
  expectRefusal(lifeExpectancy(animals), "the result of fitDispersal")
})

test_that("the published likelihood refuses what the papers lack", {
  expectRefusal(quickFit(likelihood = "published", expert = "evidence"), "Use likelihood = \"exact\"")
  expectRefusal(quickFit(likelihood = "published", secondary = "all"), "secondary")
  expectRefusal(quickFit(likelihood = "published", censusInterval = 1), "censusInterval")
})

test_that("limits are refused before any work", {
  expectRefusal(fitDispersal(animals, 1.75, draws = 1e9), "`draws` must be a whole number")
  expectRefusal(fitDispersal(animals, 1.75, chains = 64, draws = 1e6), "limit is 250,000,000")
  many <- data.frame(sex = "f", lastAge = 1:1001, fate = "dead", herd = 1:1001)
  expectRefusal(quickFit(many, by = "herd"), "1,001 groups")
  expectRefusal(quickFit(list2DF(list(lastAge = seq_len(1e7 + 1)))), "limit is 10,000,000")
})

test_that("bad records are refused with the column, the animals and the remedy", {
  animals$fate[3] <- "eaten"
  animals$firstAge[5] <- animals$lastAge[5] + 2
  expectRefusal(quickFit(animals), "`fate` has an unknown code: id \"3\".*codes = .*`lastAge` is before.*id \"5\"")
})

test_that("a last age just below the first is rounding", {
  animals$firstAge[5] <- animals$lastAge[5] + 0.01
  expect_message(quickFit(animals), "id \"5\".*`firstAge` was set to `lastAge`")
})

test_that("priors can be replaced for one sex, and must suit the parameter", {
  table <- coef(quickFit(priors = dispersalPriors(b1 = list(m = priorLogNormal(log(0.5), 0.001)))))
  expectNear(table["b1[m]", "mean"], 0.5, 0.002)
  expect_gt(table["b1[f]", "sd"], 0.01)
  expectRefusal(quickFit(priors = dispersalPriors(found = priorNormal(0, 1))), "Use priorBeta")
  expectRefusal(dispersalPriors(b9 = priorNormal(0, 1)), "No parameter is called `b9`")
  expect_warning(quickFit(priors = dispersalPriors(b2 = priorGamma(2, 1))), "no `b2`")
  expect_output(print(dispersalPriors(c = priorGamma(2, 3))), "c ~ Gamma\\(2, 3\\)")
})

test_that("with no information the draws follow the stated priors, and are marked as such", {
  unwatched <- data.frame(sex = "m", firstAge = 0, lastAge = 1e-9, fate = "alive")
  fit <- silently(fitDispersal(unwatched, Inf, priors = dispersalPriors(timeScale = 12), draws = 4000, seed = 1))
  draws <- as.matrix(fit)
  uniform <- cbind(pnorm(draws[, 1], 1 - log(12), 1.5), pgamma(draws[, 2], 2, 1.2), 2 * pnorm(draws[, 3], 0, 0.25) - 1,
                   pnorm(draws[, 4], -1.5 - log(12), 2), plnorm(draws[, 5], log(0.25), 0.7))
  expectNear(apply(uniform, 2, quantile, c(0.1, 0.5, 0.9)), rep(c(0.1, 0.5, 0.9), 5), 0.03)
  expect_true(all(summary(fit)$likePrior))
  expect_output(print(summary(fit)), "About as wide as its prior")
})

test_that("a fit says when nothing separates death from leaving", {
  expect_warning(quickFit(simulateDispersal(200, found = 0, immigration = 0, seed = 1)), "Nothing separates death")
  expect_silent(quickFit())
})

test_that("a fit notes heaps, whole ages and leavings that it cannot explain", {
  expect_message(quickFit(transform(animals, lastAge = ifelse(lastAge < 0.3, 0, lastAge))), "later `startAge`")
  expect_match(capture_messages(quickFit(simulateDispersal(200, censusInterval = 1, immigration = 0, found = 0.5,
                                                           seed = 1))),
               "censusInterval = 1", all = FALSE)
  animals$fate[match("f", animals$sex)] <- "dispersed"
  expect_message(quickFit(animals), "counts as alive")
})

test_that("poor draws give a warning that says what to do", {
  expect_warning(fitDispersal(animals, 1.75, draws = 20, seed = 1), "Raise `draws`",
                 class = "deadOrGoneConvergenceWarning")
  # Steps that would diverge are halved, so no setting makes these data diverge.
  diverged <- smallFit()
  diverged$sampler$divergences[2] <- 3
  expect_warning(finishFit(diverged, c(diverged$sampler, cores = 1)), "3 divergent.*Raise `targetAcceptance`")
})

test_that("a seed leaves R's generator alone", {
  withr::local_seed(3)
  before <- get(".Random.seed", globalenv())
  expect_identical(simulateDispersal(seed = 4), simulateDispersal(seed = 4))
  quickFit()
  expect_identical(get(".Random.seed", globalenv()), before)
})
