test_that("update() gives the fit of the changed call, with the constants that its formulas need", {
  power <- 2
  animals <- weighedAnimals(200)
  fit <- briefFit(animals, covariates = ~ I(abs(mass)^power), shape = "simple")
  direct <- briefFit(animals, covariates = ~ I(abs(mass)^power) + mass, shape = "simple", startAge = 1)
  rm(power)
  expect_identical(silently(update(fit, ~ . + mass, startAge = 1))$draws, direct$draws)
  expect_false("beta[mass]" %in% colnames(silently(update(hurried(direct), covariates = NULL))$draws))
  expectRefusal(update(fit, shap = "simple"), "fitDispersal\\(\\) has no argument `shap`")
  expectRefusal(update(fit, 3), "Name each change")
})

test_that("a fit of a file is updated in a new R, after the file has gone", {
  skip_if_not_installed("callr")
  path <- tempfile(fileext = ".csv")
  utils::write.csv(weighedAnimals(200), path, row.names = FALSE)
  saveRDS(briefFit(path, shape = "simple"), saved <- tempfile())
  direct <- briefFit(path, shape = "simple", covariates = ~ mass)
  unlink(path)
  draws <- callr::r(function(saved) {
    library(DeadOrGoneR)
    as.matrix(suppressWarnings(update(readRDS(saved), covariates = ~ mass)))
  }, list(saved))
  expect_identical(draws, as.matrix(direct))
})

test_that("with no change, every model is made again from what its likelihood kept", {
  expect_identical(silently(update(withoutInputs(weighedFit())))$draws, weighedFit()$draws)
  expect_identical(silently(update(withoutInputs(ordinaryFit())))$draws, ordinaryFit()$draws)
  expect_identical(silently(update(bayesianDeerFit()))$draws, bayesianDeerFit()$draws)
  expect_identical(coef(silently(update(deerFit()))), coef(deerFit()))
  short <- silently(update(hurried(smallSpatialFit())))
  expect_identical(silently(update(withoutInputs(short)))$draws, short$draws)
  short <- silently(update(hurried(risksFit()), hazards = ~ . - mass, model = list(shot = "WE")))
  expect_identical(colnames(short$draws), c("b0[shot]", "b1[shot]", "b0[other]"))
  expect_identical(silently(update(withoutInputs(short)))$draws, short$draws)
})

test_that("saved fits of each format are updated, or say what to pass", {
  for (version in 1:4) {
    saved <- readRDS(test_path("fixtures", sprintf("fits-version-%d.rds", version)))
    for (fit in lapply(saved[c("dispersal", "spatial", "maximum", "bayes", "risks")], `[[`, "fit")) {
      again <- tryCatch(silently(update(hurried(fit), seed = 2)), deadOrGoneError = conditionMessage)
      mayLack <- inherits(fit, c("competingRisksFit", if (version == 1) "dispersalFit"))
      if (mayLack && is.character(again)) {
        expect_match(again, "Give `data` too")
      } else {
        expect_identical(tidy(again)$term, tidy(fit)$term)
        expect_identical(nobs(again), nobs(fit))
      }
    }
  }
  expectRefusal(update(withoutInputs(weighedFit()), ~ . + I(mass^2)), "`covariates` needs. Give `data` too")
})

test_that("each piece of advice runs as printed, and changes the fit", {
  stratumOf <- function(fit) list(settings = fit$settings, disperses = TRUE, records = data.frame(arrived = TRUE))
  lives <- silently(update(hurried(weighedFit()), shape = "simple", covariates = NULL))
  own <- silently(update(lives, arrivals = "own", stayers = TRUE))
  lost <- data.frame(departed = TRUE, lostWithin = 0, statedLast = numeric(9))
  deer <- silently(update(bayesianDeerFit(), method = "ml", starts = 1))
  risks <- silently(fitCompetingRisks(transform(trackedAnimals(60), cause = sub("shot", "road kill", cause)),
                                      chains = 1,
                                      draws = 10, warmup = 10, seed = 1))
  diverged <- lives
  diverged$sampler[c("divergences", "rejections")] <- list(3, 9)
  advice <- list(
    list(lives, hazardAdvice(lives$settings, lost), leavingAdvice(stratumOf(lives)), immigrantAdvice(stratumOf(lives)),
         endlessSurvival("males"), unwatchedDoubt(list(data.frame(entry = 2)), "males", lives$settings),
         convergenceProblems(diverged)),
    list(own, arrivalAdvice(stratumOf(own), c(1.9, 2, 2.1)), leavingAdvice(stratumOf(own))),
    list(hurried(briefSightingsFit()), recaptureAdvice(briefSightingsFit()$survey)),
    list(risks, tryingAdvice(otherHazardsOfCause(causeFits(risks)[["road kill"]], "road kill"))),
    list(deer, encounterAdvice(deer)[["m-array"]](2), encounterAdvice(deer)$transients),
    list(hurried(ordinaryFit()), spatialAdvice(ordinaryFit())[["m-array"]](1))
  )
  for (case in advice) {
    expect_true(all(lengths(lapply(case[-1], callsIn)) > 0))
    for (call in callsIn(unlist(case[-1]))) {
      again <- silently(eval(str2lang(call), list(fit = case[[1]])))
      expect_false(identical(vcov(again), vcov(case[[1]])) && !grepl("approximate", call), label = call)
    }
  }
})

test_that("a formula of the survival package is answered with a call that fits it", {
  skip_if_not_installed("survival")
  lung <- survival::lung[1:80, ]
  complaint <- complaintOf(fitDispersal(survival::Surv(time, status) ~ age, data = lung))
  expect_identical(complaintOf(fitDispersal(survival::Surv(time, status) ~ age, lung)), complaint)
  call <- str2lang(sub(".*\n", "", complaint))
  call[c("draws", "warmup", "chains")] <- list(10, 10, 1)
  fit <- silently(eval(call))
  expect_identical(fit$records$fate == "dead", lung$status == 2)
  expect_true("beta[age]" %in% colnames(fit$draws))
})
