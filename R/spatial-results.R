openSpatialFit <- function(fit, needsKernel = TRUE) {
  fit <- openFit(fit, "spatialFit", "fitSpatialCJS()")
  if (needsKernel && fit$kernel == "none") refuse("The ordinary model knows nothing of movement. Fit with a `kernel`.")
  fit
}

#' Rates from a spatial fit
#'
#' @param object The result of [fitSpatialCJS()].
#' @param type Which formula to evaluate.
#' @param newdata The variables that the formula uses. By default, each combination in the data.
#' @param average `TRUE` for the mean over the numeric covariates and random effects of the animals in each class, with
#'   each animal once. What `newdata` gives is not averaged over.
#' @inheritParams predict.dispersalFit
#' @return A data frame: the formula's variables, `parameter`, `mean`, `sd`, `lower`, `upper`.
#' @examples
#' square <- studyArea(c(0, 15), c(0, 15))
#' fit <- fitSpatialCJS(simulateSpatialCJS(square, released = 40, seed = 1), square, survival = ~ Time, seed = 1)
#' predict(fit)
#' @export
predict.spatialFit <- function(object, type = c("survival", "recapture", "movement"), newdata = NULL, level = 0.95,
                               ..., draws = FALSE, average = FALSE) {
  checkNoDots(...)
  type <- checkChoice(type)
  fit <- openSpatialFit(object, type == "movement")
  level <- levelUnlessDraws(level, draws)
  submodel <- fit$submodels[[type]]
  keys <- checkNewdata(newdata) %||% submodel$table
  rows <- list(keys = keys, table = keys, mean = identity)
  if (checkFlag(average)) {
    # Every animal is at risk in the last interval.
    animals <- takeRows(submodel$table, submodel$tableIndex[stats::na.omit(fit$pattern) * (length(fit$occasions) - 1)])
    rows <- averagingTable(keys, !is.null(newdata), animals[setdiff(names(animals), c("time", "Time"))],
                           rep(1, nrow(animals)), list(submodel$recipe))
  }
  parts <- if (type == "movement") paste0("sigma", toupper(fit$axes)) else type
  values <- lapply(parts, function(part) t(rows$mean(t(spatialRateDraws(fit, part, rows$table)))))
  cautionOnUndetermined(which(is.na(values[[1]][1, ])))
  keys <- besideResults(rows$keys, c("parameter", intervalColumns))
  do.call(rbind, Map(function(values, parameter) resultTable(cbind(keys, parameter), values, level, intervalColumns),
                     values, parts))
}

#' Emigration and distances moved
#'
#' `emigration()` gives the share of living marked animals that are outside the area. `dispersalDistances()` gives the
#' mean distance moved in one unit of time, from the kernel itself, beside the mean of the moves that were seen. Those
#' fall short, because long moves tend to end outside the area.
#'
#' @param fit The result of [fitSpatialCJS()].
#' @inheritParams predict.dispersalFit
#' @return `emigration()`: a data frame with `occasion` (text, ending with `"overall"`), `mean`, `sd`, `lower` and
#'   `upper`. An occasion's share is among the animals marked before it.
#'
#'   `dispersalDistances()`: a row for each combination of the `movement` formula's variables, with `moves` (those
#'   seen between neighbouring occasions), their `observed` mean, and the estimate's `mean`, `sd`, `lower` and `upper`.
#'   Each seen move is divided by the square root of its gap.
#' @examples
#' square <- studyArea(c(0, 15), c(0, 15))
#' fit <- fitSpatialCJS(simulateSpatialCJS(square, released = 40, seed = 1), square, seed = 1)
#' emigration(fit)
#' dispersalDistances(fit)
#' @export
emigration <- function(fit, level = 0.95) {
  fit <- openSpatialFit(fit)
  shares <- cbind(fit$outside / fit$living, rowSums(fit$outside) / rowSums(fit$living))
  data.frame(occasion = c(as.character(fit$occasions[-1]), "overall"), summariseDraws(shares, level))
}

#' @rdname emigration
#' @export
dispersalDistances <- function(fit, level = 0.95) {
  fit <- openSpatialFit(fit)
  table <- fit$submodels$movement$table
  scales <- lapply(paste0("sigma", toupper(fit$axes)), spatialRateDraws, fit = fit)
  means <- vapply(seq_len(nrow(table)), function(row) {
    callCore("spatial.distance", list(kernel = fit$kernel, draws = nrow(fit$draws), inverseDfs = inverseDfs(fit),
                                      scales = unlist(lapply(scales, function(draws) draws[, row]))))
  }, numeric(nrow(fit$draws)))
  steps <- unitSteps(fit)
  row <- factor(steps$row, seq_len(nrow(table)))
  cbind(besideResults(table, c("moves", "observed", intervalColumns)), moves = tabulate(row, nrow(table)),
        observed = as.vector(tapply(sqrt(steps$x^2 + steps$y^2), row, mean)), summariseDraws(means, level))
}

inverseDfs <- function(fit) {
  if (fit$kernel == "t") 1 / fit$draws[, startsWith(fit$parts, "df"), drop = FALSE]
  else matrix(0, nrow(fit$draws), length(fit$axes))
}

# The moves seen between neighbouring occasions, scaled to a gap of 1, with their rows of the movement table.
unitSteps <- function(fit) {
  moves <- movesOf(fit$captures)
  moves <- moves[moves$to == moves$from + 1, ]
  root <- sqrt(diff(fit$occasions)[moves$from])
  cell <- (fit$pattern[moves$animal] - 1) * (length(fit$occasions) - 1) + moves$from
  data.frame(x = moves$dx / root, y = moves$dy / root, row = fit$submodels$movement$tableIndex[cell])
}
