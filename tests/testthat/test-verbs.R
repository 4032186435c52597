# For loo() they must be whole chains.
withFewDraws <- function(fit) {
  if (!"draws" %in% names(fit)) return(fit)
  fit$sampler[c("chains", "draws")] <- list(1L, 50L)
  withDraws(fit, 1:50)
}

expectAnswer <- function(verb, name, fit, kind) {
  result <- tryCatch(silently(verb$run(fit)), error = identity)
  label <- paste(name, "of", kind, if (inherits(result, "error")) conditionMessage(result))
  isRefused <- kind %in% verb$refused
  testthat::expect_true(inherits(result, if (isRefused) "deadOrGoneError" else verb$class) && length(result) > 0,
                        label = label)
  if (isRefused) testthat::expect_match(label, verb$reason)
}

test_that("every verb gives its result or its reason on every kind of fit, as ?verbs says", {
  for (package in c("loo", "bayesplot")) skip_if_not_installed(package)
  fits <- list(lives = weighedFit(), causes = pedigreeFit(), sightings = briefSightingsFit(), risks = risksFit(),
               spatial = smallSpatialFit(), ordinary = ordinaryFit(), ml = deerFit(), bayes = bayesianDeerFit(),
               fertility = pedigreeFertilityFit())
  fits <- lapply(fits, withFewDraws)
  unseen <- c("sightings", "spatial", "ordinary", "ml", "bayes")
  ageless <- c("spatial", "ordinary", "fertility")
  verb <- function(run, class, refused = character(), reason = NULL) mget(c("run", "class", "refused", "reason"))
  verbs <- list(
    update = verb(function(fit) update(hurried(fit)), "deadOrGoneFit"),
    tidy = verb(function(fit) tidy(fit, exponentiate = TRUE), "data.frame"),
    glance = verb(glance, "data.frame"), methodsText = verb(methodsText, "methodsText"),
    residuals = verb(residuals, "numeric", unseen, "nobody sees when"),
    fitted = verb(fitted, "numeric", unseen, "nobody sees when"),
    augment = verb(augment, "data.frame", unseen, "nobody sees when"),
    simulate = verb(simulate, "list", c("sightings", "fertility"), "cannot be simulated"),
    pp_check = verb(function(fit) bayesplot::pp_check(fit, 1), "ggplot", c("sightings", "fertility"),
                    "cannot be simul"),
    loo = verb(loo::loo, "loo", c("spatial", "ml"), "paths are sampled|no draws"),
    waic = verb(loo::waic, "waic", c("spatial", "ml"), "paths are sampled|no draws"),
    compareModels = verb(function(fit) compareModels(a = fit, b = fit), "data.frame", "spatial", "paths are sampled"),
    lifeTable = verb(lifeTable, "data.frame", ageless, "no ages|no deaths"),
    lifeExpectancy = verb(lifeExpectancy, "data.frame", ageless, "no ages|no deaths"),
    cumulativeIncidence = verb(cumulativeIncidence, "data.frame", c("lives", "sightings", ageless), "`causes`"),
    contrast = verb(function(fit) contrast(fit, if (inherits(fit, "dispersalFit")) "sex" else "mass"), "data.frame",
                    c(ageless, "ml", "bayes"), "no ages|no deaths|draws = TRUE")
  )
  for (kind in names(fits)) {
    for (name in names(verbs)) expectAnswer(verbs[[name]], name, fits[[kind]], kind)
  }
})

test_that("residuals are the survival package's where the models coincide", {
  skip_if_not_installed("survival")
  animals <- withr::with_seed(1, data.frame(mass = rnorm(300), age = rweibull(300, 1.5, 4), end = runif(300, 1, 9)))
  animals <- with(animals, data.frame(mass, lastAge = pmin(age * exp(-0.3 * mass), end),
                                      fate = ifelse(age * exp(-0.3 * mass) < end, "dead", "alive")))
  theirs <- survival::survreg(survival::Surv(lastAge, fate == "dead") ~ mass, animals)
  fit <- silently(fitDispersal(animals, Inf, model = "WE", shape = "simple", covariates = ~ mass, draws = 200,
                               seed = 1))
  hazards <- (animals$lastAge / exp(predict(theirs, type = "lp")))^(1 / theirs$scale)
  expectNear(fitted(fit), hazards, 0.01 + 0.04 * hazards)
  slope <- coef(theirs)[["mass"]]
  exact <- atParameters(fit, c("b0[all]" = 1 / theirs$scale, "beta[mass]" = -slope / theirs$scale,
                               "b1[all]" = exp(-coef(theirs)[[1]] - slope * mean(animals$mass))))
  cox <- survival::coxph(survival::Surv(lastAge, fate == "dead") ~ mass, animals)
  expectNear(residuals(exact), (animals$fate == "dead") - hazards, 1e-6)
  expect_gt(cor(residuals(fit), residuals(cox)), 0.98)
  expect_identical(augment(fit)$mass, animals$mass)
})

