shortFit <- function(...) quietly(fitSpatialCJS(..., chains = 2, draws = 400, warmup = 200, seed = 1))

ring <- function() {
  studyArea(polygon = list(cbind(c(0, 16, 16, 9, 9, 0), c(0, 0, 8, 8, 16, 16)), cbind(c(3, 6, 5), c(3, 4, 9))))
}

test_that("the square's posterior matches JAGS's, as a rectangle, as cells and as a polygon", {
  captures <- readCaptures(sharedFile("data", "square", "captures.csv"))
  reference <- read.csv(sharedFile("reference", "spatial.csv"))
  areas <- list(square(), studyArea(cells = expand.grid(1:15, 1:15) - 0.5, cellSize = 1),
                studyArea(polygon = cbind(c(0, 15, 15, 0), c(0, 0, 15, 15))))
  for (area in areas) expectMatchesReference(coef(fitSpatialCJS(captures, area, seed = 1)), reference)
})

test_that("the ordinary model gives the dippers' known rates", {
  dippers <- quietly(readEncounters(sharedFile("data", "mark", "dipper.inp")))
  seen <- do.call(rbind, lapply(strsplit(rep(dippers$ch, dippers$freq), ""), as.integer))
  expectNear(coef(fitSpatialCJS(list(Y = seen), kernel = "none", seed = 1))$mean, c(0.56, 0.9), 0.01)
})

test_that("the voles converge with each kernel", {
  captures <- quietly(readCaptures(sharedFile("data", "voles", "captures.csv")))
  traps <- read.csv(sharedFile("data", "voles", "traps.csv"))
  for (kernel in c("normal", "t", "laplace")) {
    notes <- capture_messages(fit <- fitSpatialCJS(captures, studyArea(cells = traps[c("x", "y")], cellSize = 7),
                                                   kernel,
                                                   seed = 1))
    expect_match(notes, "average position", all = FALSE)
    expect_match(notes, "rounded to 7", all = FALSE)
    expect_lte(max(summary(fit)$rhat), 1.01)
  }
})

test_that("each kernel is recovered in an irregular area, where the ordinary model comes out low", {
  for (kernel in c("normal", "t", "laplace")) {
    captures <- simulateSpatialCJS(ring(), 120, sigma = 1.5, sigmaY = 1, kernel = kernel, df = 4, seed = 1)
    fit <- shortFit(captures, ring(), kernel)
    expectRecovery(fit, captures, c("survival", "recapture", "sigmaX", "sigmaY", if (kernel == "t") "dfX"))
    overall <- utils::tail(emigration(fit), 1)
    expectNear(overall$mean, attr(captures, "truth")$emigration, 3.5 * overall$sd)
    expect_lt(coef(shortFit(captures, kernel = "none"))["survival", "upper"], 0.7)
  }
})

test_that("one dimension, unequal gaps and areas that change are recovered", {
  stream <- studyArea(c(0, 10))
  captures <- simulateSpatialCJS(stream, 150, c(0, 1, 1.5, 4, 5), sigma = 1.5, seed = 1)
  expectRecovery(shortFit(captures, stream, occasions = c(0, 1, 1.5, 4, 5)), captures, c("survival", "sigmaX"))
  areas <- lapply(c(8, 8, 12, 12, 6), function(side) studyArea(c(0, side), c(0, 10)))
  captures <- simulateSpatialCJS(areas, 150, 5, sigma = 1.5, seed = 1)
  expectRecovery(shortFit(captures, areas), captures, c("survival", "recapture", "sigmaY"))
})

