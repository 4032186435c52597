collaredForYear <- function(causes, n = 100) {
  dies <- rexp(n, 0.2)
  data.frame(lastAge = pmin(dies, 1), cause = ifelse(dies < 1, sample(letters[seq_len(causes)], n, TRUE), NA))
}

test_that("total mortality does not grow with the number of causes", {
  withr::local_seed(1)
  split <- collaredForYear(8, 150)
  pooled <- transform(split, cause = ifelse(is.na(cause), NA, "any"))
  for (hazard in list(c("EX", "simple"), c("GO", "simple"), c("WE", "simple"), c("GO", "Makeham"))) {
    totals <- vapply(list(split, pooled), function(animals) {
      fit <- silently(fitCompetingRisks(animals, model = hazard[1], shape = hazard[2], chains = 1, seed = 1))
      sum(cumulativeIncidence(fit, 1)$mean)
    }, 1)
    expectNear(totals[1], totals[2], 0.012)
  }
})

test_that("a named prior is used as it is, and the methods say how the others were shared", {
  withr::local_seed(1)
  fitWith <- function(priors) {
    silently(fitCompetingRisks(collaredForYear(3), model = "EX", priors = priors, chains = 1, draws = 200, seed = 1))
  }
  firm <- fitWith(dispersalPriors(b0 = priorLogNormal(log(0.5), 0.01)))
  expectNear(coef(firm)$mean, 0.5, 0.02)
  expect_false(any(grepl("shared out", modelMethods(firm)$text)))
  expect_match(paste(modelMethods(fitWith(NULL))$text, collapse = " "), "time scale of 1. The priors .* shared out")
})

test_that("a death at entry counts once among all that entered then", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  animals <- rbind(collaredForYear(1), data.frame(lastAge = 0, cause = "a"))
  fit <- silently(fitCompetingRisks(animals, model = "EX", chains = 1, draws = 100, seed = 1))
  expectNear(cumulativeIncidence(fit, 0:1)$aalenJohansen, c(1 / 101, mean(!is.na(animals$cause))), 1e-9)
})

test_that("a warning names no covariate where there is none", {
  few <- data.frame(lastAge = c(0.5, 1, 1), cause = c("a", NA, NA))
  firm <- dispersalPriors(b0 = priorLogNormal(0, 0.05))
  warned <- told(fitCompetingRisks(few, model = "EX", priors = firm, seed = 1))$warned
  expect_match(warned, "decide the incidence of \"a\" more than the data do. Give priors")
})

test_that("deaths within intervals have their exact likelihood", {
  animals <- data.frame(lastAge = c(1, 2, 3), cause = c("a", "b", NA), departWithin = c(4, 2, NA))
  fit <- silently(fitCompetingRisks(animals, model = "EX", chains = 1, draws = 4, warmup = 0, seed = 1))
  expectNear(log_lik(atParameters(fit, c("b0[a]" = 0.3, "b0[b]" = 0.5)))[1, ],
             -0.8 * 1:3 + log(c(0.3 / 0.8 * (1 - exp(-3.2)), 0.5 / 0.8 * (1 - exp(-1.6)), 1)), 1e-8)
})

test_that("a prior named for a slope holds for each cause that has it", {
  firm <- dispersalPriors("beta[mass]" = priorNormal(2, 0.001), "beta[size]" = priorNormal(0, 1))
  fit <- told(fitCompetingRisks(trackedAnimals(100), list(shot = ~ mass, other = ~ 1), "EX", priors = firm, chains = 1,
                                draws = 100, seed = 1))
  expect_identical(colnames(fit$value$draws), c("b0[shot]", "beta[shot,mass]", "b0[other]"))
  expectNear(coef(fit$value)["beta[shot,mass]", "mean"], 2, 0.01)
  expect_match(fit$warned, "This model has no `beta\\[size\\]`, so")
})

test_that("any cause may have a spline or classes of age, and both fitters agree with Aalen and Johansen", {
  skip_if_not_installed("survival")
  animals <- withr::with_seed(1, huntedLives(1500, 1, identified = 1, leaves = FALSE))
  known <- readKnownFates(subset(animals, sex == "m", c(lastAge, cause)), quiet = TRUE)
  risks <- quietly(fitCompetingRisks(known, model = list(hunted = ageClasses(4), other = "spline", snared = "EX"),
                                     chains = 1, draws = 300, warmup = 200, seed = 1))
  table <- summary(risks)
  expect_identical(table$parameter[-grep("^hazard.*,other]$", table$parameter)],
                   c("rate[0-4,hunted]", "rate[4+,hunted]", "b0[snared]"))
  expectNear(coef(risks)["rate[4+,hunted]", "mean"], 0.2, 0.05)
  expectPasses(risks)
  curves <- cumulativeIncidence(risks, c(3, 6, 10))
  expectNear(curves$mean, curves$aalenJohansen, 0.015)
  joint <- fitHunted(known, list(hunted = causeOfDeath(ages = c(4, Inf)), snared = ~ 1), minDispersalAge = Inf)
  expect_length(joint$warnings, 0)
  both <- merge(cumulativeIncidence(joint, c(3, 6, 10)), curves, c("cause", "age"))
  expectNear(both$mean.x, both$aalenJohansen, 0.02)
})
