#' Differences between sexes, groups or kinds of animal
#'
#' Compares life expectancy and the hazard between the levels of one variable, draw by draw, with the others held equal.
#' Each later level is set against each earlier one: males against females, say. A covariate in which sexes or groups
#' hardly overlap is held equal only if `newdata` gives it: see [predict.dispersalFit()]. With `average = TRUE` each sex
#' and group keeps its own animals' covariates, so their differences count too.
#'
#' @inheritParams lifeExpectancy
#' @param by `"sex"`, a group column, or a covariate. A covariate's levels are those in `newdata`; without that, a
#'   factor's own, or a number's mean and 1 more.
#'   With two names, the first is compared within each level of the second, and those differences with each other.
#' @param against `"each"` sets each level against each earlier one, and `"mean"` against the mean of all levels.
#'   `"auto"` takes the mean where there are over four.
#' @param ages The ages at which hazards are compared. By default a few round ones. Life expectancy is at `startAge`.
#' @return A data frame of class `deadOrGoneContrast`: the other labels, `level`, `against`, `measure`
#'   (`"lifeExpectancy"` or `"hazard"`), `age`, `type` (`"difference"` or `"ratio"`), `mean`, `lower`, `upper`, and
#'   `probHigher`, the chance that `level` has the higher value. `plot()` draws the ratios. With `draws = TRUE` it is a
#'   plain data frame, with `.draw` and `value` in place of the last four. A second `by` adds the types
#'   `"difference of differences"` and `"ratio of ratios"`, whose label is like `"B against A"`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' contrast(fit, by = "sex", ages = c(1, 5))
#' plot(contrast(fit, ages = 1:9))
#' @export
contrast <- function(fit, by = "sex", ages = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"),
                     draws = FALSE, average = FALSE, against = c("auto", "each", "mean"), ...) {
  if (isMeantFor("emmeans", fit)) return(handedOver("emmeans", "contrast", if (!missing(fit)) fit))
  checkNoDots(...)
  against <- checkChoice(against)
  where <- checkChoice(where)
  level <- levelUnlessDraws(level, draws)
  fit <- openContrasted(fit, by)
  animals <- newdata %||% Reduce(crossedAnimals, lapply(by, contrastedAnimals, fit = fit, average = checkFlag(average)))
  profiles <- profilesOf(fit, animals, where = where, average = average)
  by <- vapply(by, contrastedLabel, "", fit, names(profiles$labels), USE.NAMES = FALSE)
  if (any(by %in% c("sex", groupColumns(fit)))) noteOwnMeans(fit, newdata, average)
  pairs <- comparedLevels(profiles$labels, by[1], against)
  start <- fit$settings$startAge
  oldest <- min(vapply(profiles$requests, oldestShownAge, 1))
  ages <- checkAges(ages %||% Filter(function(age) age > start && age <= oldest, pretty(c(start, oldest), 4)),
                    fit$settings)
  values <- lapply(profiles$requests, contrastedDraws, ages)
  keys <- data.frame(measure = c("lifeExpectancy", rep("hazard", length(ages))), age = c(start, ages))
  tableOf <- function(differences, ratios, types) {
    results <- resultTable(data.frame(keys, type = rep(types, each = nrow(keys))), cbind(differences, ratios), level)
    # Without an interaction a ratio of ratios is 1, but for rounding.
    if (draws) results else cbind(results, probHigher = colMeans(cbind(differences > 0, ratios > 1 + 1e-12)))
  }
  differences <- comparedDraws(values, pairs, `-`)
  ratios <- comparedDraws(values, pairs, `/`)
  labels <- cbind(besideResults(pairs$others, c("level", "against")), pairs$names)
  table <- stackTables(labels, Map(tableOf, differences, ratios, list(c("difference", "ratio"))))
  if (length(by) == 2) {
    second <- comparedLevels(labels, by[2], against)
    second$others[[by[2]]] <- paste(second$names$level, "against", second$names$against)
    table[[by[2]]] <- as.character(table[[by[2]]])
    table <- rbind(table, stackTables(second$others[names(labels)], Map(
      tableOf, comparedDraws(differences, second, `-`), comparedDraws(ratios, second, `/`),
      list(c("difference of differences", "ratio of ratios"))
    )))
  }
  if (draws) return(table)
  structure(table, row.names = seq_len(nrow(table)), class = c("deadOrGoneContrast", "deadOrGoneSummary", "data.frame"),
            by = by[1], level = level)
}

openContrasted <- function(fit, by) {
  fit <- openAgedFit(fit)
  if (inherits(fit, "causeSpecificFit")) {
    refuse("A cause-specific fit has chances and no hazard to compare. Take differences of predict(fit, draws = TRUE).")
  }
  ok <- is.character(by) && length(by) %in% 1:2 && !anyNA(by) && !anyDuplicated(by)
  checkArgument(by, ok, "the name of one variable, or of two", "by")
  fit
}

