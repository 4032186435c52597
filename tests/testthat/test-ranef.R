# Terms such as (1 | pride), in every model.

prideAnimals <- once(function() {
  simulateDispersal(1500, 0.3, 0.4, minDispersalAge = Inf, model = "EX", shape = "simple", unsexed = 0,
                    studyLength = 12,
                    beta = c(mass = 0.3), seed = 1,
                    effects = list(pride = c(levels = 40, sd = 0.7), site = c(levels = 15, sd = 0.3)))
})

prideFit <- once(function() constantFit(prideAnimals(), covariates = ~ mass + (1 | pride) + (1 | site)))

test_that("with a constant hazard, crossed effects agree with glmer()", {
  skip_if_not_installed("lme4")
  peer <- lme4::glmer(fate != "alive" ~ sex + mass + (1 | pride) + (1 | site) + offset(log(lastAge - firstAge)),
                      prideAnimals(), poisson)
  slope <- coef(summary(peer))["mass", ]
  ours <- coef(prideFit())
  expectNear(ours["beta[mass]", "mean"], slope[[1]], 0.25 * slope[[2]])
  expectNear(ours["beta[mass]", "sd"] / slope[[2]], 1, 0.1)
  expectNear(ours["sd[pride]", "mean"], sqrt(lme4::VarCorr(peer)$pride[1]), 0.6 * ours["sd[pride]", "sd"])
  effects <- subset(ranef(prideFit()), term == "pride")
  expectNear(effects$mean, ranef(peer)$pride[effects$level, 1], 0.35 * effects$sd)
  expect_identical(lme4::ranef(prideFit()), ranef(prideFit()))
})

test_that("summaries leave the effects out, and curves are for an effect of 0 or a named level", {
  fit <- prideFit()
  draws <- as.matrix(fit)
  expect_false(any(startsWith(summary(fit)$parameter, "effect")))
  expect_match(covariateCaption(fit), "random effect of 0 for pride and site")
  hazards <- predict(fit, ages = 1, newdata = data.frame(sex = "f", mass = mean(prideAnimals()$mass), pride = c(NA, 7)))
  expectNear(hazards$mean, colMeans(draws[, "b0[f]"] * exp(cbind(0, draws[, "effect[pride,7]"]))), 1e-9)
  expectRefusal(predict(fit, newdata = data.frame(mass = 0, pride = 99)), "`pride` is \"99\".*NA for an effect of 0")
  expectPasses(fit)
  expectDraws(plot(fit, type = "trace"))
})

test_that("a large sd and one of 0 both converge beside dispersal", {
  for (sd in c(0, 0.7)) {
    animals <- simulateDispersal(500, c(-2.5, 0.2), c(-2, 0.2), shape = "simple", found = 0.2, unsexed = 0,
                                 effects = list(pride = c(levels = 20, sd = sd)), seed = 1)
    run <- told(fitDispersal(animals, 1.75, shape = "simple", covariates = ~ (1 | pride), seed = 1))
    expect_false(grepl("R-hat|effective|divergent", run$warned))
    expectRecovery(run$value, animals, "sd[pride]")
  }
})

test_that("yearly effects on the dippers' recapture are those of JAGS", {
  # From validation/dippers.R.
  peer <- read.csv(test_path("reference", "dippers-yearly-recapture.csv"))
  dippers <- silently(readEncounters(sharedFile("data", "mark", "dipper.inp"), groups = 2))
  priors <- dispersalPriors(b0 = priorNormal(0, 1), recapture = priorBeta(1, 1))
  expectMatchesReference(coef(constantFit(dippers, recapture = ~ (1 | time), draws = 2000, priors = priors)), peer)
})

yearlyCaptures <- once(function() {
  simulateSpatialCJS(released = 60, occasions = 14, sigma = 0.01, recapture = 0.5, yearly = c(recapture = 0.8),
                     seed = 1)
})

test_that("the capture models recover yearly effects, and agree with each other", {
  captures <- yearlyCaptures()
  truth <- attr(captures, "truth")$parameters
  spatial <- silently(fitSpatialCJS(captures, kernel = "none", recapture = ~ (1 | time), seed = 1))
  histories <- data.frame(ch = joined(table(captures$id, captures$occasion) > 0))
  causes <- cjsFit(histories, recapture = ~ (1 | time), method = "bayes", seed = 1)
  effects <- lapply(list(spatial, causes), ranef)
  expectNear(effects[[1]]$mean, effects[[2]]$mean, 0.25 * effects[[1]]$sd)
  expectNear(effects[[1]]$mean, truth[startsWith(names(truth), "effect")], 3.5 * effects[[1]]$sd)
  for (fit in list(spatial, causes)) {
    expect_output(print(fit), "sd\\[time\\]")
    expectPasses(fit)
    expectDraws(plot(fit))
  }
  expect_true(all(is.finite(log_lik(causes))))
  expectRefusal(fitCauseSpecific(histories, list(all = ~ (1 | time)), recovery = NULL), "method = \"bayes\"")
})

test_that("the spatial model takes a random term beside movement", {
  captures <- simulateSpatialCJS(released = 40, occasions = 9, sigma = 1.5, yearly = c(survival = 0.7), seed = 1)
  fit <- silently(fitSpatialCJS(captures, square(), survival = ~ (1 | time), chains = 2, seed = 1))
  expectRecovery(fit, captures, c("sigmaX", "sd[time]"))
})

test_that("competing risks take a random term", {
  animals <- transform(trackedAnimals(), herd = cut(mass, 12, labels = FALSE))
  fit <- silently(fitCompetingRisks(animals, list(shot = ~ (1 | herd), other = ~ 1), model = "EX", seed = 1))
  effects <- ranef(fit)
  expect_gt(cor(as.numeric(effects$level), effects$mean), 0.7)
  expectDraws(plot(fit))
})

test_that("terms that cannot be fitted are refused with the remedy", {
  refused <- function(covariates, pattern, data = prideAnimals()) {
    expectRefusal(fitDispersal(data, Inf, covariates = covariates), pattern)
  }
  refused(~ (mass | pride), "\\(mass \\| pride\\) is a random slope.*Write \\(1 \\| pride\\)")
  refused(~ mass * (1 | pride), "part of an interaction")
  refused(~ (1 | pride), "`pride`.*missing|missing.*`pride`", transform(prideAnimals(), pride = replace(pride, 3, NA)))
  refused(~ (1 | pride), "has 1 level", transform(prideAnimals(), pride = 1))
  expectRefusal(ranef(smallFit()), "no random effects")
})
