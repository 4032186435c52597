threeCauses <- once(function() {
  data <- simulateCauseSpecific(150, 7, list(shot = ~ 0.1 + 0.02 * Age, road = 0.1, other = 0.15), 0.6,
                                list(shot = 0.5, road = 0.3), seed = 1)
  data$freq[grepl("11", data$ch) & !grepl("[23]", data$ch)][1:10] <- -1
  stats::aggregate(freq ~ ch + sign(freq), data, sum)[c("ch", "freq")]
})

links <- list(
  mlogit = function(eta) exp(eta) / (1 + sum(exp(eta))),
  hazard = function(eta) exp(eta) / sum(exp(eta)) * -expm1(-sum(exp(eta))),
  loglog = function(eta) exp(-exp(-eta)), cloglog = function(eta) -expm1(-exp(eta)), logit = plogis, identity = identity
)

test_that("under every link the maximum and its curvature are those of a plain forward algorithm", {
  data <- threeCauses()
  for (link in names(links)) {
    fit <- fitCauseSpecific(data, list(shot = ~ Age, road = ~ 1, other = ~ 1), ~ I(Age > 1),
                            list(shot = ~ 1, road = ~ 1),
                            link = link,
                            fixed = list(recovery = data.frame(cause = c("shot", "road"), value = c(0.5, 0.3))))
    oracle <- function(b) {
      forwardLogLik(data$ch, data$freq, function(age) links[[link]](c(b[1] + b[2] * age, b[3], b[4])),
                    function(age) plogis(b[5] + b[6] * (age > 1)), c(0.5, 0.3, 0))
    }
    best <- unname(coef(fit))
    expectNear(as.numeric(logLik(fit)), oracle(best), 1e-8)
    # One standard error along each axis of the covariance lowers a quadratic by a half, both ways.
    axes <- t(chol(vcov(fit))) / 100
    drops <- apply(cbind(axes, -axes), 2, function(step) oracle(best) - oracle(best + step)) * 1e4
    expectNear(drops, 0.5, 0.02)
  }
})

test_that("pooling the causes hides senescence, and the comparison says so", {
  pooled <- poolCauses(deerFit())
  expect_lt(coef(pooled)[["all:Age"]], 0.8 * coef(deerFit())[["natural:Age"]])
  table <- compareModels(pooled = pooled, byCause = deerFit())
  expect_identical(table$model, c("byCause", "pooled"))
  expect_equal(table$weight[2] / table$weight[1], exp(-table$delta[2] / 2))
  expectRefusal(compareModels(deerFit(), fitCauseSpecific(simulateCauseSpecific(seed = 2), deerCauses())), "same data")
})

test_that("cHat scales the variances and gives QAICc", {
  fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), deerCauses(), cHat = 2)
  expect_equal(vcov(fit), 2 * vcov(deerFit()))
  expect_equal(compareModels(fit)$QAICc, -as.numeric(logLik(fit)) + 14 + 112 / (nobs(fit) - 8))
})

test_that("NUTS agrees with maximum likelihood where the data are rich", {
  data <- simulateCauseSpecific(400, 8, list(all = ~ plogis(-1 + 0.2 * Age)), recovery = list(all = 0.3), seed = 1)
  fit <- function(...) fitCauseSpecific(data, list(all = ~ Age), recovery = list(all = ~ 1), ...)
  ml <- summary(fit())
  bayes <- fit(method = "bayes", seed = 1)
  expectNear(coef(bayes), ml$estimate, 0.15 * ml$se)
  expectNear(summary(bayes)$sd / ml$se, 1, 0.1)
  expectNear(predict(bayes)$upper, predict(fit())$upper, 0.01)
  b <- as.matrix(bayes)[1, ]
  expect_equal(sum(log_lik(bayes)[1, ]), forwardLogLik(data$ch, data$freq, function(age) plogis(b[1] + b[2] * age),
                                                       function(age) plogis(b[3]), plogis(b[4])))
  expectDraws(plot(bayes, "traces"))
})

