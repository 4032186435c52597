covariateFit <- once(function() {
  lions <- simulateDispersal(120, beta = c(mass = 0.6, rank = -0.3), effects = list(pride = c(levels = 5, sd = 0.4)),
                             unsexed = 0, seed = 1)
  fit <- suppressWarnings(fitDispersal(lions, 1.75, covariates = ~ mass + rank + (1 | pride), chains = 1, draws = 20,
                                       warmup = 80, seed = 1))
  list(fit = fit, lions = lions)
})

silerDraws <- function(fit, sex) fit$draws[, sprintf("%s[%s]", c("a0", "a1", "c", "b0", "b1"), sex)]

# Draws by animals.
logRisks <- function(fit, animals, all) {
  x <- sweep(as.matrix(animals[c("mass", "rank")]), 2, colMeans(all[c("mass", "rank")]))
  tcrossprod(fit$draws[, c("beta[mass]", "beta[rank]")], x) + fit$draws[, sprintf("effect[pride,%s]", animals$pride)]
}

meansOfDraws <- function(table) colMeans(matrix(table$value, max(table$.draw)))

test_that("draws are those of the Siler formula", {
  fit <- covariateFit()$fit
  survival <- predict(fit, "survival", c(1, 6), draws = TRUE)
  expect_named(survival, c("sex", "age", ".draw", "value"))
  expectNear(survival$value[survival$sex == "m" & survival$age == 6], apply(silerDraws(fit, "m"), 1, silerSurvival, 6),
             1e-10)
  lives <- lifeExpectancy(fit, draws = TRUE)
  expectNear(lives$value[lives$sex == "f"],
             apply(silerDraws(fit, "f"), 1, function(theta) area(function(t) silerSurvival(theta, t), 0, 400)), 1e-7)
})

test_that("the mean of the draws is the summary's", {
  fit <- covariateFit()$fit
  verbs <- list(function(...) predict(fit, "components", 1:3, ...), function(...) predict(fit, "dispersal", 2:4, ...),
                function(...) lifespanMeasures(fit, c(0, 2), ...), function(...) contrast(fit, "mass", 1:2, ...))
  for (verb in verbs) {
    draws <- verb(draws = TRUE)
    keys <- setdiff(names(draws), c(".draw", "value"))
    expectNear(meansOfDraws(draws), verb()$mean, 1e-10)
    expect_equal(draws[draws$.draw == 1, keys], as.data.frame(verb())[keys], ignore_attr = TRUE)
  }
  table <- lifeTable(fit, 5, draws = TRUE)
  expect_named(table, c("sex", "age", ".draw", "lx", "px", "qx", "ex"))
  expectNear(vapply(table[4:7], function(x) colMeans(matrix(x, 20)), table$lx[table$.draw == 1]),
             as.matrix(lifeTable(fit, 5)[names(table)[4:7]]), 1e-10)
  expectRefusal(predict(fit, draws = "yes"), "`draws`")
  expectRefusal(lifeTable(fit, average = NA), "`average`")
})

test_that("an average is the plain mean over a sex's own animals", {
  fit <- covariateFit()$fit
  lions <- covariateFit()$lions
  males <- lions[lions$sex == "m", ]
  meanSurvival <- function(animals, age) {
    rowMeans(apply(silerDraws(fit, "m"), 1, silerSurvival, age)^exp(logRisks(fit, animals, lions)))
  }
  averaged <- function(...) predict(fit, "survival", 9, ..., draws = TRUE, average = TRUE)$value
  expectNear(averaged()[21:40], meanSurvival(males, 9), 1e-7)
  expectNear(averaged(data.frame(sex = "m", mass = 1.5)), meanSurvival(replace(males, "mass", 1.5), 9), 1e-7)
  expectNear(averaged(data.frame(sex = "m", pride = 2)), meanSurvival(replace(males, "pride", 2), 9), 1e-7)
  theta <- silerDraws(fit, "m")[1, ]
  byHand <- vapply(exp(logRisks(fit, males, lions)[1, ]), function(risk) {
    area(function(t) silerSurvival(theta, t)^risk, 0, 400)
  }, 1)
  expectNear(lifeExpectancy(fit, draws = TRUE, average = TRUE)$value[21], mean(byHand), 1e-6)
  ratios <- contrast(fit, "mass", 2, average = TRUE)
  expectNear(ratios$mean[ratios$measure == "hazard" & ratios$type == "ratio"],
             mean(exp(fit$draws[, "beta[mass]"])), 1e-7)
})

