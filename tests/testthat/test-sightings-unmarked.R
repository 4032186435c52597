# Yearly surveys from 2001 of a steady population. Only the young that are marked at birth have a known age.
surveyedPopulation <- function(perYear, recapture, marked, years = 10, rain = numeric(45)) {
  born <- rep(-34:years, each = perYear)
  last <- born
  for (year in -34:(years - 1)) {
    at <- which(last == year)
    hazard <- exp(0.5 * rain[year + 35]) * (usualHazard(year + 1 - born[at]) - usualHazard(year - born[at]))
    last[at] <- year + (rexp(length(at)) > hazard)
  }
  isMarked <- born >= 1 & runif(length(born)) < marked
  seen <- vapply(1:years, function(time) born < time & last >= time & runif(length(born)) < recapture[time], isMarked)
  data.frame(ch = do.call(paste0, as.data.frame(seen + 0)), birth = ifelse(isMarked, 2000 + born, NA), sex = "f",
             markedAtBirth = isMarked, occasions = paste(2001, "to", 2000 + years))[isMarked | rowSums(seen) > 0, ]
}

test_that("where most young are marked at birth, the unmarked are old", {
  fit <- fieldFit(withr::with_seed(1, surveyedPopulation(4000, rep(0.4, 10), 0.85)))
  expectNear(min(fit$survey$unmarked), 0.15, 0.03)
  expectNear(lifeExpectancy(fit)$mean, expectancyUnder(usualHazard), 0.1)
  expect_output(print(fit), "1[0-9]% of the young born in\\s+the\\s+study\\s+stayed\\s+unmarked")
})

test_that("a first survey of little effort is measured by the first sightings, or is warned of", {
  birds <- withr::with_seed(1, surveyedPopulation(4000, c(0.1, rep(0.7, 9)), 0.2))
  fit <- fieldFit(birds, recapture = ~ time)
  expectNear(fit$survey$firstShift, qlogis(0.1) - qlogis(0.7), 0.2)
  expectNear(lifeExpectancy(fit)$mean, expectancyUnder(usualHazard), 0.12)
  expect_match(fieldFit(birds)$warnings, "first survey found far fewer", all = FALSE)
})

test_that("the years before the first survey weigh unknown ages, and not its own year", {
  withr::local_seed(1)
  rain <- c(numeric(35), 2, -1, 0.5, -1, 0, 1, -1, -0.5, 0, 0)
  fit <- fieldFit(surveyedPopulation(3000, rep(0.6, 10), 0.3, rain = rain), covariates = ~ rain,
                  episodes = data.frame(year = 1998:2010, rain = rain[33:45]))
  expectNear(posteriorMeans(fit)[["beta[rain]"]], 0.5, 0.03)
  expectNear(lifeExpectancy(fit, newdata = data.frame(rain = 0))$mean, expectancyUnder(usualHazard), 0.15)
})

test_that("a row for a year covers both of that year's surveys", {
  birds <- withr::with_seed(1, surveyedYoung(20, 12))
  birds <- data.frame(ch = do.call(paste0, birds[4:15]), birth = 2000 + (birds$birth - 2000) / 2, markedAtBirth = TRUE)
  fit <- fieldFit(silently(asSightings(birds, occasions = 2000 + 1:12 / 2)), covariates = ~ rain, recapture = ~ time,
                  episodes = data.frame(year = 2000:2006, rain = 1:7), draws = 10)
  expect_setequal(fit$changes$at, c(2, 4, 6, 8, 10))
})

test_that("a death that is reported after the last survey counts as missing", {
  birds <- withr::with_seed(1, surveyedYoung(30, 6))
  late <- replace(birds, "death", list(replace(birds$death, which(birds[["2006"]] == 1)[1], 2006)))
  expect_equal(as.matrix(fieldFit(late, draws = 20)), as.matrix(fieldFit(birds, draws = 20)))
})

test_that("reports that stop long before `reportedUntil` are warned of", {
  birds <- simulateSightings(3000, 2001:2006, markedAtBirth = 1, found = 0.5, minDispersalAge = Inf, seed = 1)
  warned <- function(...) paste(fieldFit(silently(asSightings(birds, ...)), draws = 20)$warnings, collapse = " ")
  expect_match(warned(reportedUntil = 2010), "stop short at 2006.*reportedUntil = 2006")
  expect_no_match(warned(), "stop short")
})
