test_that("default curves are those of the mean animal of each sex, also with an interaction by sex", {
  withr::local_seed(1)
  mass <- rnorm(8000, 50, 5)
  sex <- bothSexes(8000)
  animals <- exponentialLives(0.2 * exp(ifelse(sex == "f", 0.02, 0.06) * (mass - 50)), sex, mass = round(mass))
  for (formula in c(~ mass:sex, ~ mass * sex)) {
    fit <- constantFit(animals, covariates = formula)
    expectNear(lifeExpectancy(fit)$mean, 5, 0.3)
    expect_equal(lifeExpectancy(fit)$mean, lifeExpectancy(fit, newdata = data.frame(mass = mean(animals$mass)))$mean)
  }
  expect_output(print(fit), "mass at its mean")
  expect_match(plot(fit)$labels$caption, "mass at its mean")
})

test_that("default curves build the design from the variables' means and the factors' average effect", {
  withr::local_seed(1)
  animals <- exponentialLives(rep(0.2, 600), sex = "f", mass = sample(10, 600, TRUE), year = rep(1:3, 200))
  fit <- constantFit(animals, covariates = ~ log(mass) + factor(year))
  logHazard <- function(...) {
    log(predict(atParameters(fit, posteriorMeans(fit)), ages = 1, ...)$mean)
  }
  expectNear(logHazard(), mean(logHazard(newdata = data.frame(mass = mean(animals$mass), year = 1:3))), 1e-10)
})

test_that("slopes agree with glm(), also in an interaction with an uncentred year", {
  withr::local_seed(1)
  year <- sample(2000:2020, 3000, TRUE)
  fed <- runif(3000) < 0.5
  animals <- exponentialLives(0.2 * exp(0.08 * fed * (year - 2010)), sex = bothSexes(3000), year, fed)
  ours <- coef(constantFit(animals, covariates = ~ year * fed))[-(1:2), ]
  peer <- coef(summary(glm(rep(1, 3000) ~ sex + year * fed, poisson, animals, offset = log(lastAge))))[-(1:2), ]
  expect_identical(ours$parameter, paste0("beta[", rownames(peer), "]"))
  expectNear(ours$mean, peer[, 1], 0.15 * peer[, 2])
  expectNear(ours$sd / peer[, 2], 1, 0.06)
  expectNear(ours["beta[year:fedTRUE]", "mean"], 0.08, 0.02)
})

test_that("a prior of the user's is on the coefficient as it is reported", {
  withr::local_seed(1)
  animals <- exponentialLives(rep(0.2, 50), sex = "f", year = sample(2000:2020, 50, TRUE), fed = runif(50) < 0.5)
  fit <- constantFit(animals, covariates = ~ year * fed,
                     priors = dispersalPriors("beta[year]" = priorNormal(0.1, 1e-4)))
  expectNear(unlist(coef(fit)["beta[year]", c("mean", "sd")]), c(0.1, 1e-4), 1e-5)
})

test_that("newdata of another type is converted where that is certain, and otherwise refused", {
  withr::local_seed(1)
  dose <- sample(c(0, 10), 500, TRUE)
  animals <- exponentialLives(0.2 * exp(0.1 * dose), sex = "f", dose, fed = runif(500) < 0.5, site = c("1", "2"),
                              born = as.Date("2020-01-01") + 0:4)
  fit <- constantFit(animals, covariates = ~ log1p(dose) + fed + site + born)
  right <- data.frame(dose = c(0, 10), fed = c(TRUE, FALSE), site = c("2", "1"), born = as.Date("2020-01-02"))
  other <- data.frame(dose = factor(c(0, 10)), fed = 1:0, site = 2:1, born = "2020-01-02")
  expect_equal(lifeExpectancy(fit, newdata = other)$mean, lifeExpectancy(fit, newdata = right)$mean)
  wrong <- list(dose = "high", dose = TRUE, fed = 2, site = "3", born = 18263)
  for (k in seq_along(wrong)) {
    expectRefusal(lifeExpectancy(fit, newdata = replace(right, names(wrong)[k], wrong[k])),
                  paste0("`", names(wrong)[k]))
  }
})

test_that("a covariate whose name a result also uses is not ignored", {
  withr::local_seed(1)
  age <- round(runif(2000, 2, 12), 1)
  fit <- constantFit(exponentialLives(0.05 * exp(0.2 * age), sex = "f", age), covariates = ~ age)
  expectNear(lifeExpectancy(fit, newdata = data.frame(age = c(2, 12)))$mean, c(13.4, 1.81), c(1.6, 0.25))
  expect_named(predict(fit, ages = 1, newdata = data.frame(age = 2)),
               c("sex", "covariate.age", "age", "mean", "lower", "upper"))
})

