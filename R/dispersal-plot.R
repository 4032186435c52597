#' Plot a dispersal fit
#'
#' Curves stop where 95% of each cohort is dead.
#'
#' @section Figures for a paper:
#' Every plot of the package is a ggplot object whose text fits a width of 85 mm, as in
#' `ggplot2::ggsave("figure.pdf", plot(fit), width = 85, height = 100, units = "mm")`. A plot of many panels needs more
#' height. Females are vermilion with solid lines, and males blue with dashed ones. Other series differ in line type or
#' shape too, so that they can be told apart in grey. `+ ggplot2::labs(caption = NULL)` removes the caption.
#'
#' Axes name the unit of age where the data give it: a column `ageUnit`, or else years if there are dates, or occasions
#' that are calendar years.
#'
#' @param x The result of [fitDispersal()].
#' @param type What to draw.
#'   * `"demorates"`: mortality and survival over age.
#'   * `"traces"`, `"densities"`: the draws of each parameter.
#'   * `"fancy"`: the mortality parameters' densities with both curves. A spline has only the curves, and so has a
#'     fit of more than four groups, whose densities could not be told apart.
#'   * `"gof"`: the model's chance that a native is still present, against the Kaplan-Meier estimate with late entry.
#'     Deaths alone are not observed, so survival itself cannot be checked. An unsexed animal counts towards each sex
#'     by its chance of being of it. The curve is that of a typical animal. Uncertain ages and origins, and the
#'     time of a loss within its interval, are drawn from the fit.
#'     For sighting histories it shows how many animals were never met again, as [checkFit()] counts them.
#'   * `"dispersal"`: the densities of age at natal and secondary dispersal, and at arrival if it has its own.
#'   * `"fates"`: each missing animal's chance of having left, against its last age.
#'   * `"kl"`: the calibrated discrepancies of [klDivergence()], between the sexes of a group and between the groups
#'     of a sex.
#'   * `"recapture"`: for sighting histories, the chance of a sighting on each occasion.
#'   * `"causes"`, `"incidence"`: with `causes`, each one's hazard, and the chance of having died of it.
#'   * `"season"`, `"time"`: the factor on the hazard over the year, and over the years.
#'   * `"mortality"`, `"survival"`: one curve alone, to which `+ ggplot2::scale_y_log10()` gives a log axis.
#'   * `"effects"`: a forest plot of the slopes, as hazard ratios, or as the ratios of the other parts of [formulas].
#'     A slope on a `b1` that may be negative has no ratio, and then all are drawn as slopes.
#' @param newdata For `"demorates"`, `"mortality"`, `"survival"`, `"dispersal"` and the causes, the animals to draw, as
#'   in [predict.dispersalFit()].
#' @inheritParams predict.dispersalFit
#' @return A ggplot object.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, by = "population", seed = 1)
#' plot(fit)
#' plot(fit, "gof")
#' plot(fit, "mortality") + ggplot2::scale_y_log10()
#' @export
plot.dispersalFit <- function(x,
                              type = c("demorates", "traces", "densities", "gof", "fancy", "dispersal", "fates", "kl",
                                       "recapture", "season", "time", "causes", "incidence", "mortality", "survival",
                                       "effects"),
                              level = 0.95, newdata = NULL, ...) {
  checkNoDots(...)
  fit <- openDispersalFit(x)
  type <- checkChoice(type)
  if (type %in% causeTypes) return(plotCauses(fit, type, newdata, level))
  if (!is.null(newdata)) return(plotAnimals(fit, type, newdata, level))
  switch(
    type,
    demorates = , mortality = , survival = plotRates(fit, type, level), traces = plotTraces(fit),
    gof = plotPresence(fit, level), densities = plotParameters(fit), fancy = plotFancy(fit, level),
    dispersal = plotDispersalAges(fit, level), fates = plotFates(fit), kl = plotKl(fit),
    recapture = plotRecapture(fit, level), effects = plotEffects(fit, level), plotCalendar(fit, type, level)
  )
}

sexSeries <- function(sex) factor(sexLabels[sex], sexLabels)

# The label of the fit's group for each row of a result.
groupOf <- function(fit, table) inOrder(groupLabels(table[groupColumns(fit)]))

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

