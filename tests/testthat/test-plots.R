# The data of a plot's first layer of that geom, as drawn.
drawn <- function(plot, geom) {
  ggplot2::layer_data(plot, Position(function(layer) inherits(layer$geom, geom), plot$layers))
}

textOf <- function(plot) {
  layout <- ggplot2::ggplot_build(plot)$layout$layout
  c(unlist(plot$labels[c("x", "y", "caption")]), unlist(lapply(Filter(is.factor, layout[-1]), levels)))
}

test_that("a sex has one colour and line type in every plot", {
  looks <- function(type) unique(with(drawn(plot(smallFit(), type), "GeomLine"), paste(colour, linetype)))
  both <- looks("mortality")
  expect_identical(both, c("#D55E00 solid", "#0072B2 42"))
  expect_identical(looks("dispersal"), both[2])
  expect_identical(setdiff(looks("densities"), "#000000 12"), both)
  expect_identical(unique(drawn(plot(smallFit(), newdata = data.frame(sex = "m")), "GeomLine")$colour), "#0072B2")
  expect_setequal(drawn(plot(smallFit(), "fates"), "GeomPoint")$colour, c("#0072B2", "#999999"))
  expect_identical(unique(drawn(plot(smallSpatialFit(), "kernel"), "GeomLine")$colour), c("#D55E00", "#0072B2"))
})

test_that("mortality alone takes a log axis, and has the predicted values", {
  logged <- expect_silent(plot(smallFit(), "mortality") + ggplot2::scale_y_log10())
  expectDraws(logged)
  line <- drawn(logged, "GeomLine")
  expect_identical(nlevels(line$PANEL), 1L)
  expectNear(line$y[line$x == 0], log10(predict(smallFit(), "mortality", 0)$mean), 1e-9)
})

test_that("axes name the unit, and time where there is no age; nobody is a native where nobody leaves", {
  withr::local_seed(1)
  lives <- exponentialLives(rep(0.02, 200), sex = "f", ageUnit = "months")
  fit <- constantFit(lives, chains = 1, draws = 60)
  expect_identical(unlist(plot(fit, "mortality")$labels[c("x", "y")]),
                   c(x = "Age (months)", y = "Mortality (per month)"))
  expect_identical(plot(smallFit(), "survival")$labels$x, "Age")
  checks <- checkFit(fit)
  expect_identical(plot(checks)$labels$x, "Age (months)")
  expect_no_match(c(textOf(plot(checks)), capture.output(print(checks))), "[Nn]ative|ispers")
  tracked <- data.frame(entry = 0, exit = lives$lastAge, cause = c("shot", "snared", "starved", "drowned"))
  risks <- quietly(fitCompetingRisks(tracked, model = "EX", chains = 1, draws = 60, seed = 1))
  expect_identical(plot(risks)$labels$x, "Time")
  expect_identical(nlevels(drawn(plot(risks), "GeomLine")$PANEL), 4L)
  expect_identical(plot(risksFit())$labels$x, "Age")
  survival <- drawn(plot(risks, "survival"), "GeomLine")
  expectNear(survival$y, colMeans(exp(-outer(rowSums(as.matrix(risks)), survival$x))), 1e-4)
  skip_if_not_installed("survival")
  expect_no_match(textOf(plot(fit, "gof")), "[Nn]ative|ispers")
})

test_that("checks show observed over expected at each class's age, on one axis", {
  checks <- checkFit(twoPopulationFit())
  plot <- plot(checks)
  shown <- do.call(rbind, attr(checks, "shown"))
  points <- drawn(plot, "GeomPoint")
  expectNear(points$y, pmin(shown$observed / shown$fitted, 3), 1e-9)
  expectNear(points$x^2, vapply(strsplit(shown$class, "-"), function(ends) mean(as.double(ends)), 1), 1e-9)
  layout <- ggplot2::ggplot_build(plot)$layout$layout
  expect_identical(c(nrow(layout), max(layout$SCALE_X), max(layout$SCALE_Y)), c(nrow(checks), 1L, 1L))
  expect_lte(max(nchar(strsplit(plot$labels$caption, "\n")[[1]])), 62)
})

test_that("effects are the ratios of each kind of fit", {
  limits <- function(fit) 10^unlist(drawn(plot(fit, "effects"), "GeomLinerange")[c("xmin", "xmax")])
  expectNear(limits(risksFit()), exp(confint(risksFit(), "beta[shot,mass]")), 1e-9)
  expect_identical(plot(risksFit(), "effects")$labels$x, "Hazard ratio")
  slopes <- !endsWith(names(coef(deerFit())), "(Intercept)")
  expectNear(limits(deerFit()), exp(confint(deerFit())[slopes, ]), 1e-6)
  draws <- as.matrix(smallSpatialFit())
  expectNear(limits(smallSpatialFit())[c(1, 3)], quantile(draws[, "sigmaX[m]"] / draws[, "sigmaX[f]"], c(0.025, 0.975)),
             1e-4)
  expectRefusal(plot(smallFit(), "effects"), "no slopes")

  withr::local_seed(1)
  lives <- exponentialLives(rep(0.3, 200), habitat = c("edge", "wood"), mass = rnorm(200))
  fit <- constantFit(lives, covariates = ~ habitat + s(mass), chains = 1, draws = 60, warmup = 100)
  expect_identical(levels(plot(fit, "effects")$data$term), "habitat: wood")
})

test_that("discrepancies are drawn for pairs that differ in one thing", {
  expect_identical(as.vector(table(plot(twoPopulationFit(), "kl")$data$pair)), rep(5L, 4))
})

test_that("a confounded survival is a dotted line and no point, and a fixed rate is a star", {
  withr::local_seed(1)
  birds <- weighedBirds(600, 5)["ch"]
  for (method in c("ml", "bayes")) {
    fit <- cjsFit(birds, ~ time, recapture = ~ time, method = method, chains = 1, draws = 100, warmup = 100, seed = 1)
    plot <- plot(fit, "survival")
    expect_equal(drawn(plot, "GeomPoint")$x, 1:3)
    expect_equal(drawn(plot, "GeomVline")$xintercept, 4)
    expect_match(gsub("\n", " ", plot$labels$caption), "not determined")
    expect_identical(nrow(drawn(plot(fit, "effects"), "GeomText")), 2L)
  }
  fixed <- cjsFit(birds, ~ time, recapture = ~ time, fixed = list(recapture = data.frame(time = 5, value = 0.7)))
  expect_identical(plot(fixed, "recapture")$data$status, rep(c("estimated", "fixed"), c(3, 1)))
})
