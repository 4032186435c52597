# Without dispersal these models are Poisson regressions on split follow-up, which other packages fit.

# Lives from births over 2000 to 2012 until the end of 2014, by thinning a hazard of age, year and `x` below `most`.
datedLives <- function(hazard, n = 2000, most = 4, seed = 1) {
  withr::with_seed(seed, {
    lives <- data.frame(id = seq_len(n), birthDate = runif(n, 2000, 2012), x = sample(-1:1, n, TRUE), lastAge = 0)
    open <- lives$id
    while (length(open) > 0) {
      age <- lives$lastAge[open] <- lives$lastAge[open] + rexp(length(open), most)
      year <- lives$birthDate[open] + age
      open <- open[year < 2015 & runif(length(open)) * most > hazard(age, year, lives$x[open])]
    }
    lives$fate <- ifelse(lives$birthDate + lives$lastAge < 2015, "dead", "alive")
    replace(lives, "lastAge", list(pmin(lives$lastAge, 2015 - lives$birthDate)))
  })
}

# Deaths and time at risk, by class of age, step of the calendar and `x`.
splitLives <- function(lives, ages = numeric(), perYear = 1) {
  rows <- do.call(rbind, lapply(seq_len(nrow(lives)), function(i) {
    cuts <- c(ages, (2000 * perYear):(2015 * perYear) / perYear - lives$birthDate[i])
    cuts <- c(0, sort(cuts[cuts > 0 & cuts < lives$lastAge[i] - 1e-9]), lives$lastAge[i])
    middle <- cuts[-1] - diff(cuts) / 2
    cbind(Age = c(0, ages)[findInterval(middle, ages) + 1] + 1e-6, x = lives$x[i], time = diff(cuts),
          Year = (floor((lives$birthDate[i] + middle) * perYear) + 0.5) / perYear,
          died = seq_along(middle) == length(middle) & lives$fate[i] == "dead")
  }))
  totals <- stats::aggregate(cbind(died, time) ~ Age + Year + x, as.data.frame(rows), sum)
  cbind(totals, year = floor(totals$Year))
}

clockFit <- function(lives, formula, ...) constantFit(lives, covariates = formula, chains = 2, draws = 500, ...)

expectLikeGlm <- function(fit, formula, split, prefix = "") {
  peer <- summary(glm(update(formula, died ~ . + offset(log(time))), poisson, split))$coefficients[-1, , drop = FALSE]
  draws <- as.matrix(fit)[, sprintf("beta[%s%s]", prefix, rownames(peer)), drop = FALSE]
  expectNear(colMeans(draws), peer[, 1], 0.25 * peer[, 2])
  expectNear(apply(draws, 2, sd) / peer[, 2], 1, 0.12)
}

trending <- datedLives(function(age, year, x) 0.3 * exp(0.05 * (year - 2007) - 0.5 * (year >= 2005.3) + 0.3 * x))
crowded <- datedLives(function(age, year, x) 0.25 * exp((age < 1) * (0.8 + 0.5 * x) + 0.4 * (age > 4)))

test_that("a trend and a threshold in Year agree with glm()", {
  formula <- ~ Year + I(Year >= 2005.3) + x
  fit <- clockFit(trending, formula)
  expectLikeGlm(fit, formula, splitLives(trending, perYear = 10))
  expect_lt(length(fit$changes$at), 200)

  factors <- predict(fit, "time")
  slopes <- as.matrix(fit)[, c("beta[Year]", "beta[I(Year >= 2005.3)TRUE]")]
  mean <- with(trending, weighted.mean(birthDate + lastAge / 2, lastAge))
  expectNear(factors$mean[1], mean(exp(slopes %*% c(factors$Year[1] - mean, -1))), 1e-6)
  expectDraws(plot(fit, "time"))
  hazard <- function(...) predict(fit, "mortality", 1, ...)$mean
  expectNear(hazard(newdata = data.frame(Year = mean)), hazard(), 1e-9)
  expectNear(hazard(newdata = data.frame(Year = 2001, x = 1)), 0.3, 0.06)
  expect_output(print(fit), paste0("mean\\s+\\(", round(mean, 1)))
})

