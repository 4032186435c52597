standingMales <- data.frame(sex = "m", firstAge = c(1, 3, 4, 3), lastAge = c(4, 5, 6, 4),
                            fate = c("dead", "alive", "missing", "dispersed"), originUnknown = TRUE)

# `earlier` counts the immigrants present at an age, and `stays` is an immigrant's chance of being present.
mixtureOf <- function(earlier, stays, stayers = 0, risk = 1, leavesAgain = function(age) 0) {
  native <- function(age) maleSurvival(age) * stillHome(age, stayers)
  mixed <- function(entry, ofNative, ofImmigrant) {
    (ofNative + earlier(entry) * ofImmigrant / stays(entry)) / (native(entry) + earlier(entry))
  }
  leaves <- function(age) maleSurvival(age) * leavingDensity(age, stayers)
  hazard <- silerHazard(maleSiler, 6)
  log(c(0.2 * native(4) * silerHazard(maleSiler, 4) / native(1), mixed(3, native(5), stays(5)),
        mixed(4, 0.8 * hazard * native(6) + 0.7 * leaves(6), (0.8 * risk * hazard + 0.7 * leavesAgain(6)) * stays(6)),
        mixed(3, 0.3 * leaves(4), 0.3 * leavesAgain(4) * stays(4))))
}

test_that("under the papers' assumptions, natives and earlier immigrants weigh H and 1 - H", {
  fit <- fitAtKnown(standingMales)
  expectNear(log_lik(fit)[1, ], mixtureOf(function(age) maleSurvival(age) * (1 - stillHome(age)), maleSurvival), 1e-8)
  expectNear(fates(fit)$probImmigrant[c(1, 2, 4)],
             c(0, (1 - stillHome(3)) / (1 - stillHome(3) + stillHome(5)), 0), 1e-8)
  fit$settings$immigrantWeights <- c(1, 0.3)
  expectNear(log_lik(fit)[1, ],
             mixtureOf(function(age) 0.3 * maleSurvival(age) * (1 - stillHome(age)), maleSurvival), 1e-8)
})

test_that("with stayers, risk outside and secondary dispersal, they weigh as many as are present", {
  again <- function(age) pgamma(age - 1.5, 6, 0.9, lower.tail = FALSE)
  stays <- function(age) maleSurvival(age)^1.5 * again(age)
  earlier <- function(age) stays(age) * area(function(y) leavingDensity(y, 0.3) * maleSurvival(y) / stays(y), 1.5, age)
  expectNear(log_lik(fitAtKnown(standingMales, stayers = TRUE, outsideRisk = 1.5, secondary = "all"))[1, ],
             mixtureOf(earlier, stays, 0.3, 1.5, function(age) dgamma(age - 1.5, 6, 0.9) / again(age)), 1e-7)
})

test_that("arrivals with ages of their own are counted by those ages", {
  arrival <- data.frame(sex = "m", firstAge = 3, lastAge = 4, fate = "alive", originUnknown = FALSE, immigrant = TRUE)
  fit <- fitAtKnown(rbind(cbind(standingMales, immigrant = FALSE), arrival), arrivals = "own", growthRate = 0.1)
  fit$settings$immigrantWeights <- c(1, 0.5)
  earlier <- function(age) {
    0.5 * maleSurvival(age) * area(function(y) dgamma(y - 1.5, 4, 1.1) * exp(0.1 * y) / maleSurvival(y), 1.5, age)
  }
  expectNear(log_lik(fit)[1, 1:4], mixtureOf(earlier, maleSurvival), 1e-7)
})

test_that("an earlier immigrant has no arrival, and at an unknown age is as old as immigrants are", {
  records <- data.frame(sex = "m", firstAge = c(4, 0, 0), lastAge = c(6, 2, 2), fate = "alive",
                        ageAbove = c(0, Inf, Inf),
                        arrivedEarlier = c(TRUE, TRUE, FALSE), originUnknown = c(FALSE, FALSE, TRUE))
  fit <- fitAtKnown(records)
  over <- function(f) areaAcross(f, 0, 40, 1.5)
  immigrants <- function(later) over(function(age) (1 - stillHome(age)) * maleSurvival(age + later))
  natives <- function(later) over(function(age) stillHome(age + later) * maleSurvival(age + later))
  expectNear(log_lik(fit)[1, ], log(c(maleSurvival(6) / maleSurvival(4), immigrants(2) / immigrants(0),
                                      (natives(2) + immigrants(2)) / (natives(0) + immigrants(0)))), 1e-6)
  expectNear(fates(fit)$probImmigrant, c(1, 1, immigrants(2) / (natives(2) + immigrants(2))), 1e-4)
  either <- function(age) (1 - stillHome(age) + stillHome(age + 2)) * maleSurvival(age + 2)
  table <- ages(fit, level = 0.5)
  expectNear(table$firstAge[3], over(function(age) age * either(age)) / over(either), 1e-3)
  expectNear(areaAcross(either, 0, table$firstAgeUpper[3], 1.5) / over(either), 0.75, 0.01)
})

