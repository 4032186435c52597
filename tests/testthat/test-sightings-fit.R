sightedValues <- c(knownParameters, "stayers[m]" = 0.3, "arrivalShape[m]" = 4, "arrivalRate[m]" = 1.1,
                   "foundMarked[f]" = 0.1,
                   "foundMarked[m]" = 0.2, recapture = 0.6, "beta[recapture,sexm]" = 1,
                   stats::setNames(c(0.6, 0.6, 0.5, 0.7, 0.6, 0.4, 0.6, 0.8), paste0("recapture[", 1:8, "]")))

sightedAt <- function(histories, ..., values = sightedValues) {
  fit <- silently(fitDispersal(histories, 1.5, priors = dispersalPriors(timeScale = 12), ..., chains = 1, draws = 4,
                               warmup = 0, seed = 1))
  atParameters(fit, values)
}

test_that("sighting histories give the reference log likelihood", {
  reference <- utils::read.csv(test_path("reference", "log-lik-sightings.csv"), colClasses = c(ch = "character"))
  pointwise <- function(...) log_lik(sightedAt(reference[1:8], recapturePeriods = 1:8, ...))[1, ]
  expectNear(pointwise(), reference$plain, 1e-7)
  expectNear(pointwise(stayers = TRUE, arrivals = "own", outsideRisk = 1.5), reference$relaxed, 1e-7)
})

test_that("the chances of all that can follow a marking add up to 1", {
  ch <- paste0("0", joined(as.matrix(expand.grid(0:1, 0:1, 0:1))))
  ends <- rbind(data.frame(fate = "missing", fateTime = NA), expand.grid(fate = c("dead", "dispersed"), fateTime = 1:3))
  all <- merge(merge(data.frame(ch), ends), data.frame(sex = c("f", "m")))
  all <- all[!(regexpr("10*$", all$ch) > all$fateTime) %in% TRUE &
               !(all$fate == "dispersed" & (all$sex == "f" | all$fateTime == 1)), ]
  all <- cbind(all, minBirth = 1, maxBirth = 1, markedAtBirth = TRUE)
  expectNear(rowsum(exp(log_lik(sightedAt(all, recapture = ~ sex))[1, ]), all$sex), 1, 1e-9)
  # An unsexed animal is either sex, and then each sex counts with its share.
  either <- exp(log_lik(sightedAt(rbind(all, replace(all[1, ], "sex", NA)), recapture = ~ sex))[1, ])
  expectNear(sum(utils::head(either, -1)), 1, 1e-9)
  expectNear(either[length(either)], sum(either[which(all$ch == "0000" & all$fate == "missing")]), 1e-9)
})

test_that("fates() and ages() follow from the history, and a start age from the first sighting past it", {
  histories <- data.frame(sex = "f", ch = c("0100", "0111"), minBirth = 1, maxBirth = 1, markedAtBirth = TRUE)
  fit <- sightedAt(histories)
  alive <- silerSurvival(femaleSiler, 1:3)
  parts <- c(alive[1] - alive[2], 0.4 * (alive[2] - alive[3]), 0.16 * alive[3])
  expectNear(unlist(fates(fit)[c("probAlive", "probDead")]), c(parts[3] / sum(parts), 1, 1 - parts[3] / sum(parts), 0),
             1e-9)
  expectNear(ages(fit)$lastAge, c(sum(parts * c(1.5, 2.5, 3)) / sum(parts), 3), 1e-9)
  expectNear(log_lik(sightedAt(histories, startAge = 2))[1, ], log(0.6 * silerSurvival(femaleSiler, 1)), 1e-9)
})

# The maximum of the likelihood, by a search from the first draw.
maximumOf <- function(fit) {
  fit <- withDraws(fit, 1)
  search <- stats::optim(fit$draws[1, ], function(values) {
    if (values[["recapture"]] <= 0 || values[["recapture"]] >= 1) Inf else -sum(log_lik(atParameters(fit, values)))
  }, control = list(reltol = 1e-12))
  search$par
}

test_that("a constant hazard with no dispersal is the Cormack-Jolly-Seber model", {
  birds <- withr::with_seed(1, weighedBirds(300))["ch"]
  estimate <- maximumOf(constantFit(birds, chains = 1, draws = 20))
  cjs <- cjsFit(birds)
  expectNear(c(1 - exp(-estimate[[1]]), estimate[["recapture"]]),
             c(predict(cjs)$estimate[1], predict(cjs, "recapture")$estimate), 1e-4)
})

test_that("the dippers give MARK's estimates, and the sparrowhawks their known maximum", {
  dippers <- silently(readEncounters(sharedFile("data", "mark", "dipper.inp"), groups = 2))
  estimate <- maximumOf(constantFit(dippers, chains = 1, draws = 20))
  expectNear(c(exp(-estimate[[1]]), estimate[["recapture"]]), c(0.5602, 0.9026), 1e-4)

  path <- sharedFile("data", "sparrowhawks", "SparrowhawkData.csv")
  run <- told(fitDispersal(path, Inf, shape = "simple", seed = 1))
  expect_match(run$noted, "572 animals on 29 occasions from 1971 to 1999.*enter at their first sighting")
  expect_match(run$warned, "Nobody was seen in 1972 and 1998")
  maximum <- c("b0[f]" = -0.613, "b1[f]" = 0.003, "b0[m]" = -0.003, "b1[m]" = 0.014, recapture = 0.594)
  expectNear(sum(log_lik(atParameters(withDraws(run$value, 1), maximum))), -870.435, 0.002)
})

