relaxedValues <- c(knownParameters, "stayers[m]" = 0.3, "arrivalShape[m]" = 4, "arrivalRate[m]" = 1.1,
                   "outsideRisk[m]" = 1.5)

fitRelaxed <- function(records = referenceRecords()[1:6], ..., startAge = 0.5, values = relaxedValues) {
  fit <- silently(fitDispersal(records, 1.5, startAge = startAge, probFemale = 0.52, ..., chains = 1, draws = 4,
                               priors = dispersalPriors(timeScale = 12), warmup = 0, seed = 1))
  atParameters(fit, values)
}

test_that("each relaxed assumption gives the reference log likelihood", {
  reference <- utils::read.csv(sharedFile("reference", "log-lik-assumptions.csv"))
  pointwise <- function(...) log_lik(fitRelaxed(reference[1:6], ...))[1, ]
  expectNear(pointwise(stayers = TRUE), reference$stayers, 1e-8)
  expectNear(pointwise(arrivals = "own"), reference$own, 1e-8)
  expectNear(pointwise(outsideRisk = 1.5), reference$outside, 1e-8)
  expectNear(pointwise(outsideRisk = priorLogNormal(0, 1)), reference$outside, 1e-8)
  expectNear(pointwise(stayers = TRUE, arrivals = "own", outsideRisk = 1.5, expert = "evidence", secondary = "all"),
             reference$all.evidence.all, 1e-8)
})

test_that("a late start conditions leavings and arrivals on it", {
  males <- data.frame(sex = "m", firstAge = c(0, 4), lastAge = c(5, 7), fate = "missing", immigrant = c(FALSE, TRUE))
  fit <- fitRelaxed(males, startAge = 3, stayers = TRUE, arrivals = "own", outsideRisk = 1.5)
  home <- function(age) 0.3 + 0.7 * pgamma(age - 1.5, 3, 0.8, lower.tail = FALSE)
  native <- silerSurvival(maleSiler, 2) * (0.8 * silerHazard(maleSiler, 2) * home(5) + 0.7 * dgamma(3.5, 3, 0.8)) /
    home(3)
  immigrant <- dgamma(2.5, 4, 1.1) / pgamma(1.5, 4, 1.1, lower.tail = FALSE) *
    (silerSurvival(maleSiler, 4) / silerSurvival(maleSiler, 1))^1.5 * 0.8 * 1.5 * silerHazard(maleSiler, 4)
  expectNear(log_lik(fit)[1, ], log(c(native, immigrant)), 1e-9)
})

cohortSurvival <- function(ages, risk, shape, rate, stayers, startAge) {
  atHome <- function(age) silerSurvival(maleSiler, pmax(age - startAge, 0))
  vapply(ages, function(age) {
    left <- pgamma(age - 1.5, shape, rate)
    cuts <- unique(c(0, pgamma(startAge - 1.5, shape, rate), left))
    away <- sum(vapply(seq_along(cuts)[-1], function(k) {
      stats::integrate(function(p) atHome(1.5 + pmin(qgamma(p, shape, rate), age - 1.5))^(1 - risk), cuts[k - 1],
                       cuts[k],
                       rel.tol = 1e-9, stop.on.error = FALSE)$value
    }, 1))
    atHome(age) * (1 - (1 - stayers) * left) + (1 - stayers) * away * atHome(age)^risk
  }, 1)
}

test_that("cohort curves and lifespans match the integral over ages at leaving", {
  cases <- data.frame(risk = c(1.5, 0.5, 3, 2), shape = c(3, 0.4, 60, 3), rate = c(0.8, 0.5, 20, 0.8),
                      stayers = c(0.3, 0.1, 0.001, 0.3), startAge = c(0.5, 0, 0.5, 3))
  for (case in split(cases, seq_len(nrow(cases)))) {
    values <- replace(relaxedValues, c("natalShape[m]", "natalRate[m]", "stayers[m]"), unlist(case[2:4]))
    fit <- fitRelaxed(stayers = TRUE, outsideRisk = case$risk, startAge = case$startAge, values = values)
    truth <- function(ages) do.call(cohortSurvival, c(list(ages), case))
    male <- data.frame(sex = "m")
    ages <- c(9, 3.2, 4.5)
    expectNear(predict(fit, "survival", ages, male)$mean / truth(ages), 1, 1e-6)
    density <- (truth(ages - 1e-3) - truth(ages + 1e-3)) / 2e-3
    expectNear(predict(fit, "density", ages, male)$mean / density, 1, 1e-4)
    expectNear(predict(fit, "mortality", ages, male)$mean * truth(ages) / density, 1, 1e-4)
    parts <- predict(fit, "components", 4.5, male)
    expectNear(sum(parts$mean), density[3] / truth(4.5), 1e-4)

    over <- function(f) stats::integrate(function(age) f(truth(age) / truth(4)), 4, 30, rel.tol = 1e-7)$value
    expectancy <- over(identity)
    expectNear(lifespanMeasures(fit, 4, male)$mean[-3],
               c(expectancy, over(function(s) -s * log(s)) / expectancy, 1 - over(function(s) s^2) / expectancy), 1e-5)
    table <- lifeTable(fit, 2, male)
    expectNear(table$px[1:3], truth(table$age[2:4]) / truth(table$age[1:3]), 1e-6)
    expectNear(table$ex[1:3], lifeExpectancy(fit, table$age[1:3], male)$mean, 1e-6)
    expect_true(truth(max(table$age)) > 0.009 && truth(max(table$age) + 2) < 0.011)
  }
})

