test_that("sexes that do not overlap in mass each have their own, unless `newdata` gives one", {
  withr::local_seed(1)
  own <- rnorm(2000)
  animals <- deadAt(rexp(2000, 0.2 * exp(-0.4 * own)), sex = bothSexes(2000), mass = 10 + own + c(0, 6))
  fit <- fieldFit(animals, model = "EX", covariates = ~ mass)
  lives <- told(lifeExpectancy(fit))
  expectNear(lives$value$mean, 5, 0.4)
  expect_match(lives$noted, "hardly overlap in mass")
  expectNear(predict(fit, ages = 1, newdata = data.frame(sex = "m"))$mean, 0.2, 0.02)
  expectNear(expect_silent(lifeExpectancy(fit, newdata = data.frame(mass = 13)))$mean / 5, exp(c(1.2, -1.2)),
             c(0.6, 0.06))

  animals$mass <- 10 + own + c(0, 1)
  alike <- fieldFit(animals, model = "EX", covariates = ~ mass + I((mass - 10.5)^2))
  expect_equal(expect_silent(lifeExpectancy(alike))$mean,
               lifeExpectancy(alike, newdata = data.frame(mass = mean(animals$mass)))$mean)
})

test_that("curves are drawn from birth, and follow a steep fall among infants", {
  withr::local_seed(1)
  animals <- deadAt(pmin(ifelse(runif(1500) < 0.15, rexp(1500, 20), Inf), rweibull(1500, 2.5, 20)))
  drawn <- plot(fieldFit(animals, shape = "bathtub", model = "WE"))$data
  survival <- drawn[drawn$panel == "Survival", ]
  expectNear(approx(survival$x, survival$mean, c(0, 0.05, 0.1))$y, 1 - ecdf(animals$lastAge)(c(0, 0.05, 0.1)), 0.015)
  falling <- plot(fieldFit(deadAt(rweibull(300, 0.6, 3)), model = "WE"))
  expect_lt(max(falling$data$upper), 2)
  expect_identical(min(falling$data$x[falling$data$panel == "Survival"]), 0)
})

test_that("a group column may have the name of a result's column", {
  withr::local_seed(1)
  for (name in c("lx", "exUpper")) {
    animals <- deadAt(rexp(200, 0.3), site = c("u", "v"))
    fit <- fieldFit(setNames(animals, sub("site", name, names(animals))), model = "EX", by = name, draws = 60)
    for (type in c("demorates", "gof", "fancy")) expect_s3_class(plot(fit, type), "ggplot")
    expect_identical(levels(plot(fit)$data$group), c("u", "v"))
    expect_identical(unique(contrast(fit, name)$level), "v")
  }
})

test_that("BaSTA's parameters give the fitted hazard where the covariates are 0, in every family", {
  withr::local_seed(1)
  mass <- rnorm(600, 3)
  animals <- deadAt(ageAtHazard(rexp(600) / exp(0.3 * (mass - 3))), mass)
  hazards <- expression(
    EX = b0, GO = exp(b0 + 2 * b1), WE = b0 * b1^b0 * 2^(b0 - 1),
    LO = exp(b0 + 2 * b1) / (1 + b2 * exp(b0) / b1 * expm1(2 * b1))
  )
  for (model in names(hazards)) {
    fit <- fieldFit(animals, shape = "bathtub", model = model, covariates = ~ mass, draws = 60)
    draws <- modifyList(list(c = 0), as.data.frame(asBasta(fit)$params))
    hazard <- (eval(hazards[[model]], draws) + with(draws, exp(a0 - 2 * a1) + c)) * exp(draws$gamma.mass)
    expectNear(mean(hazard), predict(fit, ages = 2, newdata = data.frame(mass = 1))$mean, 1e-9)
  }
})

test_that("asBasta() says what it drops, and gives BaSTA no cause to speak of convergence", {
  withr::local_seed(1)
  animals <- deadAt(ageAtHazard(rexp(300)), x = rnorm(300))
  expect_warning(asBasta(fieldFit(animals, covariates = list(b0 = ~ x, b1 = ~ x))),
                 "`beta\\[b0,x\\]` and `beta\\[b1,x\\]`, so asBasta\\(\\) drops them")
  fit <- silently(fitDispersal(animals, Inf, shape = "simple", draws = 500, seed = 1))
  converted <- expect_silent(asBasta(fit))
  best <- optim(c(-3, 0.1), function(b) {
    -2 * sum(b[1] + b[2] * animals$lastAge - gompertzOf(b[1], b[2])(animals$lastAge))
  })
  expectNear(converted$DIC[["DIC"]], best$value + 2 * 2, 1)
  skip_if_not_installed("BaSTA")
  expect_false(any(grepl("lack of convergence|not reached", capture.output(summary(converted)))))
})
