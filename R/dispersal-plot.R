#' Plot a dispersal fit
#'
#' Curves stop where 95% of each cohort is dead.
#'
#' @param x The result of [fitDispersal()].
#' @param type What to draw.
#'   * `"demorates"`: mortality and survival over age.
#'   * `"traces"`, `"densities"`: the draws of each parameter.
#'   * `"fancy"`: the mortality parameters' densities with both curves. A spline has only the curves.
#'   * `"gof"`: the model's chance that a native is still present, against the Kaplan-Meier estimate with late entry.
#'     Deaths alone are not observed, so survival itself cannot be checked. An unsexed animal counts towards each sex
#'     by its chance of being of it. The curve is that of a typical animal. Uncertain ages and origins, and the
#'     time of a loss within its interval, are drawn from the fit.
#'     For sighting histories it shows how many animals were never met again, as [checkFit()] counts them.
#'   * `"dispersal"`: the densities of age at natal and secondary dispersal, and at arrival if it has its own.
#'   * `"fates"`: each missing animal's chance of having left, against its last age.
#'   * `"kl"`: the calibrated discrepancies of [klDivergence()].
#'   * `"recapture"`: for sighting histories, the chance of a sighting on each occasion.
#'   * `"causes"`, `"incidence"`: with `causes`, each one's hazard, and the chance of having died of it.
#'   * `"season"`, `"time"`: the factor on the hazard over the year, and over the years.
#' @param newdata For `"demorates"` and `"dispersal"`, the animals to draw, as in [predict.dispersalFit()].
#' @inheritParams predict.dispersalFit
#' @return A ggplot object.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, by = "population", seed = 1)
#' plot(fit)
#' plot(fit, "gof")
#' @export
plot.dispersalFit <- function(x,
                              type = c("demorates", "traces", "densities", "gof", "fancy", "dispersal", "fates", "kl",
                                       "recapture", "season", "time", "causes", "incidence"),
                              level = 0.95, newdata = NULL, ...) {
  checkNoDots(...)
  fit <- openDispersalFit(x)
  type <- checkChoice(type)
  if (type %in% causeTypes) return(plotCauses(fit, type, newdata, level))
  if (!is.null(newdata)) return(plotAnimals(fit, type, newdata, level))
  switch(
    type,
    demorates = plotDemorates(fit, level), traces = plotTraces(fit), gof = plotPresence(fit, level),
    densities = plotPanels(parameterCurves(fit, which(!isEffect(fit))), "Value", "Posterior density", columns = 4),
    fancy = plotFancy(fit, level), dispersal = plotDispersalAges(fit, level), fates = plotFates(fit), kl = plotKl(fit),
    recapture = plotRecapture(fit, level), plotCalendar(fit, type, level)
  )
}

sexSeries <- function(sex) factor(sexLabels[sex], sexLabels[if ("all" %in% sex) "all" else sexes])

# The label of the fit's group for each row of a result.
groupOf <- function(fit, table) inOrder(groupLabels(table[groupColumns(fit)]))

groupFacet <- function(fit) if (ncol(fit$groups) > 0) "group"

stratumLabel <- function(fit, sex, group) {
  label <- ifelse(is.na(sex), "Both sexes", sexLabels[sex])
  ifelse(is.na(group) | !nzchar(group), label, paste0(label, ", ", group))
}

predictedCurves <- function(fit, types, level) {
  curves <- do.call(rbind, Map(function(type, panel) {
    predicted <- predictedForPlot(fit, type, NULL, level)
    data.frame(panel, sex = predicted$sex, group = groupOf(fit, predicted), x = predicted$age,
               move = predicted[["move"]] %||% "leaving",
               predicted[c("mean", "lower", "upper")])
  }, types, names(types)))
  curves$series <- sexSeries(curves$sex)
  curves$panel <- inOrder(curves$panel)
  curves
}

# The default ages, and more within their first steps, where many infants may die.
predictedForPlot <- function(fit, type, newdata, level) {
  curves <- predict(fit, type, newdata = newdata, level = level)
  if (!type %in% c("dispersal", "secondaryDispersal")) {
    start <- fit$settings$startAge
    step <- min(curves$age[curves$age > start]) - start
    curves <- rbind(curves, predict(fit, type, start + step * earlySteps, newdata, level))
  }
  withoutSpikes(curves, rowKeys(curves[setdiff(names(curves), c("age", "mean", "lower", "upper"))]))
}

earlySteps <- c(0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.3, 1.6)

plottedAges <- function(from, to) from + (to - from) * sort(c(earlySteps, 0:100)) / 100