test_that("formulas recover differences between groups, as levels and as coefficients", {
  captures <- simulateSpatialCJS(released = 60, survival = c(f = 0.8, m = 0.5), sigma = c(f = 2.5, m = 1), seed = 1)
  byLevel <- shortFit(captures, square(), survival = ~ sex, movement = ~ sex)
  expectRecovery(byLevel, captures, c("survival[f]", "survival[m]", "sigmaX[f]", "sigmaY[m]"))
  captures$male <- as.numeric(captures$sex == "m")
  bySlope <- shortFit(captures, square(), survival = ~ male, recapture = ~ time, movement = ~ male)
  for (type in c("survival", "movement")) {
    expected <- predict(byLevel, type)
    expectNear(predict(bySlope, type, data.frame(male = 0:1))$mean, expected$mean, 0.6 * expected$sd)
  }
  expect_identical(as.character(predict(bySlope, "recapture")$time), as.character(2:7))
})

test_that("in an area that nobody can leave, survival is the ordinary model's maximum likelihood", {
  world <- studyArea(c(0, 1e6), c(0, 1e6))
  captures <- simulateSpatialCJS(world, 200, 5, recapture = 0.5, seed = 1)
  ch <- tapply(captures$occasion, captures$id, function(seen) paste(tabulate(seen, 5), collapse = ""))
  expected <- predict(fitCauseSpecific(data.frame(ch = as.vector(ch)), ~ 1, recovery = NULL), "survival")
  survival <- coef(shortFit(captures, world))["survival", ]
  expectNear(c(survival$mean, survival$sd), c(expected$estimate, expected$se), 0.2 * expected$se)
})

test_that("DIC prefers t when the truth is t", {
  captures <- simulateSpatialCJS(released = 50, sigma = 1, kernel = "t", df = 2.5, seed = 1)
  table <- DIC(normal = shortFit(captures, square()), t = shortFit(captures, square(), "t"))
  expect_gt(table$DIC[1] - table$DIC[2], 10 + 3 * sum(table$mcse))
  expectNear(table$pD[1], 4, 1.5)
  expect_named(DIC(smallSpatialFit(), deviance = "conditional"), c("DIC", "pD", "meanDeviance", "mcse"))
})

test_that("mean distances come from the kernel itself", {
  fit <- smallSpatialFit()
  fit$draws[, startsWith(colnames(fit$draws), "sigma")] <- sqrt(0.5)
  expectNear(dispersalDistances(fit)$mean, sqrt(0.5 * pi / 2), 1e-4)
  distances <- dispersalDistances(smallSpatialFit())
  expect_identical(distances$sex, c("f", "m"))
  expect_lt(distances$observed[1], distances$mean[1])
})

test_that("the paper's arrays give the draws that a table gives, whatever the cores", {
  captures <- simulateSpatialCJS(released = 10, occasions = 4, seed = 1)
  places <- array(NA_real_, c(30, 4, 2))
  for (axis in 1:2) places[cbind(captures$id, captures$occasion, axis)] <- captures[[2 + axis]]
  expect_identical(as.matrix(shortFit(list(Y = 1 * !is.na(places[, , 1]), G = places), square(), cores = 1)),
                   as.matrix(shortFit(captures, square(), cores = 2)))
})

test_that("calibration ranks are uniform", {
  ranks <- unlist(withr::with_seed(1, lapply(seq_len(if (isLongRun()) 60 else 25), function(replicate) {
    data <- simulateFromSpatialPrior()
    ranksOf(silently(fitUnderSpatialPrior(data)), attr(data, "truth")$parameters)
  })))
  p <- tapply(ranks, names(ranks), uniformityP, 5)
  expect_length(p, 4)
  expect_gt(min(p), 0.01 / length(p))
})

test_that("a spatial fit prints and plots", {
  expect_output(print(smallSpatialFit()), "normal kernel in 2 dimensions.*sigmaX\\[f\\].*outside the area")
  for (type in c("area", "kernel", "survival", "traces", "densities")) expectDraws(plot(smallSpatialFit(), type))
  stream <- shortFit(simulateSpatialCJS(studyArea(c(0, 10)), 20, sigma = 1, seed = 1), studyArea(c(0, 10)), "laplace")
  for (type in c("area", "kernel")) expectDraws(plot(stream, type))
  expectDraws(plot(ring()))
})
