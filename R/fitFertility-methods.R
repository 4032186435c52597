# What a fit of fertility gives: curves, plots, its pointwise likelihood, and its account of itself.

openFertilityFit <- function(fit) openFit(fit, "fertilityFit", "fitFertility()")

#' Fertility by age
#'
#' @param object,x The result of [fitFertility()].
#' @param type `"fertility"` is the young of both sexes per female and unit of time. `"season"` is the factor on it by
#'   `day` of the year, for a fit with `season()`. `plot()` also draws the `"traces"` and `"densities"` of the draws,
#'   and the rate ratios of the `"effects"`.
#' @param ages The mothers' ages. By default 101 of them, up to the oldest female.
#' @param newdata A data frame of covariate values, and optionally group columns. What it leaves out is typical.
#' @inheritParams predict.dispersalFit
#' @return A data frame: the group columns, the columns of `newdata`, `age`, `mean`, `lower` and `upper`. The plot adds
#'   the raw rates as points.
#' @examples
#' fertility <- fitFertility(simulatedPedigree, seed = 1)
#' predict(fertility, ages = 2:10)
#' plot(fertility)
#' @export
predict.fertilityFit <- function(object, type = c("fertility", "season"), ages = NULL, newdata = NULL, level = 0.95,
                                 ..., draws = FALSE) {
  checkNoDots(...)
  fit <- openFertilityFit(object)
  type <- checkChoice(type)
  level <- levelUnlessDraws(level, draws)
  if (type == "season") {
    season <- fit$covariates[["season"]] %||% refuse("This fit has no season. Add season() to `covariates`.")
    return(resultTable(data.frame(day = 1:365), exp(seasonDraws(fit, season, (1:365 - 0.5) / 365)), level))
  }
  ages <- checkAges(ages %||% seq(0, fit$oldest, length.out = 101), list(startAge = 0))
  checkCells(as.double(length(ages)) * nrow(fit$draws), "The curves' draws", "Ask for fewer ages.")
  profiles <- groupProfiles(fit$groups, checkNewdata(newdata, nrow(fit$draws)), covariateNames(fit), "newdata")
  stackTables(profiles$labels, lapply(seq_along(profiles$group), function(k) {
    values <- fertilityDraws(fit, profiles$group[k], ages, takeRows(profiles$labels, k))
    resultTable(data.frame(age = ages), values, level)
  }))
}

# Each row of `newdata` for each group that it does not rule out: its `labels`, and the `group`.
groupProfiles <- function(groups, newdata, variables, argument) {
  if (is.null(newdata)) return(list(labels = groups, group = seq_len(nrow(groups))))
  given <- checkKnownCovariates(setdiff(names(newdata), names(groups)), variables, ticked(argument))
  pairs <- matchProfiles(groups, newdata)
  labels <- list2DF(c(takeRows(groups, pairs$stratum), takeRows(newdata[given], pairs$row)), length(pairs$row))
  list(labels = labels, group = pairs$stratum)
}

checkKnownCovariates <- function(given, variables, source) {
  variables <- setdiff(variables, c("Age", "sex"))
  if (all(given %in% variables)) return(given)
  refuse(source, " gives ", listed(ticked(setdiff(given, variables))), ", which no formula uses. ",
         if (length(variables) == 0) "Fit it as one of the `covariates` first." else
           paste0("The covariates are ", listed(ticked(unique(variables)), 10), "."))
}

# Centred design rows for `table`. The variables that it lacks are typical.
partlyGivenRows <- function(design, table) {
  design$own <- c(design[["own"]], names(table))
  centredCovariates(design, table, FALSE)
}

# Draws by ages. `table` has the group columns and some covariates, in one row or in a row for each draw.
fertilityDraws <- function(fit, group, ages, table) {
  curve <- fit$curves[[group]]
  coefficients <- fit$draws[, c(curve$names, sprintf("beta[%s]", curve$smooth$names)), drop = FALSE]
  table <- withYearLevels(fit, table)
  design <- fit$covariates
  shifts <- if ("Age" %in% design[["clocks"]]) {
    vapply(pmin(pmax(ages, curve$onset), curve$last), function(age) slopeShifts(fit, atAge(table, age)),
           numeric(nrow(fit$draws)))
  } else {
    slopeShifts(fit, table)
  }
  values <- exp(tcrossprod(coefficients, ageColumns(curve, ages)) + shifts + meanEffectShifts(fit, table))
  values[, ages < curve$onset | (curve$ceases & ages >= curve$last)] <- 0
  values
}

