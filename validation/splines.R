# The spline of death: its error with 20,000 lives of several shapes, and its coverage with 500 births of each species.
source("validation/common.R")
source("validation/panel.R")
source("tests/testthat/helper-shapes.R")

shapes <- list(
  "bathtub with a hump" = humpedBathtub(),
  "steep first month" = shapeOf(function(age) exp(1 - 15 * age) + 0.02 + exp(-6.5 + 0.1 * age), 100),
  "falling Weibull" = shapeOf(function(age) 0.25 / sqrt(age), 900),
  "late plateau" = shapeOf(function(age) 0.03 + 0.5 * stats::plogis(age - 8), 60),
  constant = shapeOf(function(age) 0.2 + 0 * age, 120)
)
errors <- do.call(rbind, Map(function(name, unit) {
  lives <- withr::with_seed(1, livesOf(shapes[[name]], 20000))
  ages <- stats::quantile(lives$lastAge, seq(0.02, 0.98, 0.01), names = FALSE)
  fit <- fitDispersal(transform(lives, lastAge = unit * lastAge), Inf, model = "spline", seed = 1)
  hazard <- unit * predict(fit, "mortality", unit * ages)$mean
  data.frame(shape = name, unit, worstHazard = 100 * max(abs(hazard / shapes[[name]]$hazard(ages) - 1)),
             lifeExpectancy = 100 * (lifeExpectancy(fit)$mean / unit / shapes[[name]]$lifeExpectancy - 1))
}, c(names(shapes)[1], names(shapes)), c(365, rep(1, length(shapes)))))
showTable("Errors in percent with 20,000 lives, from the 2nd to the 98th percentile of age at death", errors, 1)

simulate <- function(species) {
  life <- panel[[species]]
  simulateDispersal(500, life$siler, life$siler, life$natal, life$minimum, unsexed = 0)
}
fitSpline <- function(data, species) fitDispersal(data, panel[[species]]$minimum, model = "spline", cores = 1)
hazardsAndLives <- function(fit, truth) {
  theta <- unname(truth$parameters[paste0(c("a0", "a1", "c", "b0", "b1"), "[m]")])
  ages <- shapeOf(function(age) silerHazard(theta, age), 20 / theta[5])$ageAt(-log(1 - 1:10 / 10 + 0.05))
  hazards <- predict(fit, "mortality", ages)
  lives <- lifeExpectancy(fit)
  data.frame(parameter = c(paste("hazard", hazards$sex, match(hazards$age, ages)), paste("life", lives$sex)),
             truth = c(silerHazard(theta, hazards$age), truth$lifeExpectancy[lives$sex]),
             estimate = c(hazards$mean, lives$mean), lower = c(hazards$lower, lives$lower),
             upper = c(hazards$upper, lives$upper))
}

study <- runStudy("splines", data.frame(species = names(panel)), simulate, fitSpline, 50, hazardsAndLives)
table <- transform(summary(study), parameter = sub(" [0-9]+$", "", parameter), bias = bias / truth, truth = 1)
table <- stats::aggregate(cbind(bias, truth, coverage) ~ species + parameter, table, mean)
showTable("Bias in percent (coverage); hazards at the ages where 5%, 15%, ..., 95% are dead",
          acrossParameters(table, "species", biasAndCoverage(table)))
showTable("Means over the species", stats::aggregate(cbind(bias, coverage) ~ parameter, table, mean))
showCounts(study)
