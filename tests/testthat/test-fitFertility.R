youngOfLife <- function(fit, from = 0, to = 16, newdata = NULL) {
  profile <- groupProfiles(fit$groups, newdata, covariateNames(fit), "newdata")
  (to - from) * mean(fertilityDraws(fit, profile$group, from + (to - from) * (1:1000 - 0.5) / 1000, profile$labels))
}

test_that("a pedigree gives the true curve, with the variance of its litters", {
  fit <- pedigreeFertilityFit()
  truth <- attr(simulatedPedigree, "truth")$fertility[4:14, ]
  curve <- predict(fit, ages = truth$age, level = 0.999)
  expect_true(all(curve$lower < truth$fertility & truth$fertility < curve$upper))
  expect_lt(max((curve$upper - curve$lower)[1:8]), 0.5)
  expect_identical(predict(fit, ages = c(0, 2.3))$upper, c(0, 0))
  expectNear(fit$litters, c(0.2, 0.35, 0.3, 0.15), 0.05)
  expectNear(fit$dispersion, sum((1:4)^2 * c(0.2, 0.35, 0.3, 0.15)) / 2.4, 0.4)
  expect_identical(dim(log_lik(fit)), c(500L, nobs(fit)))
  expect_output(print(fit), "no known mother")
  expect_named(predict(fit, ages = 3), c("age", "mean", "lower", "upper"))
  expectDraws(plot(fit))
})

test_that("young with no known mother raise everyone's fertility", {
  sheet <- regularPedigree()
  whole <- quietly(shortFertility(sheet))
  expectNear(youngOfLife(whole, to = 11), 10, 0.4)
  expect_identical(whole$litters, c(0, 1))
  sheet$mother[sheet$mother %in% c("F2", "F5", "F9")] <- "unknown"
  partial <- told(shortFertility(sheet))
  expect_match(partial$noted, "30 of the 100 young")
  expectNear(youngOfLife(partial$value, to = 11), 10, 0.5)
})

test_that("whole years for dates give the same fertility, and a birth in the last year counts", {
  sheet <- simulatedPedigree[c("id", "sex", "mother", "birthDate", "entryDate", "departDate", "fate", "immigrant")]
  dates <- c("birthDate", "entryDate", "departDate")
  sheet[dates] <- lapply(sheet[dates], function(date) as.integer(format(date, "%Y")))
  rough <- told(shortFertility(asLifeHistories(sheet, studyStart = 2001, studyEnd = 2020, quiet = TRUE)))
  expect_false(grepl("follow-up ended|first seen after", rough$warned))
  expectNear(sum(rough$value$rows$events), sum(pedigreeFertilityFit()$rows$events), 1e-6)
  expectNear(youngOfLife(rough$value, to = 12) / youngOfLife(pedigreeFertilityFit(), to = 12), 1, 0.03)
})

test_that("young are counted at the start age, and a late first sighting is warned of", {
  sheet <- regularPedigree()
  young <- startsWith(sheet$id, "Y")
  sheet$entryDate[young] <- sheet$birthDate[young] + 91
  expect_match(told(shortFertility(sheet))$warned, "Use startAge = 0.25")
  sheet$departDate[61:110] <- sheet$birthDate[61:110] + 120
  late <- told(shortFertility(sheet, startAge = 0.4))
  expect_false(grepl("first seen", late$warned))
  expect_equal(sum(late$value$rows$events), 50)
  expectRefusal(shortFertility(sheet, startAge = 4), "No young with a known mother")
})

test_that("faulty mothers are named", {
  faulty <- function(column, row, value) {
    sheet <- regularPedigree()
    sheet[[column]][row] <- value
    shortFertility(sheet)
  }
  expectRefusal(faulty("mother", 12, "Ghost"), "\"Ghost\" \\(of \"Y2\"\\) is not an `id`")
  expectRefusal(faulty("mother", 60, "Y1"), "\"Y1\" \\(of \"Y50\"\\) is male")
  expectRefusal(faulty("mother", 1, "F4"), "\"F4\" \\(of \"F1\"\\) is no older")
  expect_match(told(faulty("departDate", 1, as.Date("2009-01-01")))$warned, "2 births after .*\"Y41\" and \"Y91\"")
  expect_match(told(faulty("entryDate", 1, as.Date("2004-01-01")))$noted, "2 births from when .*\"Y1\" and \"Y51\"")
  expectRefusal(shortFertility(regularPedigree(), mother = "Dam"), "no column `Dam`")
})

