#' Plot a population, its scenarios or its projection
#'
#' @param x The result of [populationModel()], [compareScenarios()] or [projectPopulation()].
#' @param type The posterior of `"growth"`, the stable `"ages"`, or the `"elasticities"`.
#' @param width The width of a class of age. By default one that makes about 20.
#' @param show The columns of the projection that get a panel.
#' @param level The probability inside each central interval.
#' @param ... Not used.
#' @return A ggplot.
#' @examples
#' fit <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, seed = 1)
#' population <- populationModel(fit, data.frame(age = c(0, 3, 12), fertility = c(0, 0.8, 0)))
#' plot(population)
#' plot(population, "ages")
#' @export
plot.populationModel <- function(x, type = c("growth", "ages", "elasticities"), width = NULL, level = 0.95, ...) {
  checkNoDots(...)
  model <- openPopulation(x)
  type <- checkChoice(type)
  if (type == "growth") return(plotGrowth(model))
  width <- width %||% diff(pretty(c(0, max(model$spans)), 20))[1]
  table <- as.data.frame(if (type == "ages") stableAges(model, width, level) else elasticities(model, width, level))
  if (type == "ages") table <- table[table$measure == "share", ]
  table$series <- inOrder(if (type == "ages") unname(sexLabels[table$sex]) else table$rate)
  table$population <- inOrder(groupLabels(table[seq_len(ncol(model$labels))]))
  dodge <- ggplot2::position_dodge(0.5 * width)
  ggplot2::ggplot(table, ggplot2::aes(.data$age + width / 2, .data$mean, colour = .data$series)) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$series), position = dodge, linewidth = 0.3) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = dodge, linewidth = 0.35,
                            show.legend = FALSE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$series), position = dodge, size = 1.3) +
    ggplot2::expand_limits(y = 0) + plotStyle(table$series) +
    (if (length(model$group) > 1) panelFacets(table, "population")) +
    ggplot2::labs(x = withUnit("Age", model$unit),
                  y = if (type == "ages") "Share of the population" else "Elasticity of growth",
                  caption = assumptionCaption(paste0(intervalCaption(level), ", in classes of width ", width)))
}

assumptionCaption <- function(first, hasFeedback = FALSE) {
  captionOf(first, paste("Males do not limit births, no death makes up for another, and density",
                         if (hasFeedback) "acts only through the feedback" else "does nothing"))
}

plotGrowth <- function(model) {
  names <- populationNames(model)
  curves <- densityCurves(do.call(cbind, lapply(model$growth, function(draws) draws[, "lambda"])), names, names)
  curves$series <- inOrder(curves$series)
  ggplot2::ggplot(curves) + bandLayers(curves) + ggplot2::geom_vline(xintercept = 1, colour = "grey50") +
    plotStyle(curves$series) +
    ggplot2::labs(x = paste0("Growth ", perUnit(model$unit), " (lambda)"), y = "Posterior density",
                  caption = assumptionCaption("Left of the vertical line the population declines."))
}

#' @rdname plot.populationModel
#' @export
plot.scenarioComparison <- function(x, ...) {
  checkNoDots(...)
  table <- as.data.frame(x)
  table$population <- inOrder(groupLabels(table[seq_len(match("scenario", names(table)) - 1)]))
  table <- table[stats::ave(table$upper, table$measure, FUN = function(upper) max(upper, 0, na.rm = TRUE)) > 0, ]
  table$measure <- inOrder(unname(measureTitles[table$measure]))
  table$scenario <- factor(table$scenario, rev(unique(table$scenario)))
  ggplot2::ggplot(table, ggplot2::aes(.data$mean, .data$scenario, colour = .data$population,
                                      shape = .data$population)) +
    ggplot2::geom_pointrange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), size = 0.3, na.rm = TRUE,
                             position = ggplot2::position_dodge(0.5)) +
    panelFacets(table, "measure", "free_x", 2, width = 38) + ggplot2::scale_x_continuous(breaks = fewBreaks) +
    ggplot2::scale_y_discrete(labels = function(scenarios) wrapped(scenarios, 16)) + plotStyle(table$population) +
    ggplot2::theme(legend.justification = "right") +
    ggplot2::labs(x = NULL, y = NULL,
                  caption = assumptionCaption("The long run: posterior means with credible intervals."))
}

tallyTitles <- c(females = "Females", males = "Males", adultFemales = "Adult females", adultMales = "Adult males",
                 total = "All animals", offtake = "Offtake a year")

#' @rdname plot.populationModel
#' @export
plot.populationProjection <- function(x, show = c("total", "adultMales", "offtake"), level = 0.95, ...) {
  checkNoDots(...)
  checkArgument(show, length(show) > 0 && all(show %in% tallyNames), paste("among", listed(quoted(tallyNames), Inf)),
                "show")
  if (missing(show) && !any(vapply(x$runs, function(run) any(run$offtake > 0), TRUE))) show <- setdiff(show, "offtake")
  bounds <- c(0.5, (1 + c(-1, 1) * checkShare(level)) / 2)
  populations <- groupLabels(x$keys[names(x$keys) != "scenario"])
  curves <- do.call(rbind, lapply(seq_along(x$runs), function(k) {
    do.call(rbind, lapply(show, function(name) {
      ends <- apply(x$runs[[k]][[name]], 1, stats::quantile, bounds, names = FALSE)
      curve <- data.frame(panel = trimws(paste(tallyTitles[[name]], populations[k], sep = "\n")), x = 0:x$years,
                          series = x$keys$scenario[k], mean = ends[1, ], lower = ends[2, ], upper = ends[3, ])
      if (name == "offtake") curve[-1, ] else curve
    }))
  }))
  plotPanels(curves, "Year", "Animals", columns = length(show)) + ggplot2::expand_limits(y = 0) +
    ggplot2::labs(caption = assumptionCaption(paste0("Medians, with ", 100 * level, "% of the runs."), x$hasFeedback))
}