# A Weibull hazard can be infinite at the start age. Each such `curve` starts a little later, so that the rest can be
# seen.
withoutSpikes <- function(curves, curve) {
  since <- curves$age - min(curves$age)
  highest <- pmax(curves$mean, curves$upper)
  spiking <- curve[which(highest > 3 * stats::ave(highest * (since > 0), curve, FUN = max))]
  curves[!(curve %in% spiking & since < 0.009 * stats::ave(since, curve, FUN = max)), ]
}

plotDemorates <- function(fit, level) {
  curves <- predictedCurves(fit, c("Mortality (hazard)" = "mortality", Survival = "survival"), level)
  ggplot2::ggplot(curves) + bandLayers(curves) + ggplot2::expand_limits(y = 0) +
    plotStyle(breaks = levels(droplevels(curves$series))) + axisFacets("panel", groupFacet(fit)) +
    ggplot2::labs(x = "Age", y = NULL, colour = NULL, fill = NULL, caption = curveCaption(fit, level))
}

# A colour for each kind of animal in `newdata`.
plotAnimals <- function(fit, type, newdata, level) {
  types <- switch(type, demorates = c("Mortality (hazard)" = "mortality", Survival = "survival"),
                  dispersal = c("Density of age at dispersal" = "dispersal"),
                  refuse("`newdata` works with type = \"demorates\" or \"dispersal\". Leave it out."))
  curves <- do.call(rbind, Map(function(curve, panel) {
    predicted <- predictedForPlot(fit, curve, newdata, level)
    if (!is.null(predicted[["move"]])) predicted <- predicted[predicted$move == "leaving", ]
    own <- predicted[setdiff(names(predicted), c("sex", groupColumns(fit), resultColumns))]
    varying <- Filter(function(column) length(unique(column)) > 1, own)
    written <- Map(function(name, column) paste(name, if (is.double(column)) signif(column, 3) else column),
                   names(varying), varying)
    data.frame(panel, x = predicted$age, predicted[c("mean", "lower", "upper")],
               group = stratumLabel(fit, predicted$sex, as.character(groupOf(fit, predicted))),
               series = if (length(written) == 0) "As given" else do.call(paste, c(unname(written), sep = ", ")))
  }, types, names(types)))
  curves[c("panel", "group", "series")] <- lapply(curves[c("panel", "group", "series")], inOrder)
  ggplot2::ggplot(curves) + bandLayers(curves) + ggplot2::expand_limits(y = 0) + plotStyle(nlevels(curves$series)) +
    axisFacets("panel", "group") +
    ggplot2::labs(x = "Age", y = NULL, colour = NULL, fill = NULL,
                  caption = paste(c(bandCaption(level), cohortCaption(fit$settings)), collapse = "\n"))
}

curveCaption <- function(fit, level, cohort = TRUE) {
  paste(c(bandCaption(level), strwrap(covariateCaption(fit), 100), if (cohort) cohortCaption(fit$settings)),
        collapse = "\n")
}

parameterCurves <- function(fit, columns) {
  parameters <- fit$parameters[columns, ]
  series <- stratumLabel(fit, c(NA, curveSexes)[parameters$sex + 1],
                         c(NA, groupLabels(fit$groups))[parameters$group + 1])
  densityCurves(fit$draws[, columns, drop = FALSE], parameters$name, series)
}

plotFancy <- function(fit, level) {
  if (hasSplineOfDeath(fit$settings)) return(plotDemorates(fit, level))
  densities <- parameterCurves(fit, which(fit$parameters$name %in% hazardOf(fit$settings)$parameters))
  densities$panel <- paste("Density of", densities$panel)
  curves <- predictedCurves(fit, c("Mortality by age" = "mortality", "Survival by age" = "survival"), level)
  curves$series <- stratumLabel(fit, curves$sex, as.character(curves$group))
  plotPanels(rbind(curves[names(densities)], densities), "Age, or the parameter's value", NULL) +
    ggplot2::labs(caption = curveCaption(fit, level))
}

plotPresence <- function(fit, level) UseMethod("plotPresence")

#' @export
plotPresence.default <- function(fit, level) {
  curves <- predictedCurves(fit, c(Presence = "presence"), level)
  observed <- observedPresence(fit, curves)
  caption <- c(curveCaption(fit, level, cohort = FALSE),
               if (hasHiddenLives(fit)) "Uncertain ages and origins are drawn from the fit, which favours it.")
  ggplot2::ggplot(curves) + bandLayers(curves) +
    ggplot2::geom_step(ggplot2::aes(.data$age, .data$present, linetype = "Kaplan-Meier"), observed, linewidth = 0.4) +
    ggplot2::facet_grid(stats::as.formula(paste("series ~", groupFacet(fit) %||% "."))) + plotStyle() +
    ggplot2::expand_limits(y = c(0, 1)) +
    ggplot2::labs(x = "Age", y = "Chance that a native is still present", colour = "Model", fill = "Model",
                  linetype = NULL, caption = paste(caption, collapse = "\n"))
}

