#' @rdname predict.causeSpecificFit
#' @param pooled A second fit, usually from [poolCauses()], whose total is drawn beside this one's.
#' @param along The variable on the horizontal axis: by default age, or time, or else the first that the formulas use.
#'   Other variables get a panel for each value if they have at most six, or twelve for a factor, and are otherwise held
#'   at a middle value.
#' @section Plots:
#' `plot()` also draws `"traces"`, `"densities"`, and a forest plot of the `"effects"`: hazard ratios under the links
#' `"hazard"` and `"cloglog"`, and odds ratios under the logits. Each of more than three causes gets a panel. A
#' probability that the data do not determine, such as a confounded last survival, is a dotted line with no point. One
#' on a boundary is a cross on such a line, and one that was fixed is a star. Without a column `initialAge`, age is the
#' time since first capture, and the axis says so.
#' @export
plot.causeSpecificFit <- function(x, type = c("mortality", "survival", "recapture", "recovery", "traces", "densities",
                                              "effects"),
                                  pooled = NULL, along = NULL, newdata = NULL, level = 0.95, ...) {
  checkNoDots(...)
  fit <- openEncounterFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  if (type == "effects") return(plotEffects(fit, level))
  fits <- c(list(fit), if (!is.null(pooled)) list(openEncounterFit(pooled)))
  grid <- plottingGrid(fits, type, along, checkNewdata(newdata))
  plot <- plotChances(plottedEstimates(fits, type, grid$table, level), grid)
  intervals <- if (fit$method == "ml") paste0("Estimates with ", 100 * level, "% intervals") else intervalCaption(level)
  marks <- statusCaptions[names(statusCaptions) %in% plot$data$status]
  plot + ggplot2::labs(x = alongTitle(fit, grid$along), y = chanceTitle(fit, type),
                       caption = captionOf(paste0(intervals, grid$held), marks))
}

# A series for each cause, or a panel for each of many.
plotChances <- function(points, grid) {
  points$series <- inOrder(points$cause)
  variables <- takeRows(grid$table, rep_len(seq_len(nrow(grid$table)), nrow(points)))
  points$x <- if (is.null(grid$along)) points$series else variables[[grid$along]]
  isMany <- !is.null(grid$along) && sum(!levels(points$series) %in% c("total", "causes pooled")) > mostCausesInPanel
  kinds <- if (length(grid$panels) > 0) panelLabels(variables[grid$panels])
  panels <- Filter(length, list(if (isMany) points$series, kinds))
  if (length(panels) > 0) points$panel <- inOrder(do.call(paste, c(panels, sep = ", ")))
  if (isMany) points$series <- factor("all")
  isApart <- nlevels(points$series) == 1
  if (isApart && any(grepl("^(Females|Males)", kinds))) points$series <- inOrder(sub(",.*", "", kinds))
  points <- withStatus(points, !isApart)
  ggplot2::ggplot(points, ggplot2::aes(.data$at, .data$estimate, colour = .data$series)) + estimateLayers(points) +
    (if (length(panels) > 0) panelFacets(points, "panel")) + ggplot2::expand_limits(y = 0) +
    placeScale(points$x, length(panels) > 0) +
    plotStyle(points$series, legend = if (isApart || is.null(grid$along)) FALSE)
}

# A number needs its variable's name.
panelLabels <- function(table) {
  isNumber <- vapply(table, is.numeric, TRUE)
  table[isNumber] <- lapply(names(table)[isNumber], function(name) rowLabels(table[name], named = TRUE))
  seriesOf(table)
}

alongTitle <- function(fit, along) {
  if (is.null(along)) return(NULL)
  if (along %in% c("age", "Age") && is.null(fit$data[["initialAge"]])) return("Time since first capture")
  capitalised(along)
}

chanceTitle <- function(fit, type) {
  span <- if (is.null(fit$model[["occasions"]])) "an interval" else "a unit of time"
  switch(type, mortality = paste("Chance of dying in", span), survival = paste("Chance of surviving", span),
         recapture = "Chance of recapture", recovery = "Chance that a death is reported")
}

statusCaptions <- c(undetermined = "Dotted lines: not determined by the data",
                    boundary = "Crosses: at a limit, with no interval", fixed = "Stars: fixed")

# Adds each estimate's `status`, and the place that it is `at`. The series of a panel stand side by side.
withStatus <- function(points, isDodged) {
  points$status <- ifelse(is.na(points$lower), ifelse(isAtLimit(points$estimate), "boundary", "undetermined"),
                          ifelse(points$lower == points$upper, "fixed", "estimated"))
  place <- if (is.numeric(points$x)) points$x else as.integer(as.factor(points$x))
  count <- nlevels(points$series)
  shift <- if (isDodged && !identical(points$x, points$series)) (as.integer(points$series) - (count + 1) / 2) / count
  points$at <- place + 0.6 * ggplot2::resolution(place, FALSE) * (shift %||% 0)
  points
}