test_that("an unsexed animal of unknown origin is a female, a native male or an immigrant", {
  records <- data.frame(sex = c(NA, "m", "f"), firstAge = 3, lastAge = 5, fate = "alive", originUnknown = TRUE)
  male <- function(age) 0.48 * maleSurvival(age) * (stillHome(age) + 1 - stillHome(3))
  female <- function(age) 0.52 * silerSurvival(femaleSiler, age)
  expectNear(log_lik(fitAtKnown(records))[1, ],
             log(c(male(5) + female(5), male(5), female(5)) / (male(3) + female(3))), 1e-8)
})

test_that("males that were already there give the true life expectancy, whatever the flow of immigrants", {
  withr::local_seed(1)
  hazard <- gompertzOf(-3.6, 0.15)
  males <- watchedPopulation(600, 5, males = 1, found = 0.05, hazard = hazard)
  hidden <- function(males) transform(males, originUnknown = standing, immigrant = immigrant & !standing)
  for (animals in list(transform(males, arrivedEarlier = standing & immigrant), hidden(males))) {
    fit <- fieldFit(animals, 1.75)
    expectNear(lifeExpectancy(fit)$mean, expectancyUnder(hazard), 0.5)
    expect_length(fit$warnings, 0)
  }
  fit <- fieldFit(hidden(males[!males$immigrant | runif(nrow(males)) < 0.3, ]), 1.75)
  expectNear(c(fit$inflow$ratio, fit$settings$immigrantWeights[2]), 0.3, 0.05)
  expectNear(lifeExpectancy(fit)$mean, expectancyUnder(hazard), 0.7)
  expect_output(print(fit), "may be natives or\\s+immigrants.*Arrivals for each native that left: 0\\.[23]")
  expect_match(fieldFit(subset(hidden(males), !immigrant), 1.75)$warnings, "as many arrive as leave", all = FALSE)
})

test_that("a sheet that calls all the males already there natives is warned, unless it says that they are", {
  males <- withr::with_seed(1, watchedPopulation(60, 5, males = 1, found = 0.3))
  natives <- transform(males, immigrant = immigrant & !standing)
  expect_match(fieldFit(natives, 1.75)$warnings, "originUnknown", all = FALSE)
  known <- transform(subset(males, !(immigrant & standing)), originUnknown = FALSE)
  expect_no_match(paste(fieldFit(known, 1.75)$warnings, collapse = " "), "originUnknown")
})

test_that("both simulators' animals of unknown origin are recovered, and every method takes them", {
  hazards <- list(female = c(-2.5, 0.2), male = c(-2, 0.2), shape = "simple", found = 0.3, seed = 1)
  animals <- do.call(simulateDispersal, c(list(1500, studyLength = 6, unsexed = 0, standing = "originUnknown"),
                                          hazards))
  birds <- do.call(simulateSightings, c(list(3000, 8, 0.7, unknownAge = 0, originUnknown = TRUE), hazards))
  for (data in list(animals, birds)) {
    fit <- fieldFit(data, 1.75, draws = 2000)
    expectRecovery(fit, data, c("b0[m]", "natalShape[m]"))
    expect_match(paste(modelMethods(fit)$text, collapse = " "), "may be natives or immigrants")
    expectDraws(plot(fit, "fates"))
    expect_true(all(is.finite(log_lik(withDraws(fit, 1:2)))))
  }
  expectRefusal(fitDispersal(birds, 1.75, startAge = 2), "`originUnknown` needs a `startAge`")
  expectRefusal(fitDispersal(animals, 1.75, secondary = "flagged"), "`originUnknown` may not be one")
  expectRefusal(fitDispersal(animals, 1.75, likelihood = "published"), "no `originUnknown`")
})