observedPresence <- function(fit, curves) {
  profiles <- profilesOf(fit)
  sample <- residualSample(fit)
  do.call(rbind, Map(function(sex, group) {
    label <- groupLabels(fit$groups)[group]
    steps <- kaplanMeier(stratumRecords(sample, sex, group, immigrant = FALSE), fit$settings)
    steps <- steps[steps$age <= max(curves$x[curves$sex == curveSexes[sex] & curves$group == label]), ]
    data.frame(steps, series = sexSeries(curveSexes[sex]), group = factor(label, levels(curves$group)),
               row.names = NULL)
  }, profiles$sex, profiles$group))
}

# The share of the `records` that is still present.
kaplanMeier <- function(records, settings) {
  requirePackage("survival", "The Kaplan-Meier estimate")
  start <- data.frame(age = settings$startAge, present = 1)
  if (nrow(records) == 0) return(start)
  # An animal that departs at the very age at which it enters does so just after, among all that entered then.
  records$exit <- pmax(records$exit, records$entry + 1e-9 * settings$timeScale)
  weight <- records$weight
  curve <- survival::survfit(survival::Surv(entry, exit, departed) ~ 1, records, weights = weight, se.fit = FALSE,
                             robust = FALSE, timefix = FALSE)
  rbind(start, data.frame(age = curve$time, present = curve$surv))
}

plotDispersalAges <- function(fit, level) {
  types <- c(Natal = "dispersal", Secondary = "secondaryDispersal")
  has <- c(hasMoves(fit), fitsMove(fit, "secondary"))
  curves <- predictedCurves(fit, if (any(has)) types[has] else types, level)
  curves$panel <- inOrder(paste0(ifelse(curves$move == "arrival", "Arrival", paste(curves$panel, "dispersal")),
                                 if (ncol(fit$groups) > 0) paste0(", ", curves$group)))
  caption <- c(bandCaption(level),
               if (hasStayers(fit$settings)) "The area under natal dispersal is the share that leaves.")
  shown <- levels(droplevels(curves$series))
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(breaks = shown) + ggplot2::facet_wrap("panel") +
    ggplot2::labs(x = "Age", y = "Density of age at dispersal", colour = NULL, fill = NULL,
                  caption = paste(caption, collapse = "\n"))
}

hasMoves <- function(fit) fitsMove(fit, "natal") || fitsMove(fit, "arrival")

plotFates <- function(fit) {
  records <- cbind(fit$records, left = fates(fit)$probDispersed)
  records$lastAge <- lastSeenAges(fit)
  records <- records[records$fate == "missing" & records$sex %in% c(NA, dispersingSexes(fit$settings)), ]
  if (nrow(records) == 0) refuse("No animal of the dispersing sex went missing, so there are no fates to plot.")
  flags <- fit$settings$expert != "ignore" || fit$settings$secondary %in% c("censor", "flagged")
  origins <- replace(ifelse(records$immigrant, "immigrant", "native"), records[["originUnknown"]], "origin unknown")
  records$kind <- factor(paste0(ifelse(is.na(records$sex), "Unsexed", sexLabels[records$sex]),
                                ", ", origins,
                                ifelse(flags & records$likelyDispersed, ", flagged", "")))
  records$group <- inOrder(groupLabels(fit$groups))[records$group]
  ggplot2::ggplot(unique(records[c("lastAge", "left", "kind", "group")]),
                  ggplot2::aes(.data$lastAge, .data$left, colour = .data$kind)) +
    ggplot2::geom_point(size = 1.3, alpha = 0.8) + ggplot2::expand_limits(y = c(0, 1)) +
    plotStyle(nlevels(records$kind)) + ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3)) +
    ggplot2::labs(x = "Age when last seen", y = "Chance that a missing animal left", colour = NULL) +
    if (ncol(fit$groups) > 0) ggplot2::facet_wrap("group")
}

plotKl <- function(fit) {
  table <- klDivergence(fit)
  table$pair <- inOrder(paste(table$first, "against", table$second))
  table$parameter <- inOrder(table$parameter)
  ggplot2::ggplot(table, ggplot2::aes(.data$parameter, .data$calibrated)) +
    ggplot2::geom_segment(ggplot2::aes(xend = .data$parameter, yend = 0.5), colour = "grey50") +
    ggplot2::geom_point(size = 2.5, colour = safeColours[2]) + ggplot2::facet_wrap("pair") +
    ggplot2::expand_limits(y = c(0.5, 1)) + plotStyle() +
    ggplot2::labs(x = "Mortality parameter", y = "Calibrated Kullback-Leibler discrepancy",
                  caption = "0.5: the same posterior. 1: no overlap.")
}
