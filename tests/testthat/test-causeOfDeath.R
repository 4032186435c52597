test_that("a record of each class has the reference log likelihood", {
  expectNear(log_lik(causesAtKnownValues())[1, ], causeRecords()$logLik, 1e-8)
})

test_that("rates, slopes and reporting are recovered, and the fit passes its checks", {
  expectRecovery(huntedFit(), NULL, c("rate[hunted,m]", "reported[snared]", "beta[snared,rain]"), huntedTruth)
  expect_length(huntedFit()$warnings, 0)
  checks <- checkFit(huntedFit())
  expect_true(all(checks$passed))
  expect_identical(sum(startsWith(checks$check, "confirmed deaths (")), 5L)
})

test_that("a cause that changes with age fails its own check, until its formula says so", {
  animals <- huntedData()
  animals$cause[animals$cause %in% "snared" & animals$lastAge > 5] <- "other"
  failed <- subset(checkFit(fitHunted(animals, draws = 100)), !passed & check == "confirmed deaths (snared)")
  expect_match(failed$advice, "Try s\\(Age\\)")
})

test_that("tracked animals leave the checks of a fit without causes right", {
  animals <- withr::with_seed(2, huntedLives(3000, 0.5, reported = c(other = 0.2, hunted = 0.2, snared = 0.2)))
  fit <- silently(fitDispersal(subset(animals, sex == "m"), 1.5, chains = 1, draws = 100, warmup = 200, seed = 1))
  expectNear(coef(fit)["found[m]", "mean"], 0.2, 0.06)
  checks <- checkFit(fit)
  counts <- attr(checks, "shown")[[match("confirmed deaths", checks$check)]]
  expectNear(sum(counts$fitted) / sum(counts$observed), 1, 0.06)
})

test_that("causes work with census intervals, uncertain ages, groups, episodes and splines", {
  animals <- withr::with_seed(3, huntedLives(2000))
  recovers <- function(fit, names = c("rate[hunted,m]", "rate[snared,f]")) {
    table <- coef(fit)[names, ]
    expectNear(table$mean, c(0.2, 0.06), 3.5 * table$sd)
    expect_true(all(table$sd < 0.25 * table$mean))
    fit
  }
  lost <- animals$fate != "alive"
  yearly <- transform(animals, lastAge = ifelse(lost, floor(lastAge), lastAge))
  expectPasses(recovers(fitHunted(yearly, censusInterval = 1, draws = 150)))
  vague <- transform(animals, ageError = ifelse(id %% 20 == 0 & lastAge > 2, 0.3, 0))
  recovers(fitHunted(transform(vague, firstAge = ifelse(ageError > 0, 2, 0)), draws = 150))
  recovers(fitHunted(transform(animals, site = c("a", "a", "b", "b")), by = "site", draws = 150),
           c("rate[hunted,m,b]", "rate[snared,f,a]"))
  recovers(suppressWarnings(fitHunted(animals, model = "spline", draws = 150), classes = "deadOrGoneFitWarning"))
  years <- data.frame(year = 2000:2030, wet = sin(1:31))
  wet <- recovers(fitHunted(transform(animals, birthDate = 2000.5 + id %% 4), huntedCauses(~ wet), episodes = years,
                            draws = 150))
  expectNear(coef(wet)["beta[snared,wet]", "mean"], 0, 0.35)
})

test_that("causes work with sighting histories", {
  withr::local_seed(4)
  n <- 1500
  born <- sample(2001:2006, n, TRUE)
  ends <- born + cbind(other = rexp(n, 0.2), shot = rexp(n, 0.1))
  died <- pmin(ends[, 1], ends[, 2])
  cause <- colnames(ends)[max.col(-ends)]
  isFound <- died < 2010 & runif(n) < c(other = 0.2, shot = 1)[cause]
  seen <- outer(died, 2001:2010, `>`) & outer(born, 2001:2010, `<`) & runif(10 * n) < 0.7
  birds <- asSightings(data.frame(id = 1:n, birth = born, death = ifelse(isFound, floor(died), 0), ch = joined(seen),
                                  why = ifelse(isFound & runif(n) < 0.8, cause, "unknown")),
                       occasions = 2001, columns = c(cause = "why"), markedAtBirth = TRUE, quiet = TRUE)
  fit <- fitHunted(birds, list(shot = causeOfDeath(reported = 1)), model = "EX", minDispersalAge = Inf, draws = 150)
  expectRecovery(fit, NULL, "rate[shot,all]", c("rate[shot,all]" = 0.1, "b0[all]" = 0.2, identified = 0.8))
  expect_true("confirmed deaths (shot)" %in% checkFit(fit)$check)
  expectPasses(fit)
  deaths <- deathsByCause(fit)
  truth <- table(cause[died < 2010])[deaths$cause]
  expect_true(all(deaths$lower - 10 <= truth & truth <= deaths$upper + 10))
})

