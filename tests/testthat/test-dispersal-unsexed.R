test_that("unsexed animals match the reference, with the female share fixed and estimated", {
  reference <- read.csv(test_path("reference", "log-lik-unsexed.csv"))
  # The reference has `confirmed` at 0.3, which a group has only if one of its leavings was confirmed.
  records <- rbind(reference[1:6], list("m", 0, 4, "dispersed", FALSE, FALSE))
  expectNear(log_lik(fitAtKnownParameters(records))[1, -13], reference$fixedShare, 1e-8)
  expectNear(log_lik(fitAtKnownParameters(records, probFemale = NULL))[1, -13], reference$estimatedShare, 1e-8)
})

test_that("the female share is that among the animals present at a start age past the minimum age of leaving", {
  records <- data.frame(sex = c(NA, NA, "f"), firstAge = c(0, 4, 5), lastAge = 6, fate = "alive")
  fit <- fitAtKnownParameters(rbind(records, list("m", 5, 6, "alive")), startAge = 3)
  present <- function(age) {
    0.52 * silerSurvival(femaleSiler, age - 3) +
      0.48 * silerSurvival(maleSiler, age - 3) * (1 - pgamma(age - 1.5, 3, 0.8)) / (1 - pgamma(1.5, 3, 0.8))
  }
  expectNear(log_lik(fit)[1, 1:2], log(present(6) / c(1, present(4))), 1e-9)
})

test_that("unsexed animals that enter late leave both hazards unbiased", {
  withr::local_seed(1)
  sex <- sample(c("f", "m"), 60000, TRUE)
  death <- rexp(60000, ifelse(sex == "f", 0.1, 0.4))
  animals <- data.frame(sex = ifelse(death < 6, NA, sex), firstAge = 3, lastAge = death, fate = "dead")[death > 3, ]
  expectNear(posteriorMeans(constantFit(animals, probFemale = 0.5)), c(0.1, 0.4), c(0.004, 0.02))
})

test_that("unsexed immigrants give the same answer in years and in days", {
  withr::local_seed(1)
  animals <- simulateDispersal(2000, seed = 1)
  animals$sex[animals$immigrant & runif(nrow(animals)) < 0.4] <- NA
  inUnits <- function(k) {
    animals[c("firstAge", "lastAge")] <- animals[c("firstAge", "lastAge")] * k
    lifeExpectancy(quietly(fitDispersal(animals, 1.75 * k, seed = 1)))$mean / k
  }
  expectNear(inUnits(365), inUnits(1), 0.03)
})

test_that("an unsexed animal whose leaving is confirmed is of the sex that leaves", {
  records <- data.frame(sex = c(NA, NA, "f"), lastAge = c(3, 1, 2), fate = c("dispersed", "missing", "alive"))
  fit <- fitAtKnown(records)
  expectNear(log_lik(fit)[1, 1], log(0.48 * 0.3 * maleSurvival(3) * leavingDensity(3)), 1e-8)
  expect_equal(unlist(fates(fit)[1, c("probDispersed", "probFemale")], use.names = FALSE), c(1, 0))
})

test_that("unsexed animals of unknown age are warned of only where the unsexed are young", {
  animals <- withr::with_seed(1, watchedPopulation(80, 8, males = 0.5))
  warned <- function(unsexed) {
    animals$sex[unsexed] <- NA
    paste(fieldFit(withoutAges(animals, animals$standing), draws = 20)$warnings, collapse = " ")
  }
  expect_match(warned(animals$lastAge < 3), "only the young are unsexed")
  expect_no_match(warned(animals$id %% 4 == 0), "only the young")
})
