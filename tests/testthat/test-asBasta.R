test_that("a BaSTA object holds the fit's numbers under BaSTA's names", {
  fit <- smallFit()
  converted <- asBasta(fit)
  expect_identical(colnames(converted$params)[1:3], c("a0.SexFemale", "a0.SexMale", "a1.SexFemale"))
  expect_equal(converted$coefficients["b1.SexMale", "Mean"], coef(fit)["b1[m]", "mean"])
  expect_equal(unname(converted$surv$SexMale["Mean", 50]),
               predict(fit, "survival", converted$x[50], data.frame(sex = "m"))$mean)
  expect_equal(unname(converted$KullbackLeibler$mqKl[, 1]), klDivergence(fit)$calibrated)
  # BaSTA would take a "c" in a category's name for the parameter c.
  expect_identical(grep("c", colnames(asBasta(twoPopulationFit())$params)), 9:12)
})

test_that("BaSTA's own methods run on one group and on several", {
  skip_if_not_installed("BaSTA")
  females <- subset(simulateDispersal(300, beta = c(mass = 0.3), seed = 1), sex == "f")
  fits <- list(quietly(fitDispersal(females, Inf, draws = 200, seed = 1)), smallFit(), twoPopulationFit(),
               quietly(fitDispersal(females, Inf, startAge = 1, covariates = ~ mass, draws = 200, seed = 1)))
  withr::local_pdf(NULL, width = 12, height = 12)
  for (converted in lapply(fits, asBasta)) {
    for (type in c("traces", "densities", "demorates", "gof", "fancy")) expect_silent(plot(converted, type = type))
    expect_output(print(converted), "b1")
    expect_output(summary(converted), "Coefficients")
  }
})

test_that("the authors' output is matched by name, without its burn-in, from a list or a file", {
  fit <- quietly(fitDispersal(simulatedLions, 1.75, "population", likelihood = "published", draws = 200, seed = 1))
  ours <- as.matrix(fit)[, c("b1[f,hunted]", "natalShape[m,hunted]", "natalRate[m,hunted]")]
  shifted <- rbind(matrix(99, 10, 3), sweep(ours, 2, c(1, 0, -2) * apply(ours, 2, sd)))
  colnames(shifted) <- c("b1.f:hunted", "gam1.1:hunted", "gam1.2:hunted")
  outParallel <- list(list(theta = shifted[, 1, drop = FALSE], gamma = shifted[, -1], keep = 11:810))
  comparison <- compareWithOriginal(fit, outParallel)
  expect_identical(comparison$parameter, colnames(ours))
  expect_equal(comparison$difference, c(1, 0, -2))
  expectDraws(plot(comparison))

  paths <- tempfile(fileext = c(".Rdata", ".rds"))
  save(ours, outParallel, file = paths[1])
  saveRDS(outParallel, paths[2])
  for (path in paths) expect_identical(compareWithOriginal(fit, path), comparison)
  expectRefusal(compareWithOriginal(smallFit(), outParallel), "share no parameter")
  expectRefusal(compareWithOriginal(fit, fileOf("text")), "neither an .rds nor an .Rdata")
})
