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
