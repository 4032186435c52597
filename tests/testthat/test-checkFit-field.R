# Right models must pass on large samples, whatever was not seen.

# Losses are noticed at checks that are each animal's own `gap` apart.
checkedEvery <- function(animals, gap) {
  lost <- animals$fate != "alive"
  seen <- animals$firstAge + gap * floor((animals$lastAge - animals$firstAge) / gap)
  transform(animals, lastAge = ifelse(lost, seen, animals$lastAge), departWithin = ifelse(lost, gap, NA))
}

standingMales <- once(function() {
  animals <- withr::with_seed(1, watchedPopulation(600, 8, males = 1, found = 0.4))
  transform(animals, originUnknown = standing, immigrant = immigrant & !standing)
})

test_that("sightings pass where only survivors are sexed", {
  withr::local_seed(1)
  expectPasses(fieldFit(surveyedYoung(400, 12, sexedAt = 3)))
})

test_that("animals of unknown sex and age pass", {
  withr::local_seed(1)
  animals <- subset(watchedPopulation(400, 8, males = 0.5, found = 0.3), !(standing & immigrant))
  animals$sex[animals$standing & runif(nrow(animals)) < 0.4] <- NA
  animals <- withoutAges(animals, animals$standing)
  # Equal rows make the fit fast.
  lost <- animals$standing & animals$fate != "alive"
  animals$lastAge <- round(ifelse(lost, (floor(animals$lastAge * 8) + 0.5) / 8, animals$lastAge), 9)
  expectPasses(fieldFit(animals, 1.75, draws = 100))
})

test_that("each animal's own interval of loss passes, and is drawn, tabled and checked with power", {
  withr::local_seed(1)
  animals <- checkedEvery(deadAt(ageAtHazard(rexp(20000), infantHazard), firstAge = 0),
                          sample(c(0.25, 1, 3), 20000, TRUE))
  fit <- fieldFit(animals, shape = "bathtub")
  expectPasses(fit)
  expect_false(any(grepl("cannot follow", fit$warnings)))
  expect_lt(checkFit(fieldFit(animals))$p, 1e-6)
  truth <- exp(-infantHazard(c(1, 2, 5, 10)))
  expectNear(asBasta(fit)$lifeTable[[1]]$lx[c(2, 3, 6, 11)], truth, 0.015)
  skip_if_not_installed("survival")
  observed <- plot(fit, "gof")$layers[[3]]$data
  expectNear(observed$present[findInterval(c(1, 2, 5, 10), observed$age)], truth, 0.012)
})

test_that("a yearly census passes beside a yearly covariate that changes within its intervals", {
  withr::local_seed(1)
  rain <- rnorm(40)
  born <- sample(0:9, 10000, TRUE) + 0.5
  reached <- approxfun(0:40, c(0, cumsum(0.4 * exp(0.8 * rain))))
  dies <- approx(reached(0:40), 0:40, reached(born) + rexp(10000), rule = 2)$y - born
  animals <- data.frame(sex = "f", firstAge = 0, lastAge = pmin(floor(dies), 12),
                        fate = ifelse(dies < 12, "dead", "alive"), birthDate = 2000 + born)
  expectPasses(fieldFit(animals, model = "EX", censusInterval = 1, covariates = ~ rain, draws = 100,
                        episodes = data.frame(year = 2000:2039, rain)))
})

test_that("males of unknown origin pass, in spells too, and natives are drawn alone", {
  fit <- fieldFit(standingMales(), 1.75, draws = 100)
  long <- standingMales()$lastAge > standingMales()$firstAge + 1.3
  spells <- rbind(transform(standingMales()[long, ], lastAge = firstAge + 1, fate = "alive"),
                  transform(standingMales(), firstAge = firstAge + long))
  expectPasses(fit)
  expectPasses(fieldFit(spells, 1.75, draws = 100))
  skip_if_not_installed("survival")
  observed <- plot(fit, "gof")$layers[[3]]$data
  expectNear(observed$present[findInterval(2:4, observed$age)],
             exp(-usualHazard(2:4)) * pgamma(2:4 - 1.75, 4, 2.5, lower.tail = FALSE), 0.02)
})

test_that("variants and rankings keep each record's origin and interval", {
  withr::local_seed(1)
  animals <- checkedEvery(standingMales()[seq(1, nrow(standingMales()), 30), ], 0.5)
  fit <- fieldFit(animals, 1.75, draws = 100)
  rows <- silently(sensitivity(fit, same = list(growthRate = 0), later = list(startAge = 1), cores = 1))
  expectNear(rows$shift[1:2], 0, 0.3)
  expectNear(rows$elpdDiff[2], 0, 1)
  expect_true(is.finite(rows$mean[3]) && is.na(rows$elpdDiff[3]))
  expect_true("secondary all" %in% names(defaultVariants(fit)))
  other <- fieldFit(transform(animals, departWithin = 2 * departWithin), 1.75, draws = 60)
  expectRefusal(compareModels(fit, other), "same outcomes")
})

test_that("causes of deaths within intervals are recovered and pass, and long intervals bring a warning", {
  withr::local_seed(1)
  fitEvery <- function(gap, ...) {
    dies <- rexp(10000, 0.3)
    animals <- data.frame(lastAge = pmin(gap * floor(dies / gap), 6), departWithin = gap,
                          cause = ifelse(dies < 6, sample(c("fox", "car"), 10000, TRUE, 2:1), NA))
    told(fitCompetingRisks(animals, model = "EX", ..., chains = 1, draws = 1500, seed = 1))
  }
  yearly <- fitEvery(1)
  expectRecovery(yearly$value, required = "b0[fox]", truth = c("b0[fox]" = 0.2, "b0[car]" = 0.1))
  expectPasses(yearly$value)
  expect_identical(yearly$warned, "")
  coarse <- fitEvery(3)
  expectRecovery(coarse$value, required = "b0[fox]", truth = c("b0[fox]" = 0.2, "b0[car]" = 0.1))
  expectPasses(coarse$value)
  expect_identical(coarse$warned, "")
  expect_match(fitEvery(1, startAge = 0.5)$warned, "either side of `startAge`")
})