test_that("residuals follow late entry, spells and losses within an interval", {
  tracked <- trackedAnimals(60)
  tracked$id <- 1:60
  tracked$departWithin <- ifelse(is.na(tracked$cause), NA, 0.5)
  middle <- (tracked$firstAge + tracked$lastAge) / 2
  spells <- rbind(transform(tracked, firstAge = middle),
                  transform(tracked, lastAge = middle, cause = NA, departWithin = NA))
  fit <- silently(fitCompetingRisks(spells, model = "EX", chains = 1, draws = 10, warmup = 10, seed = 1))
  fit <- atParameters(fit, c("b0[shot]" = 0.5, "b0[other]" = 0.3))
  wait <- integrate(function(t) t * dexp(t, 0.8), 0, 0.5)$value / pexp(0.5, 0.8)
  expectNear(fitted(fit), 0.8 * (tracked$lastAge - tracked$firstAge + wait * !is.na(tracked$cause)), 1e-6)
  expect_identical(augment(fit)[c("firstAge", "lastAge", "cause")], tracked[c("firstAge", "lastAge", "cause")])
  # With leaving and unknown sexes, the expected losses still add up to those seen.
  expectNear(mean(residuals(withDraws(twoPopulationFit(), 1:40 * 100))), 0, 0.02)
})

test_that("tidy() has broom's columns, and turns only slopes into ratios", {
  ratios <- tidy(risksFit(), conf.level = 0.8, exponentiate = TRUE)
  expect_named(ratios, c("term", "estimate", "std.error", "conf.low", "conf.high"))
  draws <- as.matrix(risksFit())
  draws[, "beta[shot,mass]"] <- exp(draws[, "beta[shot,mass]"])
  expectNear(ratios$estimate, colMeans(draws), 1e-9)
  expectNear(ratios$conf.low, apply(draws, 2, quantile, 0.1), 1e-9)
  expectNear(tidy(deerFit())$std.error, sqrt(diag(vcov(deerFit()))), 1e-9)
  expect_identical(glance(deerFit())$AIC, AIC(deerFit()))
})

test_that("the ordinary model's pointwise likelihood is that of the cause-specific one", {
  fit <- ordinaryFit()
  captures <- fit$inputs$captures
  birds <- data.frame(ch = joined(unclass(table(factor(captures$id, fit$ids), captures$occasion)) > 0),
                      sex = captures$sex[match(fit$ids, captures$id)])
  best <- cjsFit(birds, ~ sex)
  rates <- c(predict(best, "survival", data.frame(sex = c("f", "m")))$estimate, predict(best, "recapture")$estimate)
  at <- atParameters(fit, setNames(rates, c("survival[f]", "survival[m]", "recapture")))
  expectNear(log_lik(at)[1, ], log_lik(best)[1, ], 1e-8)
  skip_if_not_installed("loo")
  expectRefusal(compareModels(fit, risksFit()), "different kinds")
  ranking <- compareModels(none = silently(update(risksFit(), ~ . - mass, draws = 100)), mass = risksFit())
  expect_identical(ranking$model, c("mass", "none"))
})

test_that("competing risks and cause-specific fits have life tables", {
  fit <- atParameters(withDraws(risksFit(), 1:4), c("b0[shot]" = 0.3, "b0[other]" = 0.1, "beta[shot,mass]" = log(2)))
  heavier <- data.frame(mass = mean(trackedAnimals()$mass) + 0:1)
  expectNear(lifeExpectancy(fit, newdata = heavier)$mean, 1 / c(0.4, 0.7), 1e-5)
  expectNear(lifeTable(fit)$qx, 1 - exp(-0.4), 1e-6)

  deer <- silently(lifeTable(deerFit(), draws = TRUE))
  dying <- predict(deerFit(), newdata = data.frame(Age = 0:2), draws = TRUE)
  dying <- lapply(split(dying$value, dying$cause), matrix, ncol = 3)
  expectNear(deer$lx[deer$age == 3], apply(1 - dying$total, 1, prod), 1e-9)
  incidence <- silently(cumulativeIncidence(deerFit(), 2))
  expectNear(incidence$mean[1], mean(dying$human[, 1] + (1 - dying$total[, 1]) * dying$human[, 2]), 1e-9)
  q <- predict(bayesianDeerFit(), draws = TRUE)
  expectNear(silently(lifeExpectancy(bayesianDeerFit()))$mean, mean(1 / q$value[q$cause == "total"] - 0.5), 1e-9)
})