test_that("age classes, and an effect on one of them, agree with glm()", {
  formula <- ~ cut(Age, c(0, 1, 4, Inf)) + I(x * (Age < 1))
  fit <- clockFit(crowded, formula)
  split <- splitLives(crowded, c(1, 4))
  expectLikeGlm(fit, formula, split)
  peer <- glm(update(formula, died ~ . + offset(log(time))), poisson, split)
  ages <- c(0.5, 0.999, 1.001, 6)
  expectNear(predict(fit, "mortality", ages, data.frame(x = 1))$mean /
               predict(peer, data.frame(Age = ages, x = 1, time = 1), "response"), 1, 0.02)
  expectLikeGlm(clockFit(crowded, ~ x * I(Age < 1)), ~ x * I(Age < 1), split)
})

test_that("Age in a hazard parameter's formula is the same model as in the hazard's", {
  expectNear(posteriorMeans(clockFit(crowded, list(b0 = ~ I(Age < 1))))[["beta[b0,I(Age < 1)TRUE]"]],
             coef(glm(died ~ I(Age < 1) + offset(log(time)), poisson, splitLives(crowded, 1)))[[2]], 0.015)
})

test_that("(1 | year) agrees with glmer()", {
  skip_if_not_installed("lme4")
  effects <- withr::with_seed(2, rnorm(15, 0, 0.4))
  lives <- datedLives(function(age, year, x) 0.3 * exp(effects[pmin(year - 1999, 15)]))
  fit <- clockFit(lives, ~ (1 | year))
  peer <- lme4::glmer(died ~ (1 | year) + offset(log(time)), splitLives(lives), poisson)
  expect_identical(ranef(fit)$level, as.character(2000:2014))
  expectNear(ranef(fit)$mean, lme4::ranef(peer)$year[[1]], 0.3 * ranef(fit)$sd)
  expectNear(posteriorMeans(fit)[["sd[year]"]] / lme4::getME(peer, "theta"), 1.1, 0.15)
  expectNear(log(predict(fit, "time")$mean), ranef(fit)$mean, 0.05)
})

centred <- function(x) x - mean(x)

test_that("s(Year) agrees with gam()", {
  skip_if_not_installed("mgcv")
  lives <- datedLives(function(age, year, x) 0.3 * exp(0.6 * sin(0.7 * (year - 2000))), 3000)
  fit <- clockFit(lives, ~ s(Year))
  peer <- mgcv::gam(died ~ s(Year, bs = "cr", k = 12) + offset(log(time)), poisson, splitLives(lives, perYear = 6),
                    method = "REML")
  factors <- predict(fit, "time")
  theirs <- predict(peer, data.frame(Year = factors$Year, time = 1), se.fit = TRUE)
  expectNear(centred(log(factors$mean)), centred(theirs$fit), 0.6 * theirs$se.fit)
  expect_identical(summary(fit)$parameter[-1], c("beta[Year]", "sd[s(Year)]"))
})

test_that("season() agrees with gam(), shows two peaks 80 days apart, and has a yearly mean of 1", {
  skip_if_not_installed("mgcv")
  peak <- function(year, day) 2 * exp(-((year %% 1 * 365 - day) / 15)^2 / 2)
  lives <- datedLives(function(age, year, x) 0.5 * (1 + peak(year, 120) + peak(year, 200)), 3000)
  fit <- clockFit(lives, ~ season())
  factors <- predict(fit, "season")
  expect_identical(names(factors), c("day", "mean", "lower", "upper"))
  expectNear(mean(factors$mean), 1, 0.002)
  expectNear(c(which.max(factors$mean[1:160]), 160 + which.max(factors$mean[161:365])), c(120, 200), 8)
  expect_lt(factors$upper[160], min(factors$lower[c(120, 200)]))
  split <- transform(splitLives(lives, perYear = 36), phase = Year %% 1)
  peer <- mgcv::gam(died ~ s(phase, bs = "cc", k = 20) + offset(log(time)), poisson, split, method = "REML",
                    knots = list(phase = 0:1))
  theirs <- predict(peer, data.frame(phase = (1:365 - 0.5) / 365, time = 1), se.fit = TRUE)
  expectNear(centred(log(factors$mean)), centred(theirs$fit), theirs$se.fit)
  expectNear(predict(fit, "mortality", 1)$mean / mean(exp(theirs$fit)), 1, 0.01)
  expectDraws(plot(fit, "season"))
})