# The default ages, with more in their first steps, where many infants may die, and where the hazard jumps.
predictedForPlot <- function(fit, type, newdata, level) {
  curves <- predict(fit, type, newdata = newdata, level = level)
  if (!type %in% c("dispersal", "secondaryDispersal")) {
    start <- fit$settings$startAge
    step <- min(curves$age[curves$age > start]) - start
    jumps <- Filter(function(age) age > start && age < max(curves$age), fit$settings[["classBreaks"]])
    ages <- c(start + step * earlySteps, jumps - 1e-6 * step, jumps + 1e-6 * step)
    ends <- stats::ave(curves$age, rowKeys(curves[profileColumns(curves)]), FUN = max)
    more <- predict(fit, type, ages, newdata, level)
    curves <- rbind(curves, more[more$age < ends[matchRows(more, curves[profileColumns(curves)])], ])
  }
  withoutSpikes(curves, rowKeys(curves[profileColumns(curves)]))
}

profileColumns <- function(curves) setdiff(names(curves), c("age", "mean", "lower", "upper"))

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

# The curves that a type of plot shows, named by their axes.
curveTypes <- function(fit, type) {
  types <- stats::setNames(c("mortality", "survival", "dispersal"),
                           c(hazardTitle(fit), "Survival", "Density of age at dispersal"))
  if (type == "demorates") types[1:2] else types[types == type]
}

plotRates <- function(fit, type, level) {
  plotByAge(fit, predictedCurves(fit, curveTypes(fit, type), level), curveCaption(fit, level))
}

# A single measure does not reach down to 0, so that it can take a log axis.
plotByAge <- function(fit, curves, caption) {
  isSingle <- nlevels(curves$panel) == 1
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(curves$series) +
    (if (isSingle) groupFacets(curves) else list(measureFacets(curves), ggplot2::expand_limits(y = 0))) +
    ggplot2::labs(x = ageTitle(fit), y = if (isSingle) levels(curves$panel), caption = caption)
}

groupFacets <- function(table) if (any(nzchar(as.character(table$group)))) panelFacets(table, "group")

# A series for each kind of animal in `newdata`.
plotAnimals <- function(fit, type, newdata, level) {
  types <- curveTypes(fit, type)
  if (length(types) == 0) {
    refuse("`newdata` works with type = \"demorates\", \"mortality\", \"survival\" or \"dispersal\". Leave it out.")
  }
  curves <- do.call(rbind, Map(function(curve, panel) {
    predicted <- predictedForPlot(fit, curve, newdata, level)
    if (!is.null(predicted[["move"]])) predicted <- predicted[predicted$move == "leaving", ]
    own <- predicted[setdiff(names(predicted), c("sex", groupColumns(fit), resultColumns))]
    varying <- Filter(function(column) length(unique(column)) > 1, own)
    written <- Map(function(name, column) paste(name, if (is.double(column)) signif(column, 3) else column),
                   names(varying), varying)
    data.frame(panel, x = predicted$age, predicted[c("mean", "lower", "upper")],
               group = if (length(written) == 0) as.character(groupOf(fit, predicted)) else
                 stratumLabel(fit, predicted$sex, as.character(groupOf(fit, predicted))),
               series = if (length(written) == 0) unname(sexLabels[predicted$sex]) else
                 do.call(paste, c(unname(written), sep = ", ")))
  }, types, names(types)))
  curves[c("panel", "group", "series")] <- lapply(curves[c("panel", "group", "series")], inOrder)
  plotByAge(fit, curves, captionOf(bandCaption(level), cohortCaption(fit$settings)))
}

curveCaption <- function(fit, level, ..., cohort = TRUE) {
  paste(c(captionOf(bandCaption(level), ...),
          vapply(c(covariateCaption(fit), if (cohort) cohortCaption(fit$settings)), captionOf, "")), collapse = "\n")
}

parameterCurves <- function(fit, columns) {
  parameters <- fit$parameters[columns, ]
  curves <- densityCurves(fit$draws[, columns, drop = FALSE], parameters$name, seq_along(columns))
  cbind(curves, sex = c(NA, curveSexes)[parameters$sex + 1][curves$series],
        group = c(NA, groupLabels(fit$groups))[parameters$group + 1][curves$series])
}

plotParameters <- function(fit) {
  curves <- parameterCurves(fit, which(!isEffect(fit)))
  shared <- if (fit$settings$dispersingSex == "all") "All animals" else "Both sexes"
  curves$series <- ifelse(is.na(curves$sex), shared, sexLabels[curves$sex])
  curves$group[is.na(curves$group)] <- if (ncol(fit$groups) > 0) "All groups" else ""
  plotRidges(curves)
}

