# The simulation study of Schaub and Royle (2014). Their irregular areas are shown only in an appendix, so the three
# here are our own, also of 25 cells with a side of 2.
source("validation/common.R")

cellArea <- function(x, y) studyArea(cells = cbind(2 * x, 2 * y), cellSize = 2)
areas <- list(
  "square 10" = studyArea(c(0, 10), c(0, 10)), "square 15" = studyArea(c(0, 15), c(0, 15)),
  "square 20" = studyArea(c(0, 20), c(0, 20)),
  "L" = cellArea(c(rep(1:3, 6), 4:7, 4:6), c(rep(1:6, each = 3), rep(1, 4), rep(2, 3))),
  "strip" = cellArea(c(1:13, 1:12), rep(1:2, c(13, 12))),
  "patches" = cellArea(c(rep(1:3, 3), rep(6:9, 2), rep(3:6, 2)), c(rep(1:3, each = 3), rep(c(2, 3, 6, 7), each = 4)))
)
variances <- c(0.5, 5, 15, 50)
design <- rbind(
  expand.grid(variance = variances, survival = c(0.4, 0.7), recapture = c(0.4, 0.8), shape = c("square 15", "L")),
  expand.grid(variance = variances, survival = 0.7, recapture = 0.8,
              shape = c("square 10", "square 20", "strip", "patches"))
)

simulate <- function(shape, survival, recapture, variance) {
  simulateSpatialCJS(areas[[shape]], survival = survival, recapture = recapture, sigma = sqrt(variance))
}
fitBoth <- function(data, shape) {
  fit <- function(kernel) {
    fitSpatialCJS(data, areas[[shape]], kernel, priors = list(upper = 50), chains = 1, draws = 500, warmup = 150)
  }
  list(spatial = fit("normal"), ordinary = fit("none"))
}
survivalOf <- function(fits, truth) {
  table <- do.call(rbind, lapply(fits, function(fit) coef(fit)["survival", ]))
  data.frame(parameter = names(fits), truth = truth$parameters[["survival"]], estimate = table$mean,
             table[c("lower", "upper")])
}

study <- runStudy("spatial", design, simulate, fitBoth, 100, survivalOf)
table <- summary(study)
spatial <- table[table$parameter == "spatial", ]
cells <- sprintf("%+.3f, %.0f%% (%+.2f)", spatial$bias, 100 * spatial$coverage,
                 table$bias[table$parameter == "ordinary"])
showTable("Survival: bias, coverage of 95% intervals (bias of the ordinary model)",
          acrossParameters(transform(spatial, parameter = paste("variance", variance)),
                           c("shape", "survival", "recapture"), cells))
writeLines(sprintf("\nMean coverage %.1f%%; largest Monte Carlo error of a bias %.3f.", 100 * mean(spatial$coverage),
                   max(spatial$biasMcse)))
showCounts(study)