slopeShifts <- function(fit, table) {
  design <- fit$covariates
  if (length(design$names) == 0) return(numeric(nrow(fit$draws)))
  x <- partlyGivenRows(design, table)
  if (anyNA(x)) refuse("No female had those covariates together, so the data do not determine her fertility.")
  if (nrow(x) == 1) return(as.vector(slopeDraws(fit, design, x)))
  curved <- lapply(design[["smooths"]], function(smooth) smoothColumns(smooth, x[, smooth$column]))
  slopes <- unlist(lapply(c(list(design), design[["smooths"]]), slopeColumns, fit = fit))
  rowSums(fit$draws[, slopes, drop = FALSE] * do.call(cbind, c(list(x), curved)))
}

# For each draw, the effects that `table` names, and the log of the mean factor of the other effects and of the season.
meanEffectShifts <- function(fit, table) {
  draws <- fit$draws
  effects <- lapply(fit$covariates[["random"]], function(term) {
    named <- draws[cbind(seq_len(nrow(draws)), match(term$names[-1], colnames(draws))[levelsIn(term, table)])]
    firstKnown(named, draws[, term$names[1]]^2 / 2)
  })
  season <- fit$covariates[["season"]]
  seasons <- if (!is.null(season)) {
    log(rowMeans(exp(tcrossprod(draws[, slopeColumns(fit, season)], seasonColumns(season, season$cycle)))))
  }
  Reduce(`+`, effects, seasons %||% 0)
}

#' @rdname predict.fertilityFit
#' @export
plot.fertilityFit <- function(x, type = c("fertility", "season", "traces", "densities", "effects"), level = 0.95,
                              ...) {
  checkNoDots(...)
  fit <- openFertilityFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  if (type == "effects") return(plotEffects(fit, level))
  onsets <- vapply(fit$curves, `[[`, 1, "onset")
  ages <- sort(c(seq(0, fit$oldest, length.out = 150), onsets, onsets * (1 - 1e-9)))
  curves <- predict(fit, type, ages, level = level)
  labels <- if (type == "fertility") groupLabels(fit$groups) else ""
  curves$series <- factor(rep(labels, each = nrow(curves) / length(labels)), labels)
  curves$x <- curves[[if (type == "season") "day" else "age"]]
  isMany <- length(labels) > 3
  curves$group <- curves$series
  if (isMany) curves$series <- factor("")
  plot <- ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(curves$series) + ggplot2::expand_limits(y = 0) +
    (if (isMany) groupFacets(curves)) + ggplot2::labs(caption = captionOf(bandCaption(level)))
  if (type == "season") return(plot + monthScale() + ggplot2::labs(x = NULL, y = "Factor on fertility"))
  raw <- rawFertility(fit)
  raw$group <- factor(labels, labels)[raw$group]
  raw$series <- if (isMany) factor("") else raw$group
  plot + ggplot2::geom_point(ggplot2::aes(.data$age, .data$rate, colour = .data$series, shape = .data$series,
                                          size = .data$exposure), raw, alpha = 0.6) +
    ggplot2::scale_size_area(max_size = 2.5, guide = "none") +
    ggplot2::coord_cartesian(ylim = c(0, min(max(curves$upper, raw$rate), 2 * max(curves$mean)))) +
    ggplot2::labs(x = withUnit("Mother's age", fit$settings$unit),
                  y = paste("Young per female", perUnit(fit$settings$unit)),
                  caption = captionOf(bandCaption(level), "Points are raw rates, sized by exposure"))
}

# The young over the exposure, in classes of age.
rawFertility <- function(fit) {
  rows <- fit$rows
  middle <- stats::ave(rows$age, rows$cell)
  class <- if (fit$source == "counts" && length(unique(middle)) <= 60) middle else floor(20 * middle / fit$oldest)
  index <- distinctRows(list(rows$group, class))
  sums <- rowsum(cbind(rows$exposure, rows$exposure * rows$age, rows$events), index$index)
  data.frame(group = rows$group[index$first], age = sums[, 2] / sums[, 1], rate = sums[, 3] / sums[, 1],
             exposure = sums[, 1])
}