plotFancy <- function(fit, level) {
  if (hasSplineOfDeath(fit$settings) || nrow(fit$groups) > 4) return(plotRates(fit, "demorates", level))
  densities <- parameterCurves(fit, which(fit$parameters$name %in% hazardOf(fit$settings)$parameters))
  densities$panel <- paste("Density of", densities$panel)
  curves <- predictedCurves(fit, c("Mortality by age" = "mortality", "Survival by age" = "survival"), level)
  curves <- rbind(curves[names(densities)], replace(densities, "series", NA))
  curves$series <- stratumLabel(fit, as.character(curves$sex), as.character(curves$group))
  plotPanels(curves, paste0(ageTitle(fit), ", or the parameter's value"), NULL) +
    ggplot2::labs(caption = curveCaption(fit, level))
}

plotPresence <- function(fit, level) UseMethod("plotPresence")

#' @export
plotPresence.default <- function(fit, level) {
  curves <- predictedCurves(fit, c(Presence = "presence"), level)
  observed <- observedPresence(fit, curves)
  imputed <- if (hasHiddenLives(fit)) "Uncertain ages and origins are drawn from the fit, which favours it"
  caption <- curveCaption(fit, level, "Thin steps: the Kaplan-Meier estimate", imputed, cohort = FALSE)
  isFew <- nlevels(curves$group) <= 3
  facets <- ggplot2::facet_grid(if (ncol(fit$groups) > 0) series ~ group else series ~ .,
                                labeller = wrappingLabeller(lineLength %/% nlevels(curves$group)))
  ggplot2::ggplot(curves) + bandLayers(curves) +
    ggplot2::geom_step(ggplot2::aes(.data$age, .data$present, group = .data$series), observed, linewidth = 0.25) +
    (if (isFew) list(facets, sparseAxes()) else groupFacets(curves)) + plotStyle(curves$series, legend = !isFew) +
    ggplot2::expand_limits(y = c(0, 1)) +
    ggplot2::labs(x = ageTitle(fit), y = if (nobodyMoves(fit)) "Survival" else "Chance that a native is present",
                  caption = caption)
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
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(curves$series) + panelFacets(curves, "panel") +
    ggplot2::scale_x_continuous(breaks = if (nlevels(curves$panel) > 1) fewBreaks else ggplot2::waiver()) +
    ggplot2::labs(x = ageTitle(fit), y = "Density of age at dispersal", caption = captionOf(
      bandCaption(level), if (hasStayers(fit$settings)) "The area under natal dispersal is the share that leaves"
    ))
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
                  ggplot2::aes(.data$lastAge, .data$left, colour = .data$kind, shape = .data$kind)) +
    ggplot2::geom_point(size = 1.2, alpha = 0.8) + ggplot2::expand_limits(y = c(0, 1)) +
    plotStyle(records$kind, legend = TRUE) + groupFacets(records) +
    ggplot2::labs(x = ageTitle(fit, "Age when last seen"), y = "Chance that a missing animal left")
}

# The sexes of a group, and the groups of a sex.
plotKl <- function(fit) {
  table <- klDivergence(fit)
  labels <- profilesOf(fit)$labels
  first <- match(table$first, groupLabels(labels))
  second <- match(table$second, groupLabels(labels))
  differences <- Reduce(`+`, lapply(labels, function(column) column[first] != column[second]))
  groups <- groupLabels(labels[-1])
  table$pair <- ifelse(groups[first] == groups[second], sub(": $", "", paste0("Females and males: ", groups[first])),
                       paste0(sexLabels[labels$sex[first]], ": ", groups[first], " and ", groups[second]))
  sorted <- order(groups[first] != groups[second], labels$sex[first])
  table <- table[sorted[differences[sorted] == min(differences)], ]
  table$pair <- factor(table$pair, rev(unique(table$pair)))
  table$parameter <- inOrder(table$parameter)
  isMany <- nlevels(table$pair) > 12
  ggplot2::ggplot(table, ggplot2::aes(.data$parameter, .data$pair, fill = .data$calibrated)) +
    ggplot2::geom_tile(colour = "grey40") +
    ggplot2::geom_text(ggplot2::aes(label = sprintf("%.2f", .data$calibrated)), size = if (isMany) 2 else 2.5) +
    ggplot2::scale_fill_gradient(low = "white", high = "grey65", limits = c(0.5, 1), guide = "none") +
    ggplot2::scale_y_discrete(labels = function(pairs) wrapped(pairs, if (isMany) 60 else 24)) + plotTheme() +
    ggplot2::theme(panel.grid = ggplot2::element_blank()) +
    (if (isMany) ggplot2::theme(axis.text.y = ggplot2::element_text(size = 6))) +
    ggplot2::labs(x = "Parameter", y = NULL, caption = captionOf(
      "Calibrated Kullback-Leibler discrepancies: 0.5 for the same posterior, and 1 for no overlap"
    ))
}