sightedStudy <- once(function() {
  simulateSightings(1500, 2001:2012, c(rep(0.5, 4), 0, rep(0.7, 7)), female = c(-2.5, 0.2), male = c(-2, 0.2),
                    shape = "simple",
                    found = 0.1, foundMarked = 0.3, confirmed = 0.2, unsexed = 0.3, recaptureSlopes = c(male = 0.6),
                    seed = 1)
})

sightedFit <- once(function() {
  fitDispersal(sightedStudy(), 1.75, shape = "simple", recapture = ~ sex, recapturePeriods = c(2001, 2006), chains = 2,
               draws = 400, warmup = 200, seed = 1)
})

test_that("a simulated study is recovered, with its ages and fates", {
  fit <- sightedFit()
  truth <- attr(sightedStudy(), "truth")
  expectRecovery(fit, sightedStudy(),
                 c("b1[f]", "natalRate[m]", "found[m]", "foundMarked[m]", "confirmed[m]", "beta[recapture,sexm]"))
  chances <- predict(fit, "recapture", newdata = data.frame(sex = "f"))
  expect_false(2005 %in% chances$time)
  expectNear(chances$mean, ifelse(chances$time < 2006, 0.5, 0.7), 0.06)
  table <- ages(fit)
  expect_gt(mean((truth$ages$firstAge >= table$firstAgeLower &
                    truth$ages$firstAge <= table$firstAgeUpper)[is.infinite(sightedStudy()$minBirth)]), 0.93)
  states <- fates(fit)
  expectNear(colMeans(states[c("probDispersed", "probAlive")]), c(mean(truth$dispersed), mean(truth$present)), 0.02)
  expectNear(rowSums(states[c("probDispersed", "probAlive", "probDead")]), 1, 1e-9)
  expectNear(mean(fates(withDraws(fit, 1:50), draws = TRUE)$alive), mean(states$probAlive), 0.005)
})

test_that("every method works on sightings, and the checks find a wrong recapture", {
  fit <- sightedFit()
  expect_output(print(fit), "Sightings on 11 occasions from 2001 to 2012; recapture in 2 periods and")
  expect_true(all(checkFit(fit)$passed))
  expect_setequal(checkFit(fit)$check, c("natives' presence", "immigrants' presence", "confirmed deaths", "recapture",
                                         "transients", "arrival ages"))
  for (type in c("gof", "recapture", "fates", "fancy")) expectDraws(plot(fit, type))
  expect_identical(utils::tail(colnames(asBasta(fit)$params), 2), c("pi.2001", "pi.2006"))
  expect_match(paste(modelMethods(fit)$text, collapse = " "), "marked at birth entered then")
  constant <- quietly(refitted(fit, list(recapture = ~ 1, recapturePeriods = NULL, draws = 100), 2))
  checks <- checkFit(constant)
  expect_match(checks$advice[checks$check == "recapture"][1], "recapture = ~ time")
  expect_lt(sensitivity(fit, same = list(recapturePeriods = NULL, draws = 100))$elpdDiff[3], -10)
})

test_that("what sightings cannot use is refused by name", {
  expectRefusal(fitDispersal(sightedStudy(), 1.75, expert = "known", censusInterval = 1),
                "`censusInterval` or `expert`")
  expectRefusal(fitDispersal(sightedStudy(), 1.75, recapture = ~ time, recapturePeriods = 2006), "`recapturePeriods`")
  expectRefusal(fitDispersal(sightedStudy(), 1.75, recapturePeriods = 5:1), "`recapturePeriods` must be rising")
  expectRefusal(fitDispersal(sightedStudy(), 1.75, ageBounds = FALSE), "ageBounds = FALSE")
  expectRefusal(fitDispersal(simulatedLions, 1.75, recapture = ~ time), "for sighting histories")
  expectRefusal(predict(smallFit(), "recapture"), "Only a fit to sighting histories")
})

test_that("compareModels() ranks as loo does, and keeps a failed fit's row", {
  skip_if_not_installed("loo")
  birds <- simulateSightings(400, 10, female = c(-3, 0.4), male = c(-3, 0.4), shape = "simple", minDispersalAge = Inf,
                             seed = 1)
  ranking <- quietly(compareModels(birds, Inf, models = c("EX", "GO"), shapes = c("simple", "Makeham"), chains = 2,
                                   draws = 300, seed = 1))
  expect_identical(ranking$model, c("GO", "GO", "EX"))
  expectNear(ranking$elpd[3], loo::loo(attr(ranking, "fits")$EX.simple)$estimates["elpd_loo", 1], 0.05)
  expect_lt(ranking$elpdDiff[3], -4 * ranking$elpdDiffSe[3])
  expectDraws(plot(ranking))
  expect_identical(compareModels(rev(attr(ranking, "fits")))$elpd, ranking$elpd)
  failing <- silently(compareModels(birds, Inf, models = c("WE", "LO"), shapes = "Makeham", negativeSenescence = TRUE,
                                    chains = 1, draws = 50, seed = 1))
  expect_identical(is.na(failing$elpd), c(FALSE, TRUE))
  expect_output(print(failing), "WE.Makeham: `negativeSenescence`")
  expectRefusal(compareModels(birds["id"], Inf, models = "EX"), "no column for")
})
