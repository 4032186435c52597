test_that("the pointwise log likelihood matches every reference column", {
  reference <- referenceRecords()
  columns <- names(reference)[-(1:6)]
  expect_length(columns, 7)
  for (column in columns) {
    setting <- strsplit(column, ".", fixed = TRUE)[[1]]
    fit <- fitAtKnownParameters(likelihood = setting[1], expert = setting[2], secondary = setting[3])
    expectNear(log_lik(fit)[1, ], reference[[column]], 1e-6)
  }
})

stays <- function(age) pgamma(age - 1.5, 3, 0.8, lower.tail = FALSE)
leaves <- function(age) dgamma(age - 1.5, 3, 0.8)
lives <- function(age, risk = 1) silerSurvival(maleSiler, age - 0.5)^risk
dies <- function(age, risk = 1) risk * silerHazard(maleSiler, age - 0.5) * lives(age, risk)

test_that("a census interval integrates the departure over it", {
  records <- data.frame(sex = "m", firstAge = 0, lastAge = c(0.5, 1, 1.5, 3, 3, 3, 3),
                        fate = c("missing", "missing", "missing", "missing", "dead", "dispersed", "alive"))
  missing <- function(age) 0.8 * dies(age) * stays(age) + 0.7 * lives(age) * leaves(age)
  expected <- c(
    lives(0.5) - lives(1.5),
    area(function(age) dies(age) * stays(age) + 0.7 * lives(age) * leaves(age), 1, 2),
    area(missing, 1.5, 2.5), area(missing, 3, 4), area(function(age) 0.2 * dies(age) * stays(age), 3, 4),
    area(function(age) 0.3 * lives(age) * leaves(age), 3, 4), lives(3) * stays(3)
  )
  expectNear(log_lik(fitAtKnownParameters(records, censusInterval = 1))[1, ], log(expected), 1e-6)
})

test_that("covariates multiply the hazard, also in an immigrant's arrival term", {
  records <- data.frame(sex = "m", firstAge = c(0, 4.1, 2.5), lastAge = c(3.6, 8.2, 3), mass = c(3, 0.5, -0.5),
                        fate = c("missing", "dead", "alive"), immigrant = c(FALSE, TRUE, TRUE))
  risk <- exp(0.4 * (records$mass - 1))
  arrives <- function(age, risk) leaves(age) / area(function(y) leaves(y) * lives(y, risk), 1.5, 60)
  expected <- c(0.8 * dies(3.6, risk[1]) * stays(3.6) + lives(3.6, risk[1]) * leaves(3.6),
                arrives(4.1, risk[2]) * 0.2 * dies(8.2, risk[2]), arrives(2.5, risk[3]) * lives(3, risk[3]))
  expectNear(log_lik(fitAtKnownParameters(records, covariates = ~ mass))[1, ], log(expected), 1e-6)
})

test_that("fates are the exact conditional probabilities, and imputed states follow them", {
  records <- data.frame(id = c("a", "b", "c", "d", "e"), sex = c("m", NA, "m", "m", "f"), lastAge = 3.6,
                        fate = c("missing", "missing", "dead", "alive", "missing"))
  fit <- fitAtKnownParameters(records)
  left <- lives(3.6) * leaves(3.6)
  male <- left + 0.8 * dies(3.6) * stays(3.6)
  female <- 0.9 * silerHazard(femaleSiler, 3.1) * silerSurvival(femaleSiler, 3.1)
  unsexed <- 0.52 * female + 0.48 * male
  states <- fates(fit)
  expect_identical(states$id, records$id)
  expectNear(states$probDispersed, c(left / male, 0.48 * left / unsexed, 0, 0, 0), 1e-9)
  expectNear(states$probFemale, c(0, 0.52 * female / unsexed, 0, 0, 1), 1e-9)

  fit$draws <- fit$draws[rep(1, 4000), ]
  imputed <- fates(fit, draws = TRUE)
  expectNear(tapply(imputed$dispersed, imputed$id, mean), states$probDispersed, 0.03)
  expectNear(tapply(imputed$sex == "f", imputed$id, mean), states$probFemale, 0.03)
  expect_false(any(imputed$dispersed & imputed$sex == "f"))
})

test_that("each hazard family has BaSTA's formula", {
  values <- c(a0 = -1, a1 = 0.8, c = 0.05, b0 = -3, b1 = 0.25, b2 = 0.6)
  families <- list(
    GO = function(x) exp(-3 + 0.25 * x), EX = function(x) 0.1 + 0 * x, WE = function(x) 1.7 * 0.25^1.7 * x^0.7,
    LO = function(x) exp(-3 + 0.25 * x) / (1 + 0.6 * exp(-3) / 0.25 * expm1(0.25 * x))
  )
  records <- data.frame(sex = "f", firstAge = c(0, 2), lastAge = c(1.3, 9), fate = c("dead", "alive"))
  for (model in names(families)) {
    for (shape in c("simple", "Makeham", "bathtub")) {
      hazard <- function(x) {
        families[[model]](x) + 0.05 * (shape != "simple" && model != "EX") + exp(-1 - 0.8 * x) * (shape == "bathtub")
      }
      theta <- replace(values, "b0", c(GO = -3, EX = 0.1, WE = 1.7, LO = -3)[[model]])
      fit <- silently(fitDispersal(records, Inf, model = model, shape = shape, chains = 1, draws = 4, warmup = 0))
      fit <- atParameters(fit, setNames(theta, paste0(names(theta), "[f]")))
      expectNear(log_lik(fit)[1, ], c(log(hazard(1.3)) - area(hazard, 0, 1.3), -area(hazard, 2, 9)), 1e-8)
    }
  }
})

test_that("swapping the sexes and the dispersing sex changes nothing", {
  records <- referenceRecords()[1:18, 1:6]
  fit <- fitAtKnownParameters(records)
  records$sex <- chartr("fm", "mf", records$sex)
  swapped <- silently(fitDispersal(records, 1.5, startAge = 0.5, dispersingSex = "f", chains = 1, draws = 4, warmup = 0,
                                   priors = dispersalPriors(timeScale = 12)))
  names <- sub("[x]", "[m]", sub("[m]", "[f]", sub("[f]", "[x]", names(knownParameters), fixed = TRUE), fixed = TRUE),
               fixed = TRUE)
  expectNear(log_lik(atParameters(swapped, setNames(knownParameters, names))), log_lik(fit), 1e-10)
})