#' @export
nobs.fertilityFit <- function(object, ...) max(openFertilityFit(object)$pieces$unit)

# A row of counts is negative binomial. A female has the Poisson likelihood of her young, over the variance of litters.
#' @export
pointwiseLogLik.fertilityFit <- function(fit) { # nolint: object_name_linter.
  pieces <- fit$pieces
  logRates <- rowLogRates(fit)
  byUnit <- function(values, weights) {
    used <- which(weights > 0)
    units <- split(used, factor(pieces$unit[used], seq_len(max(pieces$unit))))
    unname(vapply(units, function(own) values[, pieces$row[own], drop = FALSE] %*% weights[own], numeric(nrow(values))))
  }
  expected <- byUnit(exp(logRates), pieces$exposure)
  if (fit$source == "pedigree") {
    sizes <- seq_along(fit$litters)
    return((byUnit(logRates, pieces$events) - expected) * sum(sizes * fit$litters) / sum(sizes^2 * fit$litters))
  }
  young <- rep(as.vector(rowsum(pieces$events, pieces$unit)), each = nrow(expected))
  excess <- pmax(if (fit$samplesDispersion) fit$draws[, "extraDispersion"] else fit$dispersion - 1, 1e-4)
  size <- expected / excess
  lgamma(young + size) - lgamma(size) - lgamma(young + 1) + young * log(excess) - (young + size) * log1p(excess)
}

#' @export
outcomesOf.fertilityFit <- function(fit) { # nolint: object_name_linter.
  round(as.vector(rowsum(fit$pieces$events, fit$pieces$unit)), 6)
}

fertilitySentences <- function(fit) {
  isPedigree <- fit$source == "pedigree"
  onsets <- format(signif(range(vapply(fit$curves, `[[`, 1, "onset")), 3), trim = TRUE)
  design <- fit$covariates
  c(paste0(number(round(sum(fit$rows$events))), " young, counted at age ", format(fit$settings$startAge), ", of ",
           if (isPedigree) counted(stats::nobs(fit), "female") else counted(stats::nobs(fit), "row of counts",
                                                                            "rows of counts"),
           ". Fertility is 0 before age ", listed(unique(onsets), last = "to"), "."),
    if (isTRUE(fit[["orphans"]] > 0)) {
      paste0("It is raised in proportion for ", number(fit$orphans), " more with no known mother",
             if (length(fit[["orphanClasses"]]) > 0) paste0(", by their ", listed(fit$orphanClasses, Inf)), ".")
    },
    if (!isPedigree) spreadBirthsSentence,
    if (fit$samplesDispersion) "The intervals allow for more than Poisson spread." else
      paste0("The intervals allow for ", format(signif(fit$dispersion, 2)), " times the Poisson variance",
             if (isPedigree) ", from litters and differences among females", "."),
    if (!isEmptyDesign(design)) paste0("The covariates had the formula ", writtenFormula(designFormula(design)), "."),
    typicalCaption(design))
}

#' @export
describeFit.fertilityFit <- function(fit) { # nolint: object_name_linter.
  ages <- pretty(c(min(vapply(fit$curves, `[[`, 1, "onset")), max(vapply(fit$curves, `[[`, 1, "last"))), 7)
  tables <- list(predict(fit, ages = ages[ages <= fit$oldest]), parameterTable(fit))
  young <- if (all(vapply(fit$curves, hasOnlyDaughters, TRUE))) "Daughters" else "Young of both sexes"
  names(tables) <- c(paste(young, "per female", perUnit(fit$settings$unit)),
                     "Parameters, with 95% intervals")
  newDescription("Fertility by age", c(fertilitySentences(fit), samplerLine(fit)), tables,
                 c(fit$warnings, convergenceProblems(fit)), answer = names(tables)[1])
}

#' @export
reportSections.fertilityFit <- function(fit) { # nolint: object_name_linter.
  tables <- describeFit(fit)$tables
  list(Fertility = list(paste0(names(tables)[1], ", with 95% intervals:"), tables[[1]], plot(fit)))
}

#' @export
modelMethods.fertilityFit <- function(fit) { # nolint: object_name_linter.
  list(text = c("We fitted the log of fertility as a penalised spline in the mother's age, by quasi-Poisson regression",
                "on her time at risk. There were", fertilitySentences(fit), fertilityPriorSentences(fit)))
}
