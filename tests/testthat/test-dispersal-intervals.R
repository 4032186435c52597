femaleSurvival <- function(age) silerSurvival(femaleSiler, pmax(age, 0))

test_that("each record's own interval of loss matches plain integrals, and a blank takes the census interval", {
  records <- data.frame(sex = c("f", "f", "m", "m", "f"), firstAge = c(0, 1, 0, 2, 0), lastAge = c(2, 3, 1, 4, 5),
                        fate = c("dead", "missing", "missing", "dead", "alive"), departWithin = c(0.25, NA, 2, 0, 3))
  present <- function(age) maleSurvival(age) * stillHome(age)
  expected <- c(0.1 * -diff(femaleSurvival(c(2, 2.25))), 0.9 * -diff(femaleSurvival(c(3, 3.5))) / femaleSurvival(1),
                -diff(present(c(1, 3))), 0.2 * present(4) * silerHazard(maleSiler, 4) / present(2), femaleSurvival(5))
  expectNear(log_lik(fitAtKnown(records, censusInterval = 0.5))[1, ], log(expected), 1e-6)
})

test_that("a loss in the year of an uncertain birth counts no age below 0", {
  records <- data.frame(sex = "f", lastAge = c(0, 3), fate = c("missing", "alive"), departWithin = 1, ageBelow = 1:0,
                        fromBirth = TRUE)
  expectNear(log_lik(fitAtKnown(records))[1, 1], log(area(function(age) 1 - femaleSurvival(age), 0, 1)), 1e-6)
})

test_that("covariates that change within the interval of a loss match plain integrals", {
  records <- data.frame(id = c("exact", "guessed", "alive"), sex = "f", firstAge = 1, lastAge = 3.2, birthDate = 2000,
                        fate = c("dead", "dead", "alive"), departWithin = 2, ageError = c(0, 0.5, 0))
  years <- data.frame(year = 1999:2005, rain = c(2, -1, 0.5, 1, -2, 1.5, 0))
  fit <- fitAtKnown(records, covariates = ~ rain, episodes = years, values = c("beta[rain]" = 0.4))
  survival <- function(age, shift) steppedSurvival(femaleSiler, age + shift, 0:5 + shift, risksOf(fit, years$rain))
  lost <- function(shift) 0.1 * (survival(3.2, shift) - survival(5.2, shift))
  expected <- c(lost(0) / survival(1, 0),
                areaAcross(lost, -0.5, 0.5, 0) / areaAcross(function(shift) survival(1, shift), -0.5, 0.5, 0),
                survival(3.2, 0) / survival(1, 0))
  expectNear(log_lik(fit)[1, ], log(expected), 1e-6)
  expectRefusal(fitDispersal(records, Inf, covariates = ~ rain, episodes = years[-7, ]), "gap in the follow-up.*2005")
})

test_that("a yearly census with yearly rainfall gives the slope of the binomial regression", {
  withr::local_seed(1)
  rain <- rnorm(12)
  born <- last <- sample(6, 2000, TRUE)
  alive <- rep(TRUE, 2000)
  counts <- NULL
  for (year in 1:11) {
    present <- alive & born <= year
    dies <- present & runif(2000) > exp(-0.25 * exp(0.5 * rain[year]))
    alive[dies] <- FALSE
    last[present & !dies] <- year + 1
    counts <- rbind(counts, c(sum(dies), sum(present & !dies)))
  }
  animals <- data.frame(sex = "f", lastAge = last - born, fate = ifelse(alive, "alive", "dead"),
                        birthDate = 2000 + born)
  fit <- fieldFit(animals, model = "EX", censusInterval = 1, covariates = ~ rain,
                  episodes = data.frame(year = 2001:2012, rain))
  expectNear(posteriorMeans(fit)[["beta[rain]"]], coef(glm(counts ~ rain[1:11], binomial("cloglog")))[[2]], 0.01)
})

test_that("own intervals, and births and deaths known to the year, give the true curve", {
  withr::local_seed(1)
  dies <- ageAtHazard(rexp(20000), infantHazard)
  gap <- sample(c(0.25, 1, 3), 20000, TRUE)
  fit <- fieldFit(deadAt(gap * floor(dies / gap), departWithin = gap), shape = "bathtub")
  expectNear(lifeExpectancy(fit)$mean, expectancyUnder(infantHazard), 0.1)
  expect_output(print(fit), "20,000 losses lay within an interval of 0.25 to 3")
  expectNear(mean(ages(fit)$lastAge - fit$records$lastAge), mean(gap) / 2, 1e-9)

  born <- runif(20000, 2000, 2015)
  years <- data.frame(sex = "f", birthDate = floor(born),
                      deathDate = ifelse(born + dies < 2015, floor(born + dies), NA))
  fit <- fieldFit(silently(asLifeHistories(years, studyEnd = 2014)), shape = "bathtub")
  expectNear(predict(fit, "survival", ages = 1)$mean, exp(-infantHazard(1)), 0.015)
  expectPasses(fit)
  sameYear <- which(years$deathDate == years$birthDate)
  expectNear(mean(ages(fit)$lastAge[sameYear]), mean(dies[sameYear]), 0.1)
})

test_that("the simulator gives each animal its own interval, and the published likelihood refuses one", {
  animals <- simulateDispersal(3000, found = 0.3, unsexed = 0, censusInterval = c(0.2, 0.5), seed = 1)
  expect_setequal(animals$departWithin, c(0.2, 0.5))
  expectRecovery(fieldFit(animals, 1.75, "bathtub", draws = 600), animals, c("a0[f]", "natalShape[m]"))
  expectRefusal(fitDispersal(animals, 1.75, likelihood = "published"), "no `departWithin`")
})

test_that("changes that only the living can have are warned of, and the remedy gives the true slope", {
  withr::local_seed(1)
  lame <- round(rexp(3000, 0.4), 1) + 0.05
  luck <- rexp(3000)
  dies <- ifelse(luck < 0.3 * lame, luck / 0.3, lame + (luck - 0.3 * lame) / (0.3 * exp(0.5)))
  animals <- deadAt(floor(dies), id = 1:3000, departWithin = 1)
  fitWith <- function(animals, noted) {
    states <- data.frame(id = c(1:3000, which(noted)), fromAge = c(numeric(3000), lame[noted]))
    fieldFit(animals, model = "EX", covariates = ~ lame, episodes = transform(states, lame = (fromAge > 0) + 0))
  }
  expect_match(fitWith(animals, lame < dies)$warnings, "only while the animal lives", all = FALSE)
  seen <- pmax(floor(dies), lame * (lame < dies))
  mended <- transform(animals, lastAge = seen, departWithin = floor(dies) + 1 - seen)
  for (fit in list(fitWith(mended, lame < dies), fitWith(animals, lame > 0))) {
    expect_length(fit$warnings, 0)
    expectNear(posteriorMeans(fit)[["beta[lame]"]], 0.5, 0.1)
  }
})
