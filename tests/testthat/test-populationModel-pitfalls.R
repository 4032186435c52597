lambdaOf <- function(model) mean(as.data.frame(model)$lambda)

test_that("daughters alone are not halved", {
  fit <- exactHazards(0.2, draws = 50)
  fertility <- silently(shortFertility(withDaughters(100)))
  expect_output(print(fertility), "Daughters per female")
  model <- populationModel(fit, fertility)
  halved <- told(populationModel(fit, fertility, 0.5))
  expect_match(halved$warned, "all daughters")
  expectNear(as.data.frame(model)$R0, 2 * as.data.frame(halved$value)$R0, 1e-8)
  expect_output(print(model), "daughters\\s+only")

  model <- populationModel(fit, data.frame(age = 0, fertility = 0.3), probFemale = 1)
  expectNear(lambdaOf(model), exp(0.1), 1e-8)
  cull <- list(cull = offtake(hazard = 0.05))
  expectNear(compareScenarios(model, cull)$mean[4:5], c(0, 5), 1e-6)
  runs <- as.data.frame(projectPopulation(model, 1e6, 4, cull, seed = 1))
  expectNear(colMeans(runs[runs$year == 4, c("females", "males")]) / 1e6, c(exp(0.2), 0), 0.002)
  expectRefusal(projectPopulation(model, data.frame(sex = "m", age = 1, number = 3)), "has males")
})

test_that("the young's own sexes give the female share where they contradict a half", {
  modelOf <- function(daughters) populationModel(exactHazards(0.2), silently(shortFertility(withDaughters(daughters))))
  skewed <- modelOf(75)
  expectNear(c(mean(femaleShares(skewed, 1)), sd(femaleShares(skewed, 1))), c(76 / 102, 0.043), 0.005)
  expect_output(print(skewed), "75\\s+daughters\\s+and\\s+25\\s+sons")
  expect_identical(unique(femaleShares(modelOf(58), 1)), 0.5)
})

test_that("mothers that are unknown in one area or in some years make no effect", {
  slopeOf <- function(sheet, ...) {
    table <- coef(silently(shortFertility(sheet, ...)))
    table$mean[grepl("^beta\\[(area|odd)", table$parameter)]
  }
  both <- rbind(cbind(regularPedigree(), area = "A"), cbind(regularPedigree(), area = "B"))
  both[-(1:110), c("id", "mother")] <- lapply(both[-(1:110), c("id", "mother")], tolower)
  both$mother[both$mother %in% paste0("f", 1:6)] <- NA
  expectNear(slopeOf(both, covariates = ~ area), 0, 0.12)
  both$area[c(11:60, 121:140)] <- "C"
  both$area[is.na(both$mother) & !both$immigrant] <- "D"
  expect_match(told(shortFertility(both, covariates = ~ area))$warned, "own `area`.*`by =`")

  sheet <- simulatedPedigree
  years <- data.frame(year = 2001:2020, odd = 2001:2020 %% 2)
  whole <- slopeOf(sheet, covariates = ~ odd, episodes = years)
  sheet$mother[as.integer(format(sheet$birthDate, "%Y")) %% 2 == 1 & as.integer(sheet$birthDate) %% 2 == 0] <- NA
  expectNear(slopeOf(sheet, covariates = ~ odd, episodes = years), whole, 0.08)
})

test_that("a projection honours the unit of age, or says what it took it to be", {
  lives <- withr::with_seed(1, exponentialLives(rep(0.02, 200), sex = bothSexes(200)))
  lives$lastAge[1] <- 150
  fertility <- data.frame(age = 0, fertility = 0.05)
  project <- function(lives, fertility) {
    fit <- atParameters(silently(constantFit(lives, draws = 20)), c("b0[f]" = 0.02, "b0[m]" = 0.02))
    told(projectPopulation(populationModel(fit, fertility), 1e7, 2, seed = 1))
  }
  unnamed <- project(lives, fertility)
  expect_match(unnamed$warned, "few species do in years")
  expect_output(print(unnamed$value), "taken\\s+as\\s+a\\s+year")
  for (named in list(project(cbind(lives, ageUnit = "months"), fertility),
                     project(lives, cbind(fertility, ageUnit = "months")))) {
    expect_identical(named$warned, "")
    expectNear(summary(named$value)$median / 1e7, exp(24 * 0.005), 0.002)
  }
})

test_that("the remedy for annual breeders gives their growth", {
  counts <- data.frame(age = 0:12, females = 500, offspring = 500 * (0:12 %in% 1:11))
  modelOf <- function(counts) populationModel(exactHazards(0.2, draws = 100), silently(shortFertility(counts)))
  truth <- exp(uniroot(function(r) sum(0.5 * exp(-(r + 0.2) * 1:11)) - 1, 0:1)$root)
  expect_output(print(modelOf(counts)), "half\\s+a\\s+class")
  expectNear(lambdaOf(modelOf(transform(counts[counts$age > 0, ], age = age - 0.5))), truth, 0.006)
})

test_that("one mother that is far too young is named, and makes no adults", {
  sheet <- withDaughters(50)
  ratioOf <- function(fertility) {
    model <- populationModel(exactHazards(0.2, 0.5, 50), fertility)
    c(compareScenarios(model, list(a = list()))$mean[4], log(lambdaOf(model)))
  }
  sheet[111, ] <- sheet[11, ]
  sheet[111, c("id", "mother")] <- c("Z", "Y2")
  sheet[111, c("birthDate", "entryDate", "departDate")] <- sheet[12, c("birthDate", "entryDate", "departDate")] + 110
  stray <- told(shortFertility(sheet))
  expect_match(stray$warned, "\"Y2\" \\(of \"Z\"\\) gave birth at age 0.3")
  result <- ratioOf(stray$value)
  expectNear(result[1], exp(-0.3 * 3.2) * (result[2] + 0.2) / (result[2] + 0.5), 0.005)
  counts <- told(shortFertility(data.frame(age = 0:8, females = 200, offspring = c(1, 0, 0, rep(100, 6)))))
  expect_match(counts$warned, "no more until age 3")
  expect_identical(pedigreeFertilityFit()$curves[[1]]$adultAge, pedigreeFertilityFit()$curves[[1]]$onset)
})

test_that("a missing group is listed once", {
  table <- data.frame(population = "hunted", age = c(0, 2, 12), fertility = c(0, 1, 0))
  fit <- exactHazards(0.2, draws = 8)
  fit$groups <- data.frame(population = c("hunted", "protected"))
  expectRefusal(exactFertility(table, fit), "fertility has the groups \"hunted\" of")
})
