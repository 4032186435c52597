litters <- function(count = 200, size = 3) {
  deadAt(ageAtHazard(rexp(count)), litter = seq_len(count))[rep(1:count, size), ]
}

test_that("litters that die together give p-values that are not too small, and no warning of misfit", {
  withr::local_seed(1)
  p <- replicate(25, {
    animals <- litters(size = 5)
    fit <- fieldFit(animals, draws = 200)
    expect_false(any(grepl("cannot follow", fit$warnings)))
    c(checkFit(fit)$p, checkFit(fit, animals$litter)$p, checkFit(fit, seq_len(nrow(animals)))$p)
  })
  for (way in 1:2) expect_gt(suppressWarnings(ks.test(p[way, ], "punif"))$p.value, 0.01)
  expect_lt(median(p[3, ]), 0.001)
})

test_that("the design effect is the litter's size, and print() tells of it", {
  withr::local_seed(1)
  animals <- litters(600)
  fit <- fieldFit(animals)
  expectNear(c(attr(checkFit(fit), "designEffect"), attr(checkFit(fit, animals$litter), "designEffect")), 3, 0.3)
  expect_output(print(checkFit(fit)), "share their fates")
})

test_that("a wrong hazard still fails among litters, at fit time too", {
  withr::local_seed(1)
  animals <- deadAt(ageAtHazard(rexp(400), infantHazard), litter = 1:400)[rep(1:400, 3), ]
  fit <- fieldFit(animals)
  expect_match(paste(fit$warnings, collapse = " "), "cannot follow")
  expect_lt(max(checkFit(fit)$p, checkFit(fit, animals$litter)$p), 1e-6)
})

test_that("rounded ages are not taken for litters, and litters are found among ages known to the day", {
  withr::local_seed(1)
  company <- function(ages) mean(companionsOf(ages, rep(1, length(ages))) %||% 0)
  months <- seq(as.Date("2000-01-15"), by = "month", length.out = 1200)
  for (n in c(150, 1500, 15000)) {
    ages <- ageAtHazard(rexp(n), infantHazard)
    born <- sample(120, n, TRUE)
    rounded <- list(round(ages * 365), round(ages * 12) / 12, round(ages, 1), floor(ages),
                    ifelse(runif(n) < 0.5, ages, round(ages * 4) / 4),
                    as.numeric(months[born + round(12 * ages)] - months[born]) / 365.25)
    expect_identical(vapply(rounded, company, 1), numeric(6))
    expectNear(company(rep(round(365 * ages[seq_len(n / 3)]) / 365, 3)), 2, 0.7)
  }
})

test_that("clusters show what ties cannot: a census, a shared risk and sightings", {
  withr::local_seed(1)
  census <- transform(litters(300, 8), lastAge = floor(lastAge))
  seen <- surveyedYoung(240, 10, 0.7, litter = 12)
  risks <- data.frame(lastAge = floor(52 * rexp(150, 0.3)) / 52, cause = "fox", den = 1:150)[rep(1:150, 8), ]
  risks$lastAge <- risks$lastAge + runif(1200) / 52
  fits <- list(fieldFit(census, censusInterval = 1), fieldFit(seen),
               silently(fitCompetingRisks(risks, model = "EX", chains = 1, draws = 200, seed = 1)))
  Map(function(fit, cluster) {
    expect_false(all(checkFit(fit)$passed))
    expectPasses(fit, cluster)
  }, fits, list("litter", "litter", "den"))
})

test_that("`cluster` may name a random term, and is refused where it cannot be used", {
  withr::local_seed(1)
  pride <- rep(1:30, 10)
  fit <- fieldFit(deadAt(rexp(300, exp(rnorm(30, -1, 0.5))[pride]), pride), model = "EX", covariates = ~ (1 | pride))
  expect_identical(checkFit(fit, "pride"), checkFit(fit, pride))
  expectRefusal(checkFit(fit, "litter"), "no such column, only \"pride\"")
  expectRefusal(checkFit(fit, 1:7), "7 values, and the fit has 300 records")
  expectRefusal(checkFit(fit, pride %% 2), "only 2 clusters")
  expectRefusal(checkFit(fit, list(1)), "name of a column")
  expectRefusal(checkFit(deerFit(), "litter"), "cHat")
})

test_that("a vector of clusters may have a value for each row of the data, whatever the fit leaves out or repeats", {
  withr::local_seed(1)
  animals <- cbind(litters()[sample(600), ], freq = 1:2)
  fit <- fieldFit(animals, startAge = 2)
  expect_identical(checkFit(fit, animals$litter), checkFit(fit, "litter"))
  risks <- silently(fitCompetingRisks(cbind(animals[c("lastAge", "litter", "freq")], cause = "fox"), startAge = 2,
                                      chains = 1, draws = 100, seed = 1))
  expect_identical(checkFit(risks, animals$litter), checkFit(risks, "litter"))
})