test_that("a file's numeric ids match its mothers", {
  sheet <- regularPedigree()
  sheet[c("id", "mother")] <- list(sprintf("%03d", 1:110), sprintf("%03d", match(sheet$mother, sheet$id)))
  sheet$mother[1:10] <- ""
  utils::write.csv(sheet, path <- tempfile(fileext = ".csv"), row.names = FALSE)
  expect_equal(sum(quietly(shortFertility(path))$rows$events), 100)
  expect_equal(sum(quietly(shortFertility(readLifeHistories(path)))$rows$events), 100)
})

test_that("counts match a quasi-Poisson regression, whatever their names and unit", {
  counts <- withr::with_seed(1, {
    counts <- data.frame(age = rep(1:12, 150), rain = rnorm(1800), females = 1)
    within(counts, offspring <- 3 * rpois(1800, (age >= 2) * 0.3 * exp(0.4 * rain - (age - 6)^2 / 30)))
  })
  fit <- quietly(shortFertility(counts, covariates = ~ rain))
  peer <- summary(glm(offspring ~ factor(age) + rain, quasipoisson, counts[counts$age >= 2, ]))$coefficients["rain", ]
  expectNear(unlist(coef(fit)["beta[rain]", c("mean", "sd")]), peer[1:2], c(0.3, 0.15) * peer[2])
  expectNear(youngOfLife(fit, 1, 13, newdata = data.frame(rain = 1)) / youngOfLife(fit, 1, 13), exp(peer[1]), 0.06)

  classes <- stats::aggregate(cbind(nParents = females, nOffspring = offspring) ~ age, counts, sum)
  total <- sum(classes$nOffspring / classes$nParents)
  expectNear(youngOfLife(quietly(shortFertility(classes)), 1, 13), total, 0.02 * total)
  inMonths <- quietly(shortFertility(transform(classes, age = 12 * age)))
  expectNear(youngOfLife(inMonths, 12, 156), total, 0.02 * total)
  expectRefusal(shortFertility(transform(classes, nParents = 0)), "no female")
  expectRefusal(shortFertility(classes, startAge = 3), "breed from age 2")
  expectRefusal(shortFertility(counts, covariates = ~ s(Age)), "curve in age already")
})

test_that("fertility ends where old females never breed", {
  counts <- data.frame(age = 0:29, females = 200, offspring = rep(c(0, 60, 0), c(5, 10, 15)))
  expectNear(predict(quietly(shortFertility(counts)), ages = c(4, 10, 20))$mean, c(0, 0.3, 0), c(1e-9, 0.02, 1e-9))
})

test_that("groups, episodes and the calendar act on fertility", {
  sheet <- simulatedPedigree
  year <- as.integer(format(sheet$birthDate, "%Y"))
  # Half of the young of odd years lose their mothers and become outsiders.
  isLost <- !is.na(sheet$mother) & year %% 2 == 1 & as.integer(sheet$birthDate) %% 2 == 0
  sheet$mother[isLost] <- NA
  sheet <- sheet[!is.na(sheet$mother) | sheet$id %in% sheet$mother | year < 2001 | sheet$sex == "f", ]
  sheet$originUnknown <- is.na(sheet$mother) & !sheet$immigrant
  dry <- data.frame(year = 2001:2020, dry = 2001:2020 %% 2)
  slope <- coef(silently(shortFertility(sheet, covariates = ~ dry + (1 | year), episodes = dry)))["beta[dry]", ]
  expectNear(slope$mean, log(0.5), 3 * slope$sd)
  expect_lt(slope$sd, 0.2)

  both <- rbind(cbind(regularPedigree(), area = "rich"), cbind(regularPedigree(c(4.4, 8.3)), area = "poor"))
  both[-(1:110), c("id", "mother")] <- lapply(both[-(1:110), c("id", "mother")], tolower)
  fit <- silently(shortFertility(both, by = "area"))
  expectNear(vapply(c("rich", "poor"), function(area) youngOfLife(fit, to = 11, newdata = data.frame(area)), 1),
             c(10, 4), 0.5)
})