test_that("competing risks take the calendar from dates, with or without the age at collaring", {
  lives <- trending[trending$lastAge > 0.5, ]
  day <- function(age) as.Date(round((lives$birthDate + age - 1970) * 365.25), "1970-01-01")
  collars <- data.frame(entryDate = day(0.5), departDate = day(lives$lastAge),
                        cause = ifelse(lives$fate == "dead", "shot", NA))
  expect_identical(silently(readKnownFates(collars))$entryDate, collars$entryDate)
  aged <- silently(readKnownFates(cbind(collars, firstAge = 0.5)))
  expectNear(aged$lastAge, lives$lastAge, 0.003)
  expectNear(as.double(aged$birthDate), as.double(day(0)), 1.01)

  split <- splitLives(lives, 0.5, 10)
  peer <- summary(glm(died ~ Year + offset(log(time)), poisson, split[split$Age > 0.5, ]))$coefficients["Year", ]
  for (data in list(collars, aged)) {
    fit <- silently(fitCompetingRisks(data, list(shot = ~ Year), model = "EX", chains = 2, draws = 400, seed = 1))
    expectNear(posteriorMeans(fit)[["beta[shot,Year]"]], peer[[1]], 0.25 * peer[[2]])
  }
  expect_identical(names(predict(fit, "time")), c("cause", "Year", "mean", "lower", "upper"))
})

# The same model written with episodes, which are tested against sums by hand, must have the same likelihood.
expectLikeEpisodes <- function(data, clocked, episodes, ...) {
  fits <- lapply(list(list(covariates = clocked), list(covariates = ~ late, episodes = episodes)), function(arguments) {
    do.call(constantFit, c(list(data, chains = 1, draws = 10, warmup = 10, ...), arguments))
  })
  logLiks <- lapply(fits, function(fit) {
    fit$draws[] <- rep(fits[[1]]$draws[1, ], each = 10)
    slope <- startsWith(colnames(fit$draws), "beta")
    level <- startsWith(colnames(fit$draws), "b0")
    # The hazard is 0.3 while `late` is 0, whatever the centre of the design.
    fit$draws[, slope] <- 0.7
    fit$draws[, level] <- 0.3 * exp(0.7 * fit$covariates$centres$values[[1]])
    log_lik(fit)[1, ]
  })
  expectNear(logLiks[[1]], logLiks[[2]], 1e-4)
}

test_that("clocks hold with loss intervals, uncertain ages, several spells and sightings", {
  ban <- data.frame(year = 1990:2020, late = as.double(1990:2020 >= 2005))
  lives <- transform(trending[trending$lastAge > 0.6, ][1:150, ], firstAge = 0.5, ageBelow = 0.2, ageAbove = 0.3)
  expectLikeEpisodes(lives, ~ I(Year >= 2005), ban, censusInterval = 0.3)
  split <- rbind(transform(lives, lastAge = 0.55, fate = "alive"), transform(lives, firstAge = 0.58))
  expectLikeEpisodes(split, ~ I(Year >= 2005), ban)
  exact <- lives[c("id", "firstAge", "lastAge", "fate")]
  expectLikeEpisodes(exact, ~ I(Age > 2), data.frame(fromAge = c(0, 2), late = 0:1), censusInterval = 0.3)
  sightings <- simulateSightings(150, seed = 1)
  sightings <- sightings[sightings$markedAtBirth & !is.na(sightings$sex), ]
  expectLikeEpisodes(sightings, ~ I(Year >= 8), data.frame(year = 1:15, late = as.double(1:15 >= 8)))
})