# The name that `by` has among the profiles' `labels`.
contrastedLabel <- function(by, fit, labels) {
  if (by %in% reservedColumns && !by %in% labels) by <- paste0("covariate.", by)
  if (by %in% labels) return(by)
  refuse("`by` is ", quoted(by), ", and it must be ", listed(quoted(unique(c(labels, covariateNames(fit)))), 10, "or"),
         ", or a column of `newdata`.")
}

# The comparisons among rows of `labels` that differ only in `by`. Each sets one of the `rows` against the mean of its
# `references`, and has the `names` of both and the labels of the `others`.
comparedLevels <- function(labels, by, against) {
  others <- labels[names(labels) != by]
  alike <- matchRows(others, others)
  pairs <- which(outer(alike, alike, `==`) & upper.tri(diag(length(alike))), arr.ind = TRUE)
  if (nrow(pairs) == 0) {
    refuse("There are no two levels of ", ticked(by), " that are alike in all else, so there is nothing to compare.")
  }
  levels <- as.character(labels[[by]])
  byMean <- against == "mean" || (against == "auto" && max(table(alike)) > 4)
  rows <- if (byMean) sort(unique(as.vector(pairs))) else pairs[, 2]
  list(rows = rows, others = takeRows(others, rows),
       references = if (byMean) lapply(alike[rows], function(own) which(alike == own)) else as.list(pairs[, 1]),
       names = data.frame(level = levels[rows], against = if (byMean) "mean" else levels[pairs[, 1]]))
}

comparedDraws <- function(values, pairs, compare) {
  Map(function(row, references) compare(values[[row]], Reduce(`+`, values[references]) / length(references)),
      pairs$rows, pairs$references)
}

# The animals of two contrasts at once. Each has a number at its mean, where the other may also have 1 more.
crossedAnimals <- function(first, second) {
  if (is.null(first) || is.null(second)) return(first %||% second)
  all <- union(names(first), names(second))
  do.call(expand.grid, c(lapply(stats::setNames(nm = all), function(name) unique(c(first[[name]], second[[name]]))),
                         KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE))
}

# Draws by life expectancy and then the hazard at each age. There is no life expectancy where survival never reaches 0.
contrastedDraws <- function(request, ages) {
  lives <- curveDraws(request, "expectancy", request$settings$startAge)
  if (any(is.infinite(lives))) withDoubts(NULL, endlessSurvival("some animals"))
  cbind(if (any(is.infinite(lives))) NA_real_ else lives, curveDraws(request, "mortality", ages))
}

# Typical animals that differ only in one covariate, or NULL if `by` is none. Other factors stay apart, unless
# they are to be averaged over.
contrastedAnimals <- function(fit, by, average) {
  if (by %in% stratumVariables(fit)) return(NULL)
  for (term in fit$covariates[["random"]]) if (identical(term$variables, by)) return(term$levels)
  typical <- lapply(Filter(function(design) by %in% design$recipe$variables, partsOf(fit)), `[[`, "typical")
  if (length(typical) == 0) return(NULL)
  all <- lapply(Filter(function(design) length(design$names) > 0, partsOf(fit)), function(design) design$typical$table)
  crossed <- function(first, second) {
    extra <- setdiff(names(second), names(first))
    if (length(extra) == 0) first else merge(first, unique(second[extra]), by = NULL)
  }
  animals <- Reduce(crossed, all, typical[[1]]$table)
  animals <- unique(animals[if (average) by else setdiff(names(animals), stratumVariables(fit))])
  if (by %in% typical[[1]]$numeric) rbind(animals, replace(animals, by, list(animals[[by]] + 1))) else animals
}

#' @rdname contrast
#' @param x The result of `contrast()`.
#' @param ... Not used.
#' @export
plot.deadOrGoneContrast <- function(x, ...) {
  checkNoDots(...)
  rows <- as.data.frame(x)[x$type == "ratio", ]
  others <- Filter(function(column) length(unique(column)) > 1, rows[seq_len(match("level", names(rows)) - 1)])
  brief <- function(levels) {
    ifelse(grepl("^-?[0-9]+[.][0-9]{4}", levels), as.character(signif(suppressWarnings(as.numeric(levels)), 3)), levels)
  }
  rows$pair <- inOrder(paste0(attr(x, "by"), " ", brief(rows$level), " against ", brief(rows$against),
                              if (ncol(others) > 0) paste0(" (", groupLabels(others), ")")))
  rows$panel <- inOrder(c(lifeExpectancy = "Life expectancy", hazard = "Hazard")[rows$measure])
  ggplot2::ggplot(rows, ggplot2::aes(inOrder(.data$age), .data$mean, ymin = .data$lower, ymax = .data$upper,
                                     colour = .data$pair, shape = .data$pair)) +
    ggplot2::geom_hline(yintercept = 1, colour = "grey50") +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.5), size = 0.3, na.rm = TRUE) +
    ggplot2::facet_grid(~ panel, scales = "free_x", space = "free_x") + ggplot2::scale_y_log10() +
    plotStyle(rows$pair, legend = TRUE) +
    ggplot2::labs(x = "Age", y = "Ratio", colour = NULL,
                  caption = paste0("Posterior means with ", 100 * (attr(x, "level") %||% 0.95), "% intervals"))
}
