# Other people's data and the reference results lie beside the checkout, or where DEADORGONER_SHARED says.
sharedFile <- function(...) {
  path <- file.path(Sys.getenv("DEADORGONER_SHARED", testthat::test_path("..", "..", "..", "shared")), ...)
  testthat::skip_if_not(all(file.exists(path)), paste("the shared file", file.path(...)[1], "is absent"))
  path
}

# Drops notes, and the warnings that deliberately short chains give.
quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "deadOrGoneConvergenceWarning"))

# Fits that several files use are made once.
once <- function(make) {
  made <- NULL
  function() {
    if (is.null(made)) made <<- quietly(make())
    made
  }
}

twoPopulationFit <- once(function() fitDispersal(simulatedLions, 1.75, by = "population", seed = 1))

smallFit <- once(function() fitDispersal(simulateDispersal(300, seed = 1), 1.75, draws = 250, seed = 1))

square <- function() studyArea(c(0, 15), c(0, 15))

smallSpatialFit <- once(function() {
  captures <- simulateSpatialCJS(released = 20, sigma = c(f = 2.5, m = 1), seed = 1)
  fitSpatialCJS(captures, square(), movement = ~ sex, chains = 2, draws = 300, warmup = 200, seed = 1)
})

deerCauses <- function() list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age)

deerFit <- once(function() fitCauseSpecific(simulateCauseSpecific(seed = 1), deerCauses()))

trackedAnimals <- function(n = 600) {
  withr::with_seed(1, {
    mass <- rnorm(n)
    firstAge <- runif(n, 0, 2)
    ages <- firstAge + cbind(rexp(n, 0.2 * exp(0.5 * mass)), rexp(n, 0.1), 5)
    data.frame(firstAge, lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)], mass)
  })
}

risksFit <- once(function() {
  fitCompetingRisks(trackedAnimals(), list(shot = ~ mass, other = ~ 1), model = "EX", draws = 400, seed = 1)
})

expectNear <- function(actual, expected, within) {
  testthat::expect_true(length(actual) > 0 && length(expected) %in% c(1, length(actual)))
  testthat::expect_lt(max(abs(unname(actual) - unname(expected)) / within), 1,
                      label = paste("The gap over its tolerance for", deparse1(substitute(actual))))
}

expectRefusal <- function(code, pattern) testthat::expect_error(quietly(code), pattern, class = "deadOrGoneError")

# Each true value lies within 3.5 posterior sds, which chance breaks for 1 parameter in 2,000. A posterior that is only
# the prior would pass that, so the `required` parameters must also be under half as wide as their priors.
expectRecovery <- function(fit, data, required, truth = attr(data, "truth")$parameters) {
  table <- coef(fit)
  testthat::expect_true(all(required %in% intersect(table$parameter, names(truth))))
  table <- table[table$parameter %in% names(truth), ]
  expectNear(table$mean, truth[table$parameter], 3.5 * table$sd)
  testthat::expect_lt(max(table$rhat), 1.03)
  expectInformed(fit, required)
}

expectInformed <- function(fit, parameters) {
  widths <- vapply(parameters, function(name) {
    if (inherits(fit, "spatialFit")) spatialWidthOverPrior(as.matrix(fit)[, name], name) else
      fit$widthOverPrior[match(name, colnames(fit$draws))]
  }, 1)
  testthat::expect_lt(max(widths), 0.5, label = paste("The width over its prior's of", names(which.max(widths))))
}

# Interquartile ranges, under the default priors of ?fitSpatialCJS.
spatialWidthOverPrior <- function(draws, name) {
  switch(sub("[XY]?(\\[.*)?$", "", name),
         survival = , recapture = IQR(draws) / 0.5, df = IQR(1 / draws) / 0.25, sigma = IQR(log(draws)) / log(3),
         sd = IQR(log(draws)) / diff(log(qnorm(c(0.625, 0.875)))), stop("No prior is listed for ", name))
}