test_that("`where` gives the hazard at home and away, and leaves the staying sex alone", {
  fit <- fitRelaxed(outsideRisk = 1.5)
  home <- c(silerHazard(femaleSiler, 3.5), silerHazard(maleSiler, 3.5))
  expectNear(predict(fit, ages = 4, where = "home")$mean, home, 1e-10)
  expectNear(predict(fit, ages = 4, where = "away")$mean, c(1, 1.5) * home, 1e-10)
  expectNear(lifeExpectancy(fit, where = "away")$mean[2], area(function(t) silerSurvival(maleSiler, t)^1.5, 0, 60),
             1e-6)
  expect_true(all(is.finite(predict(fit, ages = c(60, 300))$mean)))
})

test_that("dispersal is predicted as leavings beside arrivals, and presence counts the stayers", {
  fit <- fitRelaxed(stayers = TRUE, arrivals = "own")
  moves <- predict(fit, "dispersal", ages = 4)
  expect_identical(moves$move, c("leaving", "arrival"))
  expectNear(moves$mean, c(0.7 * dgamma(2.5, 3, 0.8), dgamma(2.5, 4, 1.1)), 1e-10)
  expectNear(predict(fit, "presence", 6, data.frame(sex = "m"))$mean,
             silerSurvival(maleSiler, 5.5) * (1 - 0.7 * pgamma(4.5, 3, 0.8)), 1e-10)
})

relaxedStudy <- once(function() {
  simulateDispersal(6000, found = 0.3, confirmed = 0.2, stayers = 0.35, arrivals = c(3, 0.8), outsideRisk = 1.5,
                    beta = c(mass = 0.3), seed = 1)
})

test_that("all three are recovered together, and every method shows them", {
  fit <- quietly(fitDispersal(relaxedStudy(), 1.75, covariates = ~ mass, stayers = TRUE, arrivals = "own", draws = 400,
                              outsideRisk = priorLogNormal(0, 0.5), seed = 1))
  expectRecovery(fit, relaxedStudy(), c("stayers[m]", "arrivalShape[m]", "arrivalRate[m]", "outsideRisk[m]"))
  expectancy <- lifeExpectancy(fit, newdata = data.frame(mass = 0))
  expectNear(expectancy$mean, attr(relaxedStudy(), "truth")$lifeExpectancy, 3.5 * expectancy$sd)
  expect_output(print(fit), "Relaxed: a share never leaves")
  for (type in c("demorates", "dispersal", "fancy", "fates")) expectDraws(plot(fit, type))
  expect_match(paste(modelMethods(fit)$text, collapse = " "), "never disperse.*of their own.*estimated factor")
})

test_that("the simulator's true life expectancy is that of its own cohort", {
  defaults <- lapply(formals(simulateDispersal), eval)
  design <- lifeDesign(utils::modifyList(defaults, list(probFemale = 0, stayers = 0.3, outsideRisk = 2)))
  lives <- withr::with_seed(1, births(2e5, design))$dies
  truth <- attr(simulateDispersal(10, stayers = 0.3, outsideRisk = 2, seed = 1), "truth")$lifeExpectancy[["m"]]
  expectNear(mean(lives), truth, 3.5 * sd(lives) / sqrt(length(lives)))
})

test_that("combinations that have no meaning are refused by name", {
  expectRefusal(fitDispersal(simulatedLions, 1.75, likelihood = "published", stayers = TRUE), "no `stayers`")
  expectRefusal(fitDispersal(simulatedLions, Inf, arrivals = "own"), "`arrivals`")
  expectRefusal(fitDispersal(simulatedLions, 1.75, outsideRisk = 0), "`outsideRisk`")
  expectRefusal(dispersalPriors(outsideRisk = priorLogNormal(0, 1)), "fitDispersal")
})
