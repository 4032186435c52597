# Results must not depend on how the same data are written down. The studies are small, so that the priors count.

# `result` fits the data with its covariate called `name` and its times multiplied by `unit`, and gives a table of
# means and sds for the animals in `newdata`. Its `...` go to the fit.
expectInvariant <- function(data, result, within = 0.15) {
  withr::local_seed(2)
  newdata <- expand.grid(mass = c(-1, 1), site = c("a", "b", "c"), stringsAsFactors = FALSE)
  written <- function(change = identity, rows = seq_len(nrow(data)), name = "mass", unit = 1, ...) {
    rename <- function(table) stats::setNames(table, sub("^mass$", name, names(table)))
    formula <- stats::as.formula(bquote(~ .(as.name(name)) * site))
    as.data.frame(silently(result(rename(change(data)[rows, ]), formula, rename(change(newdata)), unit, ...)))
  }
  # Names and the order of rows leave the draws as they are, which short chains show as well as long ones.
  briefly <- function(...) written(..., chains = 1, draws = 20, warmup = 20)
  brief <- briefly()
  expect_true(all(is.finite(as.matrix(brief))))
  expect_equal(briefly(rows = sample(nrow(data))), brief, tolerance = within / 10)
  for (name in c("mean", "estimate", "group", "parameter", "number", "body mass", "series")) {
    expect_equal(briefly(name = name), brief)
  }

  shifted <- function(table) transform(table, mass = table$mass + 2000)
  scaled <- function(table) transform(table, mass = -table$mass / 1000)
  reordered <- function(table) transform(table, site = factor(table$site, c("c", "a", "b")))
  others <- if (isLongRun()) {
    list(written(unit = 365), written(unit = 0.01), written(shifted), written(scaled), written(reordered))
  } else {
    list(written(shifted, unit = 365), written(function(table) reordered(scaled(table)), unit = 0.01))
  }
  original <- written()
  expect_true(all(is.finite(as.matrix(original))))
  for (other in others) {
    expectNear(other[[1]], original[[1]], within * original[[2]])
    expectNear(other[[2]] / original[[2]], 1, within)
  }
}

withCovariates <- function(data, animal = seq_len(nrow(data))) {
  withr::with_seed(1, cbind(data, mass = round(rnorm(max(animal)))[animal],
                            site = sample(c("a", "b", "c"), max(animal), TRUE, c(3, 2, 1))[animal]))
}

inUnit <- function(data, unit) {
  times <- intersect(names(data), c("firstAge", "lastAge", "occasion"))
  replace(data, times, data[times] * unit)
}

test_that("a dispersal fit does not depend on how its data are written", {
  expectInvariant(withCovariates(simulateDispersal(120, seed = 1)), function(data, formula, newdata, unit, ...) {
    fit <- fitDispersal(inUnit(data, unit), 1.75 * unit, covariates = formula, shape = "simple", seed = 1, ...)
    rbind(lifeExpectancy(fit, newdata = newdata)[c("mean", "sd")], lifeExpectancy(fit)[c("mean", "sd")]) / unit
  })
})

test_that("competing risks do not depend on how their data are written", {
  expectInvariant(withCovariates(trackedAnimals(80)[1:3]), function(data, formula, newdata, unit, ...) {
    fit <- fitCompetingRisks(inUnit(data, unit), list(shot = formula, other = ~ 1), seed = 1, ...)
    with(cumulativeIncidence(fit, 3 * unit, newdata), data.frame(mean, sd = (upper - lower) / 4))
  })
})

test_that("a spatial fit does not depend on how its data are written", {
  captures <- simulateSpatialCJS(released = 20, occasions = c(1, 2, 3, 5), sigma = 1, seed = 1)
  expectInvariant(withCovariates(captures, captures$id), function(data, formula, newdata, unit, warmup = 200, ...) {
    fit <- fitSpatialCJS(inUnit(data, unit), square(), survival = formula, movement = formula,
                         occasions = c(1, 2, 3, 5) * unit, warmup = warmup, seed = 1, ...)
    with(rbind(predict(fit, newdata = newdata)[c("lower", "upper")]^unit,
               log(predict(fit, "movement", newdata)[c("lower", "upper")] * sqrt(unit))),
         data.frame(middle = (lower + upper) / 2, spread = (upper - lower) / 3))
  }, within = 0.2)
})

test_that("spatial survival is the same in years, days and centuries", {
  captures <- simulateSpatialCJS(released = 40, seed = 1)
  yearly <- vapply(c(1, 365, 0.01), function(unit) {
    fit <- fitSpatialCJS(inUnit(captures, unit), square(), occasions = 1:7 * unit, seed = 1)
    mean(as.matrix(fit)[, "survival"]^unit)
  }, 1)
  expect_lt(diff(range(yearly)), 0.004)
})

for (method in c("ml", "bayes")) {
  test_that(paste("a cause-specific fit does not depend on how its data are written:", method), {
    birds <- withCovariates(simulateCauseSpecific(30, 5, list(all = 0.4), recovery = NULL, seed = 1))
    expectInvariant(birds, function(data, formula, newdata, unit, ...) {
      fit <- cjsFit(data, formula, method = method, seed = 1, ...)
      expect_s3_class(plot(fit), "ggplot")
      predict(fit, "survival", newdata)[c("estimate", "se")]
    }, within = if (method == "ml") 1e-3 else 0.15)
  })
}