test_that("contrast() gives differences of differences, and sets many levels against their mean", {
  fit <- withDraws(twoPopulationFit(), 1:50)
  lives <- lifeExpectancy(fit, draws = TRUE)
  gaps <- lapply(split(lives, inOrder(lives$population)),
                 function(own) own$value[own$sex == "m"] - own$value[own$sex == "f"])
  table <- contrast(fit, c("sex", "population"), ages = 3)
  expectNear(table$mean[table$type == "difference of differences" & table$measure == "lifeExpectancy"],
             mean(gaps[[2]] - gaps[[1]]), 1e-9)
  expect_identical(table$mean[1:8], contrast(fit, ages = 3)$mean)
  animals <- data.frame(sex = "f", mass = -2:2)
  table <- contrast(weighedFit(), "mass", 3, animals)
  lives <- lifeExpectancy(weighedFit(), newdata = animals)$mean
  expectNear(table$mean[table$type == "difference" & table$measure == "lifeExpectancy"], lives - mean(lives), 1e-9)
  expect_identical(nrow(contrast(weighedFit(), "mass", 3, animals, against = "each")), 40L)
  expectRefusal(contrast(fit, bye = "sex"), "Unused argument `bye`")
})

test_that("as_draws_rvars() keeps every parameter under its own name", {
  fit <- weighedFit()
  labels <- c("b0[f,A]", "b0[m,A]", "beta[mass]", "beta[b1,mass]", "beta[poly(x, 2)1]", "recapture", "recapture[2005]")
  fit$draws <- `colnames<-`(fit$draws[, 1:7], labels)
  rvars <- posterior::as_draws_rvars(fit)
  expect_identical(dim(rvars$b0), c(2L, 1L))
  expect_named(rvars$beta, c("mass", "b1,mass", "poly(x, 2)1"))
  expectNear(unlist(lapply(rvars, mean)), colMeans(fit$draws), 1e-12)
  expect_identical(posterior::nchains(rvars), 2L)
})

test_that("results print to three digits, and where nobody leaves no heading speaks of it", {
  table <- lifeExpectancy(weighedFit())
  expect_s3_class(table, "data.frame")
  expect_match(capture.output(table)[2], paste0("f +", signif(table$mean[1], 3), "0* "))
  expect_match(knitr::knit_print(table), "|:-", fixed = TRUE)
  fit <- constantFit(deadAt(qexp(ppoints(100))))
  expect_identical(checkFit(fit)$check, "natives' presence")
  expect_false(any(grepl("dispers|native", c(capture.output(fit)[1], capture.output(checkFit(fit))))))
})

test_that("other packages' verbs and ours both work, whichever is attached last", {
  packages <- Filter(function(name) nzchar(system.file(package = name)), c("emmeans", "broom", "popbio"))
  skip_if(length(packages) == 0, "none of emmeans, broom and popbio is installed")
  for (package in c("callr", "lme4", "bayesplot")) skip_if_not_installed(package)
  all <- c("DeadOrGoneR", packages, "lme4", "bayesplot")
  fit <- silently(update(hurried(weighedFit()), ~ (1 | pride),
                         data = transform(weighedAnimals(200), pride = mass %/% 1)))
  for (order in list(all, rev(all))) {
    results <- callr::r(function(order, fit) {
      for (package in order) suppressMessages(library(package, character.only = TRUE))
      line <- lm(mpg ~ factor(cyl), mtcars)
      mixed <- lmer(Reaction ~ (1 | Subject), sleepstudy)
      c(ours = nrow(contrast(fit, by = "sex", ages = 3)) == 4 && nrow(contrast(fit = fit, ages = 3)) == 4,
        tidy = "term" %in% names(tidy(fit)), ranef = "level" %in% names(ranef(fit)), lme4 = length(ranef(mixed)) == 1,
        check = inherits(pp_check(fit, ndraws = 1), "ggplot"),
        sensitivity = is.data.frame(suppressWarnings(sensitivity(fit, simple = list(shape = "simple")))),
        emmeans = !"emmeans" %in% order ||
          nrow(summary(contrast(emmeans(line, "cyl"), "pairwise", adjust = "none"))) == 3,
        broom = !"broom" %in% order || nrow(tidy(line)) == 3,
        popbio = !"popbio" %in% order || is.matrix(sensitivity(matrix(c(0, 0.5, 2, 0.8), 2), zero = TRUE)))
    }, list(order, fit))
    expect_identical(names(results)[!results], character())
  }
})

test_that("competing risks take `sex` as any other covariate", {
  animals <- transform(trackedAnimals(200), sex = c("f", "m"))
  fit <- silently(fitCompetingRisks(animals, list(shot = ~ sex, other = ~ 1), model = "EX", draws = 100, seed = 1))
  lives <- lifeExpectancy(fit, newdata = data.frame(sex = c("f", "m")))
  expect_identical(lives$sex, c("f", "m"))
  expectNear(contrast(fit, "sex")$mean[1], diff(lives$mean), 1e-9)
  expectNear(sum(cumulativeIncidence(fit, 2, data.frame(sex = "m"))$mean),
             1 - mean(exp(-2 / lifeExpectancy(fit, newdata = data.frame(sex = "m"), draws = TRUE)$value)), 1e-6)
  expect_identical(as.character(augment(fit)$sex), animals$sex)
  expect_identical(as.character(simulate(fit, seed = 1)[[1]]$sex), animals$sex)
})
