#' Differences between sexes, groups or kinds of animal
#'
#' Compares life expectancy and the hazard between the levels of one variable, draw by draw, with the others held equal.
#' Each later level is set against each earlier one: males against females, say. A covariate in which sexes or groups
#' hardly overlap is held equal only if `newdata` gives it: see [predict.dispersalFit()].
#'
#' @inheritParams lifeExpectancy
#' @param by `"sex"`, a group column, or a covariate. A covariate's levels are those in `newdata`; without that, a
#'   factor's own, or a number's mean and 1 more.
#' @param ages The ages at which hazards are compared. By default a few round ones. Life expectancy is at `startAge`.
#' @return A data frame of class `deadOrGoneContrast`: the other labels, `level`, `against`, `measure`
#'   (`"lifeExpectancy"` or `"hazard"`), `age`, `type` (`"difference"` or `"ratio"`), `mean`, `lower`, `upper`, and
#'   `probHigher`, the chance that `level` has the higher value. `plot()` draws the ratios.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' contrast(fit, by = "sex", ages = c(1, 5))
#' plot(contrast(fit, ages = 1:9))
#' @export
contrast <- function(fit, by = "sex", ages = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away")) {
  where <- checkChoice(where)
  fit <- openDispersalFit(fit)
  checkArgument(by, isText(by), "the name of one variable", "by")
  profiles <- profilesOf(fit, newdata %||% contrastedAnimals(fit, by), where = where)
  if (by %in% reservedColumns && !by %in% names(profiles$labels)) by <- paste0("covariate.", by)
  if (by %in% c("sex", groupColumns(fit))) noteOwnMeans(fit, newdata)
  if (!by %in% names(profiles$labels)) {
    refuse("`by` is ", quoted(by), ", and it must be ",
           listed(quoted(unique(c(names(profiles$labels), covariateNames(fit)))), 10, "or"),
           ", or a column of `newdata`.")
  }
  others <- profiles$labels[names(profiles$labels) != by]
  alike <- matchRows(others, others)
  pairs <- which(outer(alike, alike, `==`) & upper.tri(diag(length(alike))), arr.ind = TRUE)
  if (nrow(pairs) == 0) {
    refuse("There are no two levels of ", ticked(by), " that are alike in all else, so there is nothing to compare.")
  }
  start <- fit$settings$startAge
  oldest <- min(vapply(profiles$requests, ageWhenDead, 1))
  ages <- checkAges(ages %||% Filter(function(age) age > start && age <= oldest, pretty(c(start, oldest), 4)),
                    fit$settings)
  draws <- lapply(profiles$requests, contrastedDraws, ages)
  table <- do.call(rbind, Map(function(first, second) {
    both <- summariseDraws(cbind(draws[[second]] - draws[[first]], draws[[second]] / draws[[first]]), level)
    results <- data.frame(level = as.character(profiles$labels[[by]][second]),
                          against = as.character(profiles$labels[[by]][first]),
                          measure = c("lifeExpectancy", rep("hazard", length(ages))), age = c(start, ages),
                          type = rep(c("difference", "ratio"), each = length(ages) + 1),
                          both[c("mean", "lower", "upper")],
                          probHigher = colMeans(draws[[second]] > draws[[first]]))
    cbind(besideResults(takeRows(others, rep(first, nrow(results))), names(results)), results)
  }, pairs[, 1], pairs[, 2]))
  structure(table, row.names = seq_len(nrow(table)), class = c("deadOrGoneContrast", "deadOrGoneSummary", "data.frame"),
            by = by, level = level)
}

# Draws by life expectancy and then the hazard at each age. There is no life expectancy where survival never reaches 0.
contrastedDraws <- function(request, ages) {
  lives <- lifespanDraws(request, request$settings$startAge)[, 1]
  if (anyNA(request$logRisk)) return(matrix(NA_real_, length(lives), 1 + length(ages)))
  if (any(is.infinite(lives))) withDoubts(NULL, endlessSurvival("some animals"))
  cbind(if (any(is.infinite(lives))) NA_real_ else lives,
        matrix(callCore("hazard.curve", c(request, list(curve = "mortality", ages = as.double(ages)))), length(lives)))
}

# Typical animals that differ only in one covariate, or NULL if `by` is none. Other factors stay apart.
contrastedAnimals <- function(fit, by) {
  if (by %in% c("sex", names(fit$groups))) return(NULL)
  for (term in fit$covariates[["random"]]) if (identical(term$variables, by)) return(term$levels)
  typical <- lapply(Filter(function(design) by %in% design$recipe$variables, partsOf(fit)), `[[`, "typical")
  if (length(typical) == 0) return(NULL)
  all <- lapply(Filter(function(design) length(design$names) > 0, partsOf(fit)), function(design) design$typical$table)
  crossed <- function(first, second) {
    extra <- setdiff(names(second), names(first))
    if (length(extra) == 0) first else merge(first, unique(second[extra]), by = NULL)
  }
  animals <- Reduce(crossed, all, typical[[1]]$table)
  animals <- unique(animals[setdiff(names(animals), c("sex", names(fit$groups)))])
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
                                     colour = .data$pair)) +
    ggplot2::geom_hline(yintercept = 1, colour = "grey50") +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.5), na.rm = TRUE) +
    ggplot2::facet_grid(~ panel, scales = "free_x", space = "free_x") + ggplot2::scale_y_log10() +
    plotStyle(nlevels(rows$pair)) +
    ggplot2::theme(strip.clip = "off") +
    ggplot2::labs(x = "Age", y = "Ratio", colour = NULL,
                  caption = paste0("Posterior means with ", 100 * (attr(x, "level") %||% 0.95), "% intervals"))
}
