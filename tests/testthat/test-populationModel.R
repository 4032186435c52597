constantFertility <- function(value, from = 0) data.frame(age = from, fertility = value)

growthOf <- function(model, measure = "r") mean(as.data.frame(model)[[measure]])

test_that("a constant hazard and fertility give r in closed form", {
  for (fertility in c(0.1, 0.4, 0.6, 6)) {
    model <- populationModel(exactHazards(0.2, draws = 8), constantFertility(fertility))
    expectNear(c(growthOf(model), growthOf(model, "R0")), c(fertility / 2 - 0.2, fertility / 0.4), 1e-8)
  }
  model <- populationModel(exactHazards(0.2, 0.5, 8), data.frame(age = c(0, 2.3, 9), fertility = c(0, 1.5, 0)), 0.4)
  r <- growthOf(model)
  expectNear(0.6 * (exp(-2.3 * (r + 0.2)) - exp(-9 * (r + 0.2))) / (r + 0.2), 1, 1e-8)
  expectNear(growthOf(model, "generationTime"), log(growthOf(model, "R0")) / r, 1e-8)
  expect_output(print(model), "males do not limit\\s+births")
})

test_that("a later start age counts the mother's whole age", {
  fit <- exactHazards(0.2, draws = 8)
  fit$settings$startAge <- 0.75
  model <- populationModel(fit, constantFertility(1, 2))
  r <- growthOf(model)
  expectNear(0.5 * exp(-2 * r - 1.25 * 0.2) / (r + 0.2), 1, 1e-8)
  expectNear(Re(eigen(leslieMatrix(model))$values[1]), exp(r), 1e-8)
})

test_that("growth solves the Euler-Lotka equation of the predicted curves", {
  model <- pedigreePopulation()
  ages <- seq(0.01, 24, 0.02)
  fit <- pedigreeFit()
  fit$draws <- fit$draws[1:8, ]
  survival <- predict(fit, "survival", ages, draws = TRUE)
  fertility <- fertilityDraws(model$fertility, 1, ages, data.frame(row.names = 1))[7, ]
  own <- survival$value[survival$sex == "f" & survival$.draw == 7]
  expectNear(0.01 * sum(exp(-as.data.frame(model)$r[7] * ages) * own * fertility), 1, 0.002)
  lambda <- summary(model, level = 0.999)[1, ]
  expect_true(lambda$lower < 1.02 && lambda$upper > 1.02 && lambda$upper - lambda$lower < 0.08)
})

test_that("the Leslie matrix has the model's growth, stable ages and elasticities", {
  model <- pedigreePopulation()
  leading <- function(matrix) max(Re(eigen(matrix, only.values = TRUE)$values))
  expectNear(leading(leslieMatrix(model)), growthOf(model, "lambda"), 0.001)
  matrices <- leslieMatrix(model, width = 2, draws = TRUE)
  expectNear(apply(matrices[, , 1:5], 3, leading), as.data.frame(model)$lambda[1:5]^2, 2e-4)

  model$fit$draws[] <- rep(model$fit$draws[1, ], each = 400)
  model$fertility$draws[] <- rep(model$fertility$draws[1, ], each = 400)
  matrix <- leslieMatrix(model)
  n <- nrow(matrix)
  numerical <- apply(rbind(cbind(pmin(2:(n + 1), n), 1:n), cbind(1, 1:n)), 1, function(at) {
    matrix[at[1], at[2]] <- matrix[at[1], at[2]] * (1 + 1e-6)
    leading(matrix)
  })
  expectNear(elasticities(model)$mean, (numerical / leading(matrix) - 1) / 1e-6, 1e-5)
  expectNear(sum(elasticities(model)$mean), 1, 1e-9)
  stable <- split(stableAges(model)$mean, rep(1:3, each = n))
  vectors <- lapply(list(matrix, t(matrix)), function(each) Re(eigen(each)$vectors[, 1]))
  expectNear(stable[[1]] / stable[[1]][1], vectors[[1]] / vectors[[1]][1], 1e-8)
  expectNear(stable[[3]], vectors[[2]] / vectors[[2]][1], 1e-8)
  expectNear(sum(stable[[1]], stable[[2]]), 1, 1e-9)
})

test_that("leavers that run another risk are mixed into the cohort", {
  fit <- silently(fitDispersal(simulateDispersal(300, seed = 1), 1.75, outsideRisk = 3, chains = 1, draws = 20,
                               seed = 1))
  model <- populationModel(fit, constantFertility(1.5, 3))
  lives <- compareScenarios(model, list(today = list()))
  expectNear(lives$mean[2:3], lifeExpectancy(fit)$mean, 0.003)
})

