#' @rdname cumulativeIncidence
#' @export
plot.competingRisksFit <- function(x, type = c("incidence", "mortality", "traces", "densities", "season", "time"),
                                   level = 0.95, ...) {
  checkNoDots(...)
  fit <- openRisksFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  if (type %in% calendarTypes) return(plotCalendar(fit, type, level))
  curves <- predict(fit, type, plottedAges(fit$startAge, max(fit$records$lastAge)), level = level)
  curves <- cbind(curves, x = curves$age, series = inOrder(curves$cause))
  curves <- withoutSpikes(curves, curves$cause)
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(nlevels(curves$series)) + ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = "Age", y = if (type == "incidence") "Cumulative incidence" else "Mortality (hazard)",
                  colour = NULL, fill = NULL, linetype = NULL,
                  caption = paste(c(bandCaption(level), strwrap(typicalCaptions(fit), 100)), collapse = "\n")) +
    if (type == "incidence") {
      ggplot2::geom_step(ggplot2::aes(.data$x, .data$aalenJohansen, group = .data$series, linetype = "Aalen-Johansen"),
                         linewidth = 0.4, na.rm = TRUE)
    }
}
