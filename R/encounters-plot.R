#' @rdname predict.causeSpecificFit
#' @param pooled A second fit, usually from [poolCauses()], whose total is drawn beside this one's.
#' @param along The variable on the horizontal axis: by default age, or else the first that the formulas use. Other
#'   variables get a panel for each value if they have at most six, and are otherwise held at a middle value.
#' @export
plot.causeSpecificFit <- function(x, type = c("mortality", "survival", "recapture", "recovery", "traces", "densities"),
                                  pooled = NULL, along = NULL, newdata = NULL, level = 0.95, ...) {
  checkNoDots(...)
  fit <- openEncounterFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  fits <- c(list(fit), if (!is.null(pooled)) list(openEncounterFit(pooled)))
  grid <- plottingGrid(fits, type, along, checkNewdata(newdata))
  points <- plottedEstimates(fits, type, grid$table, level)
  points$series <- inOrder(points$cause)
  variables <- takeRows(grid$table, rep_len(seq_len(nrow(grid$table)), nrow(points)))
  points$x <- if (is.null(grid$along)) points$series else variables[[grid$along]]
  points$panel <- inOrder(rowLabels(variables[grid$panels]))
  dodge <- ggplot2::position_dodge(if (is.numeric(points$x)) 0.5 * ggplot2::resolution(points$x, FALSE) else 0.5)
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$estimate, colour = .data$series, group = .data$series)) +
    list(if (is.numeric(points$x) && nrow(grid$table) > 1) ggplot2::geom_line(position = dodge, alpha = 0.5),
         if (length(grid$panels) > 0) ggplot2::facet_wrap("panel")) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = dodge, na.rm = TRUE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$series == "causes pooled"), position = dodge, fill = "white",
                        size = 1.8) +
    ggplot2::scale_shape_manual(values = c("FALSE" = 19, "TRUE" = 21), guide = "none") +
    ggplot2::expand_limits(y = 0) + plotStyle(nlevels(points$series)) +
    ggplot2::labs(x = grid$along, y = paste("Probability of", sub("mortality", "dying", type),
                    if (is.null(fit$model[["occasions"]])) "in one interval" else "in one unit of time"),
                  colour = NULL, caption = paste0("Estimates with ", 100 * level, "% intervals", grid$held))
}

# A second fit is the pooled one, and shows only its total. So does a fit with a single cause.
plottedEstimates <- function(fits, type, newdata, level) {
  do.call(rbind, lapply(seq_along(fits), function(k) {
    table <- predict(fits[[k]], type, newdata, level)
    table$cause <- table[["cause"]] %||% type
    table <- table[chanceColumns]
    if (k == 2) table <- replace(table[table$cause %in% c("total", type), ], "cause", "causes pooled")
    if (length(unique(table$cause)) == 2 && type == "mortality") table[table$cause == "total", ] else table
  }))
}

plottingGrid <- function(fits, type, along, newdata) {
  tables <- lapply(unlist(lapply(fits, processesFor, type), recursive = FALSE), function(process) {
    newdata %||% takeRows(process$table, shownRows(process))
  })
  table <- tables[[which.max(lengths(tables))]]
  table[] <- lapply(names(table), function(name) {
    if (name %in% c("age", "time", "cohort")) labelledNumbers(table[[name]]) else table[[name]]
  })
  if (ncol(table) == 0) return(list(table = data.frame(row.names = 1), panels = character()))
  along <- if (is.null(along)) c(intersect(c("Age", "age"), names(table)), names(table))[1] else
    checkChoice(along, names(table))
  # A factor and its number, or anything else that follows the axis, is not a variable of its own.
  free <- Filter(function(name) nrow(unique(table[c(along, name)])) > length(unique(table[[along]])), names(table))
  many <- Filter(function(name) length(unique(table[[name]])) > 6, free)
  middle <- table[order(table[[c(many, along)[1]]])[ceiling(nrow(table) / 2)], many, drop = FALSE]
  table[many] <- middle[rep(1, nrow(table)), , drop = FALSE]
  list(table = unique(table), along = along, panels = setdiff(free, many),
       held = if (length(many) > 0) paste0(", at ", paste(many, "=", format(middle, digits = 3), collapse = ", ")))
}