test_that("with one reporting rate and one shape, total mortality is that of the fit without causes", {
  withr::local_seed(5)
  animals <- exponentialLives(rep(0.3, 1500), cause = sample(c("a", "b", "c", NA), 1500, TRUE))
  animals$fate[1:1000] <- "missing"
  animals$cause[1:1000] <- NA
  split <- told(fitDispersal(animals, Inf, model = "EX", shape = "simple", causes = list(a = ~ 1, b = ~ 1), seed = 1))
  expect_match(split$warned, "No cause has `reported`, so the 1,000 missing animals are assumed")
  both <- rbind(lifeExpectancy(split$value), lifeExpectancy(constantFit(animals)))
  expectNear(both$mean[1], both$mean[2], 0.12 * both$sd[2])
  expectNear(both$sd[1] / both$sd[2], 1, 0.08)
})

test_that("a rate that nothing informs warns, and print() says what was assumed", {
  untracked <- withr::with_seed(6, huntedLives(600, tracked = 0))
  expect_warning(fit <- fitHunted(untracked),
                 "\"snared\" are reported is left to a vague prior, and no animal is tracked")
  expect_match(paste(causeLines(fit), collapse = " "), "Assumed: .*always reported; the prior Beta\\(1, 1\\)")
  expect_match(paste(causeLines(huntedFit()), collapse = " "), "From the data: .*how often deaths of snared.*Assumed")
  expect_no_warning(fitHunted(untracked, list(snared = causeOfDeath(reported = priorBeta(20, 30)), hunted = ~ 1)))
})

test_that("sensitivity() varies the assumed rates, and shows the deaths that follow", {
  fit <- fitHunted(withr::with_seed(7, huntedLives(1000)), draws = 100)
  variants <- reportingVariants(fit)
  expect_named(variants, "hunted reported 0.5")
  table <- do.call(sensitivity, c(list(fit), variants, list(plain = list(causes = NULL))))
  hunted <- table[table$sex == "m", "deaths[hunted]"]
  expect_gt(hunted[2] / hunted[1], 1.4)
  expect_identical(is.na(table$elpdDiff), rep(c(FALSE, TRUE), c(4, 2)))
  expectDraws(plot(table))
  expect_match(sensitivity(fit, wet = list(causes = huntedCauses(~ rain)))$problem[3], "Give `data` too")
  expect_identical(colnames(quietly(refitted(huntedFit(), list(draws = 10, warmup = 10), 1))$draws),
                   colnames(huntedFit()$draws))
})

test_that("faults in causes get clear messages", {
  animals <- withr::with_seed(8, huntedLives(300))
  fitWith <- function(causes, data = animals, ...) {
    told(fitDispersal(data, 1.5, causes = causes, ..., chains = 1, draws = 4, warmup = 0, seed = 1))
  }
  expectRefusal(fitWith(list(hnuted = ~ 1)), "No animal died of \"hnuted\", and the data have \"hunted\"")
  expect_match(fitWith(list(drowned = ~ 1))$warned, "No animal died of \"drowned\".*The data have")
  slipped <- replace(animals, "cause", list(replace(animals$cause, match("snared", animals$cause), "snarred")))
  expect_match(fitWith(huntedCauses(), slipped)$warned, "\"snarred\" \\(1\\) count as \"other\".*codes = list")
  expect_no_match(fitWith(huntedCauses(), slipped, codes = list(cause = c(snarred = "snared")))$warned, "snarred")
  first <- animals$id[match("hunted", animals$cause)]
  expectRefusal(fitWith(list(hunted = causeOfDeath(sex = "f"))), paste0("\"", first, "\".*strikes only females"))
  expectRefusal(fitWith(list(hunted = causeOfDeath(ages = c(0, 3)))), "strikes only up to age 3.*widen its `ages`")
  expectRefusal(fitWith(list(other = ~ 1)), "all deaths that `causes` does not name")
  expectRefusal(fitWith(causeOfDeath()), "must be a named list")
  expectRefusal(fitWith(list(hunted = ~ cause)), "`cause` is an outcome")
  expectRefusal(fitWith(huntedCauses(), animals[names(animals) != "cause"]), "needs a column with the cause")
  expectRefusal(fitWith(huntedCauses(), likelihood = "published"), "no `causes`")
  expectRefusal(causeOfDeath(reported = 40), "a number from 0 to 1")
  expectRefusal(causeOfDeath(ages = 4), "such as c\\(4, Inf\\)")
  expectRefusal(causeOfDeath(sex = "boy"), "\"f\" or \"m\"")
  expectRefusal(asBasta(huntedFit()), "no place for `causes`")
})

test_that("without `causes` the column is ignored", {
  animals <- withr::with_seed(9, huntedLives(200, tracked = 0))
  expect_identical(fitHunted(animals, NULL, draws = 20)$draws, fitHunted(animals[1:5], NULL, draws = 20)$draws)
})
