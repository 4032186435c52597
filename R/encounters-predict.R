#' Probabilities from a cause-specific fit
#'
#' Maximum-likelihood intervals come from the delta method on the logit scale. They are `NA` where the probability
#' leans on something that the data do not identify.
#'
#' @param object,x The result of [fitCauseSpecific()].
#' @param type The probability within one interval: of dying, by cause and in `"total"`; of surviving; of recapture;
#'   or that a death is reported.
#' @param newdata The variables that the formulas use. A number such as `Age` gives its factor too, and the reverse. By
#'   default, each combination at which some animal is known to have been alive.
#' @param level The confidence or credible level.
#' @param ... Not used.
#' @return A data frame: the variables, `cause` (for mortality and recovery), `estimate`, `se`, `lower`, `upper`. For a
#'   Bayesian fit these are the posterior mean, sd and quantiles. `plot()` returns a ggplot object.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' predict(fit, newdata = data.frame(Age = c(2, 10)))
#' plot(fit, pooled = poolCauses(fit))
#' @export
predict.causeSpecificFit <- function(object, type = c("mortality", "survival", "recapture", "recovery"), newdata = NULL,
                                     level = 0.95, ...) {
  checkNoDots(...)
  fit <- openEncounterFit(object)
  type <- checkChoice(type)
  level <- checkShare(level)
  if (!is.null(newdata)) checkArgument(newdata, is.data.frame(newdata) && nrow(newdata) > 0, "a data frame", "newdata")
  processes <- Filter(function(process) process$part == sub("survival", "mortality", type), fit$processes)
  if (length(processes) == 0) refuse("This model has no recovery. Name the causes that can be reported in `recovery`.")
  tables <- lapply(processes, predictProcess, fit, newdata, level)
  columns <- unique(unlist(lapply(tables, names)))
  result <- do.call(rbind, lapply(tables, function(table) replace(table, setdiff(columns, names(table)), NA)))
  if (type == "survival") {
    result <- result[result$cause == "total", ]
    result[c("estimate", "lower", "upper")] <- 1 - result[c("estimate", "upper", "lower")]
  }
  if (type %in% c("survival", "recapture")) result$cause <- NULL
  data.frame(result, row.names = NULL, check.names = FALSE)
}

# Rows by causes. `eta` and `fixed` have an element for each cause.
linkChances <- function(link, eta, fixed) {
  rows <- length(eta[[1]])
  matrix(callCore("encounters.link", list(link = link, rows = rows, eta = as.double(unlist(eta)),
                                          fixed = unlist(lapply(fixed, rep_len, rows)))), rows)
}

predictProcess <- function(process, fit, newdata, level) {
  formulas <- if (is.null(newdata)) {
    lapply(process$formulas, function(formula) {
      known <- process$known > 0
      list(matrix = formula$matrix[known, , drop = FALSE], fixed = formula$fixed[known], slots = formula$slots)
    })
  } else {
    Map(formulaForNewData, process$formulas, names(process$formulas),
        MoreArgs = list(table = completeVariables(newdata, fit$model), fixed = fit$model$fixed[[process$part]]))
  }
  table <- newdata %||% process$table[process$known > 0, , drop = FALSE]
  causes <- c(names(formulas), if (process$part == "mortality") "total")
  chancesAt <- function(eta) {
    chances <- linkChances(process$link, eta, lapply(formulas, `[[`, "fixed"))
    if (process$part == "mortality") cbind(chances, rowSums(chances)) else chances
  }
  intervals <- (if (fit$method == "ml") deltaIntervals else posteriorIntervals)(fit, formulas, chancesAt, level)
  impossible <- intervals$estimate < -1e-9 | intervals$estimate > 1 + 1e-9
  if (any(impossible)) {
    caution("Beyond the data, the ", process$link, " link gives probabilities outside 0 to 1. Those are NA.")
    intervals[impossible, ] <- NA
  }
  cbind(table[rep(seq_len(nrow(table)), length(causes)), , drop = FALSE], cause = rep(causes, each = nrow(table)),
        intervals)
}

formulaForNewData <- function(formula, cause, table, fixed) {
  values <- fixedValues(table, fixed, cause)
  matrix <- matrix(0, nrow(table), length(formula$kept))
  if (anyNA(values)) {
    if (is.null(formula$recipe)) refuse("`newdata` must pick out one of the values in `fixed` for ", cause, ".")
    matrix[is.na(values), ] <- applyDesign(formula$recipe, table[is.na(values), , drop = FALSE])[, formula$kept]
  }
  list(matrix = matrix, fixed = values, slots = formula$slots)
}