test_that("an average over any parts is the mean of each animal's own curve", {
  lions <- simulateDispersal(250, beta = list(hazard = c(mass = 0.3), b1 = c(rank = 0.2)), unsexed = 0, seed = 2)
  for (formulas in list(list(hazard = ~ mass, dispersal = ~ rank), list(b1 = ~ rank))) {
    fit <- suppressWarnings(quietly(fitDispersal(lions, 1.75, covariates = formulas, outsideRisk = 2, chains = 1,
                                                 draws = 4, warmup = 60, seed = 1)))
    each <- predict(fit, "survival", c(3, 9), lions[lions$sex == "m", c("sex", "mass", "rank")])
    expectNear(predict(fit, "survival", c(3, 9), average = TRUE)$mean[3:4], tapply(each$mean, each$age, mean), 1e-7)
  }
})

test_that("competing risks give draws and averages", {
  withr::local_seed(1)
  x <- rnorm(80)
  ages <- cbind(rexp(80, 0.2 * exp(0.5 * x)), rexp(80, 0.1), 5)
  tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)], x)
  fit <- suppressWarnings(quietly(fitCompetingRisks(tracked, list(shot = ~ x, other = ~ 1), model = "EX", chains = 1,
                                                    draws = 20, warmup = 60, seed = 1)))
  expectNear(meansOfDraws(cumulativeIncidence(fit, 1:2, draws = TRUE)), cumulativeIncidence(fit, 1:2)$mean, 1e-12)
  rates <- predict(fit, "mortality", 1, tracked["x"], draws = TRUE)
  shot <- rates$value[rates$cause == "shot"]
  total <- shot + rates$value[rates$cause == "other"]
  averaged <- cumulativeIncidence(fit, 3, average = TRUE)
  expectNear(averaged$mean[averaged$cause == "shot"], mean(shot / total * -expm1(-3 * total)), 1e-7)
})

test_that("capture fits give draws and averages", {
  histories <- simulateCauseSpecific(seed = 1)
  histories$mass <- rep_len(c(-1, 0, 0, 2), nrow(histories))
  fit <- quietly(fitCauseSpecific(histories, list(human = ~ mass, natural = ~ 1)))
  summary <- predict(fit, "survival")
  draws <- predict(fit, "survival", draws = TRUE)
  expectNear(meansOfDraws(draws), summary$estimate, 0.1 * summary$se)
  expectNear(tapply(draws$value, draws$mass, sd) / summary$se, 1, 0.06)
  counts <- histories[["freq"]] %||% rep(1, nrow(histories))
  each <- predict(fit, "survival", histories["mass"])$estimate
  expectNear(predict(fit, "survival", average = TRUE)$estimate, weighted.mean(each, counts), 1e-3)

  square <- studyArea(c(0, 15), c(0, 15))
  captures <- simulateSpatialCJS(square, released = 15, seed = 1)
  captures$mass <- match(captures$id, unique(captures$id)) %% 3
  fit <- suppressWarnings(quietly(fitSpatialCJS(captures, square, "none", survival = ~ mass, chains = 1, draws = 20,
                                                warmup = 60, seed = 1)))
  expectNear(meansOfDraws(predict(fit, draws = TRUE)), predict(fit)$mean, 1e-12)
  marked <- captures[!duplicated(captures$id) & captures$occasion < max(captures$occasion), ]
  expectNear(predict(fit, average = TRUE)$mean, mean(predict(fit, newdata = marked["mass"])$mean), 1e-12)
})

test_that("the chance of recapture has draws and an average", {
  seen <- simulateSightings(150, unsexed = 0, seed = 1)
  seen$size <- rep_len(c(-1, 0, 3), nrow(seen))
  fit <- suppressWarnings(quietly(fitDispersal(seen, Inf, shape = "simple", recapture = ~ sex + size, chains = 1,
                                               draws = 10, warmup = 40, seed = 1)))
  expectNear(meansOfDraws(predict(fit, "recapture", draws = TRUE)), predict(fit, "recapture")$mean, 1e-12)
  each <- predict(fit, "recapture", newdata = as.data.frame(seen)[seen$id %in% fit$records$id, c("sex", "size")])
  averaged <- predict(fit, "recapture", average = TRUE)
  expectNear(averaged$mean, as.vector(tapply(each$mean, each[c("time", "sex")], mean)), 1e-12)
})

test_that("an averaged life table follows the animals that are still alive", {
  lives <- withr::with_seed(1, exponentialLives(rep(c(0.1, 0.6), 200), frail = rep(0:1, 200)))
  fit <- atParameters(constantFit(lives, covariates = ~ frail, draws = 20), c("b0[all]" = 0.3, "beta[frail]" = 2))
  rates <- 0.3 * exp(c(-1, 1))
  table <- lifeTable(fit, 5, average = TRUE)
  expectNear(table$lx[-1], head(table$lx * table$px, -1), 1e-9)
  expectNear(c(table$ex[2], lifeExpectancy(fit, 5, average = TRUE)$mean),
             weighted.mean(1 / rates, exp(-5 * rates)), 1e-5)
})