test_that("covariates, joined designs, initial ages and cohorts reach the formulas", {
  snow <- c(0, 1, 0, 2, 1, 0, 2)
  birds <- function(shift, seed) {
    simulateCauseSpecific(400, 8, list(all = ~ plogis(-2 + 0.2 * (Age + shift) + 0.5 * snow[Time + 1] - 0.1 * shift)),
                          recovery = NULL, seed = seed)
  }
  data <- rbind(cbind(birds(0, 1), initialAge = 0, size = 0), cbind(birds(3, 2), initialAge = 3, size = 3))
  fit <- fitCauseSpecific(data, list(all = ~ Age + snow + size + Cohort), recovery = NULL, firstOccasion = 1990,
                          design = data.frame(time = 1990:1996, snow))
  expectNear(coef(fit), c(-2, 0.2, 0.5, -0.1, 0, 0), 3.5 * summary(fit)$se)
  predicted <- predict(fit, "survival", data.frame(Age = 1, time = 1993, size = 0, Cohort = 0))
  expect_equal(predicted$estimate, plogis(-sum(coef(fit)[1:3] * c(1, 1, 2))))
  expectDraws(plot(fit))
  expectRefusal(fitCauseSpecific(data, list(all = ~ snow), recovery = NULL,
                                 design = data.frame(time = 1:3, snow = 1:3)),
                "`design` has no `snow` for time 4")
})

test_that("a scan finds the onset of senescence", {
  expect_equal(onset(12:15, 14), c(0, 0, 1, 2))
  mortality <- list(human = 0.1, natural = ~ plogis(-3 + 0.6 * onset(Age, 6)))
  fit <- fitCauseSpecific(simulateCauseSpecific(600, 14, mortality, seed = 1), fixed = list(recovery = 0.4))
  table <- scanOnset(fit, c(2, 6, 9))
  expect_equal(nrow(table), 11)
  expect_equal(table$onset[1], 6)
  expect_identical(table$form[10], "none")
})

test_that("confounded and boundary coefficients are named, and get no interval", {
  birds <- simulateCauseSpecific(150, 5, list(all = 0.4), recovery = NULL, seed = 1)
  expect_warning(fit <- fitCauseSpecific(birds, list(all = ~ time), ~ time, NULL), "cannot be told apart")
  expect_identical(with(identifiability(fit), parameter[status != "identified"]), c("all:time4", "recapture:time5"))
  expect_equal(attr(logLik(fit), "df"), 7)
  expect_identical(is.na(predict(fit, "survival")$lower), c(FALSE, FALSE, FALSE, TRUE))

  always <- simulateCauseSpecific(100, 5, list(all = 0.4), 1, NULL, seed = 1)
  expect_warning(fit <- fitCauseSpecific(always, ~ 1, recovery = NULL), "`recapture:\\(Intercept\\)`: on a boundary")
  expect_identical(is.na(summary(fit)$se), c(FALSE, TRUE))
})

test_that("faulty histories are refused by row", {
  refused <- function(ch, pattern, ...) expectRefusal(fitCauseSpecific(data.frame(ch), ...), pattern)
  refused(c("1101", "1300"), "row 2.*unknown code \"3\"")
  refused(c("1101", "1201"), "row 2.*seen after its death")
  refused(c("1101", "0200"), "does not begin with a live capture")
  refused(c("1101", "1100", "110"), "does not have 4 occasions")
  refused(c(1101, 110), "leading zeros")
  refused(c("1101", "1000"), "`fixed` makes the history in row 1",
          fixed = list(recapture = data.frame(time = 2, value = 0)))
})

test_that("letters can stand for events", {
  data <- simulateCauseSpecific(seed = 1)
  data$ch <- chartr("12", "AC", data$ch)
  expect_equal(coef(fitCauseSpecific(data, deerCauses(), events = c(human = "C"))), coef(deerFit()))
})

test_that("a cause-specific fit prints and plots", {
  expect_output(print(deerFit()), "mlogit link.*7 parameters.*natural:Age")
  for (type in c("mortality", "survival", "recapture", "recovery")) expectDraws(plot(deerFit(), type))
  expectDraws(plot(deerFit(), pooled = poolCauses(deerFit())))
  data <- cbind(simulateCauseSpecific(seed = 1), sex = c("f", "m"))
  bySex <- plot(fitCauseSpecific(data, list(human = ~ sex + I(Age > 0), natural = ~ I(Age == 0) + Age)))
  expect_equal(nrow(ggplot2::ggplot_build(bySex)$layout$layout), 2)
})
