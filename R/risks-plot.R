#' @rdname cumulativeIncidence
#' @export
plot.competingRisksFit <- function(x, type = c("incidence", "mortality", "traces", "densities", "season", "time",
                                               "effects", "survival"),
                                   level = 0.95, ...) {
  checkNoDots(...)
  fit <- openRisksFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  if (type %in% calendarTypes) return(plotCalendar(fit, type, level))
  if (type == "effects") return(plotEffects(fit, level))
  ages <- plottedAges(fit$startAge, max(fit$records$lastAge))
  if (type == "survival") plotRisksSurvival(fit, ages, level) else plotRisks(fit, type, ages, level)
}

plotRisks <- function(fit, type, ages, level) {
  curves <- predict(fit, type, ages, level = level)
  curves <- cbind(curves, x = curves$age, series = inOrder(curves$cause))
  curves <- withoutSpikes(curves, curves$cause)
  isMany <- nlevels(curves$series) > mostCausesInPanel
  if (isMany) curves[c("panel", "series")] <- list(curves$series, factor("all"))
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(curves$series) +
    (if (isMany) panelFacets(curves, "panel")) + (if (type == "incidence") aalenJohansenLayer()) +
    ggplot2::labs(x = ageTitle(fit), y = if (type == "incidence") "Cumulative incidence" else hazardTitle(fit),
                  caption = captionOf(bandCaption(level),
                                      if (type == "incidence") "Thin steps: the Aalen-Johansen estimate",
                                      heldCaptions(fit)))
}

plotRisksSurvival <- function(fit, ages, level) {
  dead <- predict(fit, "incidence", ages, draws = TRUE)
  survival <- 1 - tapply(dead$value, list(dead$.draw, match(dead$age, ages)), sum)
  curves <- data.frame(x = ages, summariseDraws(survival, level), series = factor("all"))
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(curves$series) +
    ggplot2::labs(x = ageTitle(fit), y = "Survival", caption = captionOf(bandCaption(level), heldCaptions(fit)))
}

# What the curves hold fixed, by cause where the causes differ in that.
heldCaptions <- function(fit) {
  captions <- unlist(lapply(causeFits(fit), covariateCaption))
  if (length(unique(captions)) < 2) unique(captions) else paste0("For ", names(captions), sub("^C", ", c", captions))
}

aalenJohansenLayer <- function() {
  ggplot2::geom_step(ggplot2::aes(.data$x, .data$aalenJohansen, colour = .data$series), linewidth = 0.25, na.rm = TRUE,
                     show.legend = FALSE)
}
