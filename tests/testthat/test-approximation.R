# The record that a fit keeps of its approximations and of its chains' health.

animals <- simulateDispersal(600, seed = 1)
fit <- fitDispersal(animals, 1.75, cores = 1, seed = 1)

test_that("approximate = FALSE sums every record, and agrees with the default", {
  full <- fitDispersal(animals, 1.75, cores = 1, seed = 2, approximate = FALSE)
  expect_identical(c(fit$compression$route, full$compression$route), c("compression", "full sum"))
  expect_identical(full$compression$error, 0)
  expect_gt(full$compression$rows, 2 * fit$compression$rows)
  one <- summary(fit)
  other <- summary(full)
  expect_lt(max(abs(one$mean - other$mean) / sqrt(one$sd^2 / one$essBulk + other$sd^2 / other$essBulk)), 4)
})

test_that("an ordinary fit records a sound sampler, and its summary is quiet", {
  expect_identical(c(fit$sampler$depthHits, fit$sampler$rejections), integer(8))
  expect_true(all(fit$sampler$ebfmi > 0.6 & fit$sampler$ebfmi < 1.4))
  expect_length(fit$sampler$ebfmi, 4)
  expect_no_warning(summary(fit))
  older <- fit
  older$sampler[c("depthHits", "rejections", "ebfmi")] <- NULL
  older$compression$route <- NULL
  expect_identical(expect_no_warning(summary(older)), summary(fit))
})

test_that("summary() warns of each bad figure", {
  expectWarning <- function(changes, pattern) {
    expect_warning(summary(utils::modifyList(fit, changes)), pattern, class = "deadOrGoneConvergenceWarning")
  }
  expectWarning(list(sampler = list(depthHits = c(41L, 0L, 0L, 0L))), "41 of 4,000 draws hit the limit of tree depth")
  expectWarning(list(sampler = list(ebfmi = c(1, NA, 0.12, 1))), "E-BFMI is 0.12")
  expectWarning(list(sampler = list(rejections = rep(300L, 4))), "approximate = FALSE")
  expectWarning(list(compression = list(error = 0.3)), "off by up to 0.3")
})

test_that("a spatial fit that samples hidden places has no E-BFMI", {
  area <- studyArea(c(0, 15), c(0, 15))
  spatial <- suppressWarnings(fitSpatialCJS(simulateSpatialCJS(area, seed = 1), area, chains = 1, draws = 100,
                                            warmup = 100, seed = 1))
  expect_identical(spatial$sampler[c("depthHits", "ebfmi")], list(depthHits = 0L, ebfmi = NA_real_))
  expect_no_warning(summary(spatial))
})