test_that("episodes and the calendar enter one formula, and episodes any part", {
  rain <- data.frame(year = 2000:2014, rain = sin(1:15))
  fit <- clockFit(trending, list(hazard = ~ I(Year >= 2005.3), b0 = ~ rain), episodes = rain)
  split <- merge(splitLives(trending, perYear = 10), rain)
  peer <- summary(glm(died ~ I(Year >= 2005.3) + rain + offset(log(time)), poisson, split))$coefficients[-1, ]
  expectNear(posteriorMeans(fit)[c("beta[I(Year >= 2005.3)TRUE]", "beta[b0,rain]")], peer[, 1], 0.25 * peer[, 2])
})

test_that("a cause of one sex takes the clocks, and a covariate that only that sex has", {
  lives <- transform(trending, sex = bothSexes(2000), cause = ifelse(id %% 4 == 0 & fate == "dead", "shot", NA))
  lives$cause[is.na(lives$cause) & lives$fate == "dead"] <- "other"
  formula <- ~ Year + I(Age > 2) + x
  fit <- constantFit(transform(lives, x = ifelse(sex == "m", x, NA)), chains = 2, draws = 500,
                     causes = list(shot = causeOfDeath(formula, sex = "m")))
  males <- transform(lives[lives$sex == "m", ], fate = ifelse(cause %in% "shot", "dead", "alive"))
  expectLikeGlm(fit, formula, splitLives(males, 2, 4), "shot,")
})

test_that("the checks count with the terms of age and of the calendar", {
  expectPasses(clockFit(crowded, ~ x * I(Age < 1) + I(Age > 4)))
  expect_false(all(checkFit(clockFit(crowded, ~ x))$passed))
})

test_that("what cannot be fitted is refused by name", {
  lives <- transform(trending[1:300, ], cohort = floor(birthDate))
  refused <- function(formula, pattern, data = lives, ...) {
    expectRefusal(fitDispersal(data, Inf, covariates = formula, ...), pattern)
  }
  refused(~ Year + cohort, "Age, birth cohort and year")
  refused(~ Age + Year + factor(cohort), "Age, birth cohort and year", model = "EX", shape = "simple")
  refused(~ Age, "already holds", shape = "simple")
  refused(~ Year, "`birthDate` or `entryDate`", lives[names(lives) != "birthDate"])
  refused(~ season(), "only to the year", transform(lives, birthDate = cohort))
  refused(~ season(), "only to the year", censusInterval = 1)
  refused(~ Year, "`ageUnit`", transform(lives, lastAge = 365 * lastAge))
  refused(~ season(), "papers' model has no `season\\(\\)`", likelihood = "published")
  refused(~ s(x), "at least 4 values")
  refused(~ s(Year, k = 5), "one variable")
  refused(~ s(Year):x, "a term by itself")
  refused(~ cut(Age, 3), "limits as numbers")
  refused(list(b1 = ~ I(Age > 2)), "ages are uncertain", transform(lives, ageAbove = 0.5, firstAge = 0))
  expectRefusal(predict(smallFit(), "season"), "No formula of this fit has season")
})

test_that("a column wins over the clock of its name", {
  fit <- clockFit(transform(trending, Year = x), ~ Year)
  expect_false("changes" %in% names(fit))
  expectNear(posteriorMeans(fit)[["beta[Year]"]], 0.3, 0.1)
})

test_that("a Bayesian capture model takes s(Age)", {
  histories <- withr::with_seed(1, {
    lived <- apply(matrix(runif(1500 * 9), 9) < plogis(2 - 0.16 * (0:8 - 4)^2), 2, function(alive) sum(cumprod(alive)))
    data.frame(ch = joined(outer(lived, 0:9, `>=`) & (col(matrix(0, 1500, 10)) == 1 | runif(15000) < 0.8)))
  })
  fit <- cjsFit(histories, ~ s(Age), method = "bayes", chains = 2, draws = 300, warmup = 300, seed = 1)
  table <- predict(fit, "survival", newdata = data.frame(Age = 0:7))
  expectNear(table$estimate, plogis(2 - 0.16 * (0:7 - 4)^2), 0.07)
  expectRefusal(fitCauseSpecific(histories, ~ s(Age)), "smooth term")
})