expectPasses <- function(fit, ...) {
  checks <- checkFit(fit, ...)
  testthat::expect_gt(nrow(checks), 0)
  testthat::expect_identical(checks$check[!checks$passed], character())
}

expectMatchesReference <- function(ours, reference) {
  ours <- ours[reference$parameter, ]
  expectNear(ours$mean, reference$mean, 0.25 * reference$sd)
  expectNear(ours$sd / reference$sd, 1, 0.2)
}

# A copy of a fit whose draws are all the given values.
atParameters <- function(fit, values) {
  stopifnot(colnames(fit$draws) %in% names(values))
  fit$draws[] <- rep(values[colnames(fit$draws)], each = nrow(fit$draws))
  fit
}

fileOf <- function(lines, extension = ".csv", encoding = "UTF-8", lineEnd = "\n", prefix = raw()) {
  path <- tempfile(fileext = extension)
  writeBin(c(prefix, iconv(paste0(lines, lineEnd, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]), path)
  path
}

expectDraws <- function(plot) {
  testthat::expect_s3_class(plot, "ggplot")
  withr::local_pdf(NULL)
  # The steps of print(), so that the plot is built only once.
  built <- testthat::expect_silent(ggplot2::ggplot_build(plot))
  testthat::expect_silent(grid::grid.draw(ggplot2::ggplot_gtable(built)))
  testthat::expect_gt(sum(vapply(built$data, nrow, 1L)), 0)
}

# Everything that `code` tells the user, beside its value.
told <- function(code) {
  warned <- noted <- character()
  value <- withCallingHandlers(
    code,
    warning = function(warning) {
      warned <<- c(warned, conditionMessage(warning))
      invokeRestart("muffleWarning")
    },
    message = function(message) {
      noted <<- c(noted, conditionMessage(message))
      invokeRestart("muffleMessage")
    }
  )
  list(value = value, warned = paste(warned, collapse = "\n"), noted = paste(noted, collapse = "\n"))
}

silently <- function(code) told(code)$value

constantFit <- function(data, ...) silently(fitDispersal(data, Inf, model = "EX", shape = "simple", seed = 1, ...))

exponentialLives <- function(hazard, ..., firstAge = 0) {
  data.frame(..., firstAge, lastAge = firstAge + rexp(length(hazard), hazard), fate = "dead")
}

bothSexes <- function(n) rep(c("f", "m"), length.out = n)

posteriorMeans <- function(fit) colMeans(as.matrix(fit))

# Heavier birds are marked later and die sooner.
weighedBirds <- function(n = 1500, occasions = 6) {
  first <- sample(occasions - 1, n, TRUE, seq_len(occasions - 1)^-2)
  mass <- rlnorm(n, 3, 0.4) + 6 * first
  last <- first + rgeom(n, plogis(-0.5 + 0.05 * (mass - 30)))
  at <- col(matrix(0, n, occasions))
  data.frame(ch = joined(at == first | (at > first & at <= last & runif(n * occasions) < 0.7)), mass, first)
}

joined <- function(matrix) apply(if (is.logical(matrix)) matrix + 0 else matrix, 1, paste, collapse = "")

cjsFit <- function(data, formula = ~ 1, ...) silently(fitCauseSpecific(data, list(all = formula), recovery = NULL, ...))

censusYearly <- function() {
  animals <- simulateDispersal(4000, found = 0.3, natal = c(1.5, 1), minDispersalAge = 1.25, seed = 1)
  animals$lastAge <- pmax(floor(animals$lastAge), animals$firstAge)
  animals
}

expectLives <- function(lives, ...) {
  expected <- list(...)
  for (name in names(expected)) {
    if (is.numeric(expected[[name]])) {
      expectNear(lives[[name]], expected[[name]], 0.01)
    } else {
      testthat::expect_identical(as.character(lives[[name]]), as.character(expected[[name]]))
    }
  }
}