test_that("terms that depend on the sample are evaluated over the animals, and repeat in predictions", {
  withr::local_seed(1)
  birds <- transform(weighedBirds(), mass = round(mass))
  standard <- function(x) (x - mean(x)) / sd(x)
  birds <- transform(birds, z = standard(mass), heavy = mass > median(mass), class = cut(mass, 3), place = rank(mass))
  birds$curve <- poly(birds$mass, 2)
  birds$spline <- unclass(splines::ns(birds$mass, 3))[, 1:3]
  pairs <- list(c(~ scale(mass), ~ z), c(~ I(mass > median(mass)), ~ heavy), c(~ standard(mass), ~ z),
                c(~ I(scale(mass)^2), ~ I(z^2)), c(~ cut(mass, 3), ~ class), c(~ rank(mass), ~ place),
                c(~ poly(mass, 2), ~ curve), c(~ splines::ns(mass, 3), ~ spline))
  for (pair in pairs) {
    fits <- lapply(pair, cjsFit, data = birds)
    expectNear(coef(fits[[1]]), coef(fits[[2]]), 1e-3)
    expectNear(predict(fits[[1]], newdata = birds[1:2, ])$estimate, predict(fits[[2]], newdata = birds[1:2, ])$estimate,
               1e-4)
  }
  expectNear(predict(cjsFit(birds, ~ standard(mass)), newdata = data.frame(mass = mean(birds$mass)))$estimate,
             plogis(coef(cjsFit(birds, ~ z))[[1]]), 1e-4)
  expectRefusal(predict(cjsFit(birds, ~ rank(mass)), newdata = data.frame(mass = 20.5)), "depends on the whole sample")
})

test_that("counted rows and intervals weigh as the animals that they stand for", {
  withr::local_seed(1)
  birds <- transform(weighedBirds(), mass = round(mass / 10))
  counted <- aggregate(list(freq = rep(1, nrow(birds))), birds[c("ch", "mass")], sum)
  expectNear(coef(cjsFit(counted, ~ scale(mass))), coef(cjsFit(birds, ~ scale(mass))), 1e-5)
  times <- sequence(6 - birds$first, birds$first) - 1
  centre <- mean(times)
  spread <- sd(times)
  expectNear(coef(cjsFit(birds, ~ scale(Time))), coef(cjsFit(birds, ~ I((Time - centre) / spread))), 1e-5)
})

test_that("a column made by scale() can be predicted from", {
  withr::local_seed(1)
  birds <- weighedBirds()
  birds$z <- scale(birds$mass)
  fit <- cjsFit(birds, ~ z)
  expectNear(subset(predict(fit, newdata = data.frame(z = 0)), cause == "all")$estimate, plogis(coef(fit)[[1]]), 1e-9)
})

test_that("a prediction that the data do not determine is NA, in every model", {
  withr::local_seed(1)
  birds <- weighedBirds()
  birds$site <- ifelse(birds$first >= 3 & runif(nrow(birds)) < 0.5, "new", "old")
  captures <- simulateSpatialCJS(released = 30, occasions = 4, seed = 1)
  captures$site <- ifelse(captures$id > 60 & captures$id %% 2 == 0, "new", "old")
  animals <- exponentialLives(rep(0.2, 300), sex = "f", site = c("old", "old", "new"), time = c("1", "3", "3"),
                              cause = "x")
  fits <- list(cjsFit(birds, ~ site * time), cjsFit(birds, ~ site * time, method = "bayes", draws = 50, seed = 1),
               silently(fitSpatialCJS(captures, kernel = "none", survival = ~ site * time, draws = 50, seed = 1)),
               silently(fitSpatialCJS(captures, kernel = "none", survival = ~ site:time, draws = 50, seed = 1)))
  predictions <- c(lapply(fits, function(fit) function(newdata) predict(fit, newdata = newdata)), list(
    function(newdata) lifeExpectancy(constantFit(animals, covariates = ~ site * time), newdata = newdata),
    function(newdata) {
      cumulativeIncidence(silently(fitCompetingRisks(animals, list(x = ~ site * time), "EX", seed = 1)), 1, newdata)
    }
  ))
  for (predicted in predictions) {
    result <- told(predicted(data.frame(site = "new", time = c(1, 3))))
    expect_match(result$warned, "row 1 of `newdata`")
    expect_identical(is.na(result$value$lower[1:2]), c(TRUE, FALSE))
  }
})

test_that("an animal that is cut into rows with fractional weights counts once", {
  withr::local_seed(1)
  animals <- data.frame(mass = rlnorm(40), site = sample(c("a", "b"), 40, TRUE), born = as.Date("2000-01-01") + 1:40)
  pieces <- rank(animals$mass) %/% 4 + 1
  rows <- rep(1:40, pieces)
  formula <- ~ scale(mass) + poly(born, 2) + I(mass > median(mass)) + splines::ns(mass, 3) + site
  whole <- newDesign(formula, animals, "covariates")
  cut <- newDesign(formula, animals[rows, ], "covariates", weights = 1 / pieces[rows])
  expect_equal(cut$matrix, whole$matrix[rows, ], ignore_attr = TRUE)
  expect_equal(typicalAnimals(cut, animals[rows, ], 1 / pieces[rows]), typicalAnimals(whole, animals))

  changing <- data.frame(mass = rlnorm(200), weights = runif(200))
  centred <- newDesign(~ I(mass - mean(mass)), changing, "covariates", weights = changing$weights)$matrix[, 2]
  expectNear(weighted.mean(centred, changing$weights), 0, 1e-3)
})
