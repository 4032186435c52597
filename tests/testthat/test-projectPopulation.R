totalsAt <- function(projection, year, column = "total", scenario = 1) projection$runs[[scenario]][[column]][year + 1, ]

test_that("a large population grows at lambda, with the long run's sexes and offtake", {
  model <- pedigreePopulation()
  scenarios <- list(today = list(), cull = list(offtake(hazard = 0.2, ages = c(6.5, Inf))))
  projection <- projectPopulation(model, 1e8, 60, scenarios, seed = 1)
  expect_identical(unique(totalsAt(projection, 0)), 1e8)
  expectNear((totalsAt(projection, 10) / 1e8)^0.1, as.data.frame(model)$lambda, 3e-4)
  longRun <- compareScenarios(model, scenarios)$mean[6:10]
  at <- function(column, year = 60) totalsAt(projection, year, column, 2)
  adults <- function(year) at("adultFemales", year) + at("adultMales", year)
  expectNear(c(mean(at("total") / at("total", 59)), mean(at("adultMales") / at("adultFemales")),
               mean(200 * at("offtake") / (adults(59) + adults(60)))), longRun[c(1, 4, 5)], c(3e-4, 0.002, 0.03))
  table <- as.data.frame(projection)
  expect_named(table, c("scenario", ".draw", "year", "females", "males", "adultFemales", "adultMales", "total",
                        "offtake"))
  expect_identical(table$total[table$scenario == "cull" & table$.draw == 3 & table$year == 60], at("total")[3])
  expect_identical(as.data.frame(projectPopulation(model, 1e8, 60, scenarios, seed = 1)), table)
  expect_output(print(projection), "males do not\\s+limit\\s+births")
  expectDraws(plot(projection))
})

test_that("a small population dies out as often as the branching process says", {
  fit <- exactHazards(0.2, draws = 4000)
  extinction <- function(model, start) {
    mean(totalsAt(projectPopulation(model, start, 40, seed = 1), 40, "females") == 0)
  }
  # Births and deaths at constant rates: each line dies out with chance 0.2 / 0.4.
  expectNear(extinction(populationModel(fit, data.frame(age = 0, fertility = 0.8)),
                        data.frame(sex = "f", age = 0, number = 2)), 0.25, 0.025)
  # From age 2, with twins. An adult's litters are geometric, and each twin is a daughter that matures with chance p.
  model <- populationModel(fit, data.frame(age = 2, fertility = 1.4))
  model$fertility$litters <- c(0, 1)
  p <- exp(-0.4) / 2
  adult <- uniroot(function(q) 0.2 / (0.2 + 0.7 * (1 - (1 - p + p * q)^2)) - q, c(0, 0.99))$root
  expectNear(extinction(model, data.frame(sex = "f", age = 4, number = 1)), adult, 0.025)
})

test_that("a quota takes what there is", {
  model <- populationModel(exactHazards(0.2, 1e-3, 50), data.frame(age = 3, fertility = 1))
  start <- data.frame(sex = "m", age = c(2, 7, 9), number = c(40, 12, 13))
  projection <- projectPopulation(model, start, 3, list(hunt = offtake(10, sex = "m", ages = c(6, Inf))), seed = 1)
  expect_identical(apply(projection$runs[[1]]$offtake, 1, median), c(0, 10, 10, 5))
  expect_identical(median(totalsAt(projection, 3)), 40)
  chances <- summary(projection, below = 30)[c("probDecline", "probBelow", "probUnmet")]
  expect_identical(unlist(chances, use.names = FALSE), c(1, 0, 1))
  expectRefusal(projectPopulation(model, 2.5), "whole number of animals")
})

crowdedFit <- once(function() {
  withr::with_seed(1, {
    density <- runif(600, 0, 4)
    animals <- exponentialLives(rep(0.2, 600), sex = bothSexes(600), density, birthDate = 2000 + runif(600, 0, 10))
  })
  constantFit(animals, covariates = ~ density:I(Age < 1) + (1 | year), chains = 1, draws = 200, warmup = 100)
})

crowdedModel <- function(sd) {
  fit <- crowdedFit()
  fit$draws[] <- 0
  fit$draws[, c("b0[f]", "b0[m]", "beta[density:I(Age < 1)TRUE]", "sd[year]")] <- rep(c(0.2, 0.2, 0.6, sd), each = 200)
  populationModel(fit, data.frame(age = 2, fertility = 0.9))
}

test_that("with feedback on the young's mortality, the population settles where r is 0", {
  model <- crowdedModel(0)
  growthAt <- function(density) log(compareScenarios(model, list(at = setCovariates(density = density)))$mean[1])
  settled <- uniroot(growthAt, c(0, 4))$root
  crowding <- function(now) data.frame(density = now$total / 1e5)
  projection <- projectPopulation(model, round(0.98e5 * settled), 30, feedback = crowding, seed = 1)
  expectNear(mean(totalsAt(projection, 30)) / 1e5, settled, 0.005 * settled)
  expect_warning(projectPopulation(model, 1e6, 1, feedback = crowding), "takes `density` to 10, and it was fitted from")
  expectRefusal(projectPopulation(model, 100, 1, feedback = function(now) data.frame(densty = 1)), "`densty`")
  expectRefusal(projectPopulation(model, 100, 1, feedback = function(now) 1), "must return a data frame")
})

test_that("each year has a new effect", {
  model <- crowdedModel(0.3)
  projection <- projectPopulation(model, 1e8, 10, seed = 1)
  changes <- diff(log(projection$runs[[1]]$total))
  expectNear(mean(changes), mean(as.data.frame(model)$r), 0.004)
  expect_gt(sd(changes), 0.03)
  expectNear(cor(changes[1, ], changes[10, ]), 0, 0.25)
})

test_that("a manager's page names its assumptions", {
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available(), "pandoc is absent")
  model <- populationModel(exactHazards(0.2, draws = 40), data.frame(age = 2, fertility = 0.7))
  model$fit$diagnostics <- steadyFit()$diagnostics
  projection <- projectPopulation(model, 100, 5, list(today = list(), lean = scaleFertility(0.8)), seed = 1)
  page <- paste(readLines(report(projection, tempfile(fileext = ".html"))), collapse = " ")
  for (words in c("chance of decline", "Males do not limit births", "fertility is multiplied by 0.8")) {
    expect_match(gsub("\\s+", " ", page), words, fixed = TRUE)
  }
})