# Where the likelihood is flat, the search stops anywhere: that value is neither drawn nor joined to the others.
estimateLayers <- function(points) {
  having <- function(...) points[points$status %in% c(...), ]
  joined <- replace(points, "estimate", list(replace(points$estimate, is.na(points$lower), NA)))
  list(
    if (is.numeric(points$x) && length(unique(points$x)) > 1) {
      ggplot2::geom_line(ggplot2::aes(linetype = .data$series), joined, linewidth = 0.3, na.rm = TRUE)
    },
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), having("estimated"), linewidth = 0.35,
                            show.legend = FALSE),
    ggplot2::geom_point(ggplot2::aes(shape = .data$series), having("estimated"), size = 1.4),
    if (anyNA(points$lower)) {
      ggplot2::geom_vline(ggplot2::aes(xintercept = .data$at, colour = .data$series),
                          having("undetermined", "boundary"), linetype = "12", linewidth = 0.4, show.legend = FALSE)
    },
    ggplot2::geom_point(data = having("boundary"), shape = 4, show.legend = FALSE),
    ggplot2::geom_point(data = having("fixed"), shape = 8, size = 1.2, show.legend = FALSE)
  )
}

placeScale <- function(x, hasPanels) {
  guide <- ggplot2::guide_axis(check.overlap = TRUE)
  if (is.numeric(x)) {
    isWhole <- all(x == round(x))
    return(ggplot2::scale_x_continuous(breaks = function(limits) {
      Filter(function(at) !isWhole || at == round(at), pretty(limits))
    }, guide = guide))
  }
  labels <- levels(as.factor(x))
  isCrowded <- length(labels) * (max(nchar(labels)) + 1) > lineLength / (1 + 2 * hasPanels)
  list(ggplot2::scale_x_continuous(breaks = seq_along(labels), labels = wrapped(labels, 20),
                                   limits = c(0.5, length(labels) + 0.5)),
       ggplot2::guides(x = ggplot2::guide_axis(angle = if (isCrowded) 90 else 0)))
}

# A second fit is the pooled one, and shows only its total. So does a fit with a single cause.
plottedEstimates <- function(fits, type, newdata, level) {
  do.call(rbind, lapply(seq_along(fits), function(k) {
    table <- predict(fits[[k]], type, newdata, level)
    table[confoundedRows(fits[[k]], type, newdata), c("lower", "upper")] <- NA
    table$cause <- table[["cause"]] %||% type
    table <- table[chanceColumns]
    if (k == 2) table <- replace(table[table$cause %in% c("total", type), ], "cause", "causes pooled")
    if (length(unique(table$cause)) == 2 && type == "mortality") table[table$cause == "total", ] else table
  }))
}

# The predictions of a Bayesian fit along which the likelihood is flat.
confoundedRows <- function(fit, type, newdata) {
  if (is.null(fit[["maximum"]])) return(integer())
  fit[names(fit$maximum)] <- fit$maximum
  table <- suppressWarnings(predict(fit, type, newdata), classes = "deadOrGoneWarning")
  which(is.na(table$lower) & !isAtLimit(table$estimate))
}

isAtLimit <- function(chances) (pmin(chances, 1 - chances) < 1e-6) %in% TRUE

plottingGrid <- function(fits, type, along, newdata) {
  tables <- lapply(unlist(lapply(fits, processesFor, type), recursive = FALSE), function(process) {
    newdata %||% takeRows(process$table, shownRows(process))
  })
  table <- tables[[which.max(lengths(tables))]]
  table[] <- lapply(names(table), function(name) {
    if (name %in% c("age", "time", "cohort")) labelledNumbers(table[[name]]) else table[[name]]
  })
  if (ncol(table) == 0) return(list(table = data.frame(row.names = 1), panels = character()))
  along <- if (is.null(along)) c(intersect(c("Age", "age", "time", "Time"), names(table)), names(table))[1] else
    checkChoice(along, names(table))
  # A factor and its number, or anything else that follows the axis, is not a variable of its own.
  free <- Filter(function(name) nrow(unique(table[c(along, name)])) > length(unique(table[[along]])), names(table))
  many <- Filter(function(name) length(unique(table[[name]])) > if (is.numeric(table[[name]])) 6 else 12, free)
  middle <- table[order(table[[c(many, along)[1]]])[ceiling(nrow(table) / 2)], many, drop = FALSE]
  table[many] <- middle[rep(1, nrow(table)), , drop = FALSE]
  list(table = unique(table), along = along, panels = setdiff(free, many),
       held = if (length(many) > 0) paste0(", at ", paste(many, "=", format(middle, digits = 3), collapse = ", ")))
}