test_that("scenarios give their closed forms", {
  model <- populationModel(exactHazards(0.2, 0.3, 8), constantFertility(0.6))
  table <- compareScenarios(model, list(
    today = list(), kind = scaleHazard("all", 0.5, "m", c(2, Inf)), lean = list(scaleFertility(0.5)),
    cull = list(offtake(hazard = 0.05))
  ))
  of <- function(scenario, column = "mean") table[[column]][table$scenario == scenario]
  expectNear(of("today"), c(exp(0.1), 5, 1 / 0.3, 0.3 / 0.4, 0), 1e-7)
  expectNear(of("kind")[3], (1 - exp(-0.6)) / 0.3 + exp(-0.6) / 0.15, 1e-7)
  expectNear(of("lean", "difference")[1], exp(-0.05) - exp(0.1), 1e-7)
  expectNear(of("cull"), c(exp(0.05), 4, 1 / 0.35, 0.3 / 0.4, 5), 1e-7)
  expect_output(print(table), "not made up by\\s+others")
  expectDraws(plot(table))
})

test_that("a cause can be removed at some ages", {
  table <- compareScenarios(pedigreePopulation(), list(
    today = list(), none = scaleHazard("hunted", 0), late = scaleHazard("Hunted", 0, ages = c(0, 6)),
    swapped = list(scaleHazard("hunted", 0), scaleHazard("snared", 0), scaleHazard("other", 2))
  ))
  lives <- table$mean[table$measure == "lifeExpectancy[m]"]
  expectNear(lives[1:2], c(lifeExpectancy(pedigreeFit())$mean[2],
                           lifeExpectancy(pedigreeFit(), without = "hunted")$mean[2]), 0.002)
  ages <- seq(0.025, 24, 0.05)
  curves <- predict(pedigreeFit(), "survival", ages, without = "hunted", draws = TRUE)
  rates <- as.matrix(pedigreeFit())[, "rate[hunted,m]"]
  late <- matrix(curves$value[curves$sex == "m"], 400) * exp(-outer(rates, pmax(ages - 6, 0)))
  expectNear(lives[3], 0.05 * mean(rowSums(late)), 0.002)
  expect_identical(table$differenceUpper[table$measure == "lambda"][2:3], c(0, 0))
})

test_that("what does not belong together is refused", {
  fit <- pedigreeFit()
  fertility <- pedigreeFertilityFit()
  inMonths <- silently(shortFertility(asLifeHistories(regularPedigree(), unit = "months")))
  expectRefusal(populationModel(fit, inMonths), "years, and fertility in months")
  expectRefusal(populationModel(smallFit(), inMonths), "different units")
  expectRefusal(populationModel(fit, constantFertility(0.07, 36)), "different units")
  expectRefusal(populationModel(twoPopulationFit(), fertility), "same `by`")
  fertility$settings$startAge <- 0.25
  expectRefusal(populationModel(fit, fertility), "same `startAge`")
  expectRefusal(populationModel(fit, data.frame(age = 1:3, offspring = 1)), "fitFertility")
  model <- pedigreePopulation()
  expectRefusal(compareScenarios(model, list(a = scaleHazard("poached", 0))), "\"poached\".*\"hunted\"")
  expectRefusal(compareScenarios(model, list(a = offtake(quota = 3))), "no long run")
  expectRefusal(compareScenarios(model, list(a = setCovariates(rain = 1))), "`rain`, which no formula uses")
  expectRefusal(compareScenarios(model, list(scaleFertility(2))), "a name of its own")
})

test_that("each group has its own growth", {
  fertility <- data.frame(population = c("protected", "hunted"), age = 3, fertility = c(1, 2))
  model <- populationModel(twoPopulationFit(), fertility)
  alike <- populationModel(twoPopulationFit(), constantFertility(1, 3))
  renewals <- function(model) stats::setNames(summary(model)$mean, summary(model)$population)[c(3, 7)]
  expectNear((renewals(model) / renewals(alike))[c("protected", "hunted")], 1:2, 1e-9)
  expect_setequal(names(leslieMatrix(model)), fertility$population)
  expectDraws(plot(model, "ages"))
})

test_that("a growth rate that the fit assumed wrongly is warned of", {
  animals <- withr::with_seed(1, watchedPopulation(20, 10))
  fit <- fieldFit(withoutAges(animals, animals$standing), draws = 100)
  expect_match(told(populationModel(fit, constantFertility(1, 2)))$warned, "growthRate = 0[.][12]")
})

test_that("the Serengeti lions hold their own", {
  lions <- quietly(readLifeHistories(sharedFile("data", "lions", "datSH.txt")))
  fit <- silently(fitDispersal(lions[lions$population == "s", ], 1.5, stayers = TRUE, arrivals = "own", chains = 2,
                               draws = 200, seed = 1))
  model <- silently(populationModel(fit, shortFertility(sharedFile("data", "lions", "fertility.csv"))))
  expectNear(growthOf(model, "lambda"), 1.006, 0.015)
})