deltaIntervals <- function(fit, formulas, chancesAt, level) {
  eta <- lapply(formulas, function(formula) as.vector(formula$matrix %*% fit$coefficients[formula$slots]))
  estimate <- as.vector(chancesAt(eta))
  gradients <- matrix(0, length(estimate), length(fit$labels))
  for (k in seq_along(formulas)) {
    moved <- function(step) chancesAt(replace(eta, k, list(eta[[k]] + step)))
    rows <- rep_len(seq_along(eta[[k]]), length(estimate))
    slots <- formulas[[k]]$slots
    slope <- as.vector(moved(1e-5) - moved(-1e-5)) / 2e-5
    gradients[, slots] <- gradients[, slots] + slope * formulas[[k]]$matrix[rows, ]
  }
  doubt <- doubtsAbout(gradients, fit$information)
  isFixed <- rowSums(gradients != 0) == 0 & estimate %in% c(0, 1, unlist(lapply(formulas, `[[`, "fixed"))) &
    rep_len(Reduce(`|`, lapply(formulas, function(formula) !is.na(formula$fixed))), length(estimate))
  inner <- pmin(pmax(estimate, 1e-12), 1 - 1e-12)
  se <- ifelse(doubt$flat | doubt$weak | (pmin(inner, 1 - inner) < 1e-7 & !isFixed), NA, sqrt(pmax(doubt$variance, 0)))
  reach <- stats::qnorm((1 + level) / 2) * se / (inner * (1 - inner))
  bound <- function(sign) ifelse(isFixed, estimate, stats::plogis(stats::qlogis(inner) + sign * reach))
  data.frame(estimate, se, lower = bound(-1), upper = bound(1))
}

posteriorIntervals <- function(fit, formulas, chancesAt, level) {
  rows <- nrow(formulas[[1]]$matrix)
  checkCells(4 * as.double(rows) * nrow(fit$draws) * length(formulas), "The predictions' draws", "Give fewer rows.")
  predictors <- lapply(formulas, function(formula) formula$matrix %*% t(fit$draws[, formula$slots, drop = FALSE]))
  chances <- chancesAt(predictors)
  table <- do.call(rbind, apply(chances, 2, function(chance) summariseDraws(t(matrix(chance, rows)), level)))
  stats::setNames(table, c("estimate", "se", "lower", "upper"))
}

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
  grid <- plottingGrid(fits, type, along, newdata, level)
  points <- plottedEstimates(fits, type, grid$table, level)
  points$series <- inOrder(points$cause)
  points$x <- if (is.null(grid$along)) points$series else points[[grid$along]]
  points$panel <- inOrder(rowLabels(points[grid$panels]))
  dodge <- ggplot2::position_dodge(if (is.numeric(points$x)) 0.5 * ggplot2::resolution(points$x, FALSE) else 0.5)
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$estimate, colour = .data$series, group = .data$series)) +
    list(if (is.numeric(points$x) && nrow(grid$table) > 1) ggplot2::geom_line(position = dodge, alpha = 0.5),
         if (length(grid$panels) > 0) ggplot2::facet_wrap("panel")) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), position = dodge, na.rm = TRUE) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$series == "causes pooled"), position = dodge, fill = "white",
                        size = 1.8) +
    ggplot2::scale_shape_manual(values = c("FALSE" = 19, "TRUE" = 21), guide = "none") +
    ggplot2::expand_limits(y = 0) + plotStyle(nlevels(points$series)) +
    ggplot2::labs(x = grid$along, y = paste("Probability of", sub("mortality", "dying", type), "in one interval"),
                  colour = NULL, caption = paste0("Estimates with ", 100 * level, "% intervals", grid$held))
}

# A second fit is the pooled one, and shows only its total. So does a fit with a single cause.
plottedEstimates <- function(fits, type, newdata, level) {
  do.call(rbind, lapply(seq_along(fits), function(k) {
    table <- predict(fits[[k]], type, newdata, level)
    table$cause <- table[["cause"]] %||% type
    if (k == 2) table <- replace(table[table$cause %in% c("total", type), ], "cause", "causes pooled")
    if (length(unique(table$cause)) == 2 && type == "mortality") table[table$cause == "total", ] else table
  }))
}

plottingGrid <- function(fits, type, along, newdata, level) {
  tables <- lapply(fits, function(fit) {
    table <- predict(fit, type, newdata, level)
    table[setdiff(names(table), c("cause", "estimate", "se", "lower", "upper"))]
  })
  table <- tables[[which.max(lengths(tables))]]
  table[] <- lapply(names(table), function(name) {
    if (name %in% c("age", "time", "cohort")) as.numeric(as.character(table[[name]])) else table[[name]]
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
