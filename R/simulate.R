#' Simulate data from a fit
#'
#' Each data set comes from one posterior draw, or from the estimates of a maximum-likelihood fit. It has the fit's own
#' animals, with their covariates, random effects and entries, and `update(fit, data = )` fits it.
#'
#' In life histories, an animal that was alive at the end keeps its follow-up. One that was lost is given the follow-up
#' of an animal that was watched for longer. Immigrants keep their ages at arrival, and an unsexed animal is given a sex
#' from its posterior. In capture histories each animal keeps its first capture, and one that was removed is removed at
#' its first capture from that occasion on.
#'
#' [verbs] lists the fits that cannot be simulated. For those, and for a study that is yet to be done, see
#' [simulateDispersal()] and its relatives.
#'
#' @param object A fit.
#' @param nsim The number of data sets.
#' @param seed A whole number that fixes them.
#' @param ... Not used.
#' @return A list of data frames. The attribute `parameters` of each is the draw that made it.
#' @seealso [pp_check.deadOrGoneFit()]
#' @examples
#' fit <- fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1)
#' again <- simulate(fit, seed = 1)[[1]]
#' table(again$sex, again$fate)
#' @importFrom stats simulate
#' @export
simulate.deadOrGoneFit <- function(object, nsim = 1, seed = NULL, ...) {
  checkNoDots(...)
  fit <- openFit(object)
  nsim <- checkCount(nsim, 1, 1e5)
  simulateAt <- switch(fitterOf(fit)$name,
    fitSpatialCJS = spatialSimulator(fit),
    fitCauseSpecific = encounterSimulator(fit),
    fitFertility = refuse("A fit of fertility states only the mean and the variance of births, so it cannot be ",
                          "simulated. Its plot() shows the raw rates beside the curve."),
    lifeSimulator(fit)
  )
  draws <- fit$draws %||% t(fit$coefficients)
  withSeed(seed, lapply(sample.int(nrow(draws), nsim, replace = nsim > nrow(draws)), function(row) {
    draw <- draws[row, , drop = FALSE]
    structure(simulateAt(draw), parameters = stats::setNames(as.vector(draw), colnames(draws)), isSimulated = TRUE)
  }))
}

# `obstacles` are flags, named by what stands in the way.
checkSimulable <- function(obstacles) {
  if (any(obstacles)) {
    refuse("A fit with ", listed(names(which(obstacles))), " cannot be simulated. checkFit() tests a fit against its ",
           "data, and ?simulateDispersal lists ways to simulate a study.")
  }
}

# The column of each row that a draw picks, in proportion to these weights.
drawnColumns <- function(weights) {
  reached <- weights %*% upper.tri(diag(ncol(weights)), diag = TRUE)
  1L + rowSums(reached < stats::runif(nrow(weights)) * reached[, ncol(weights)])
}

#' Compare a fit's data with data simulated from it
#'
#' A method for `bayesplot::pp_check()`. For life histories it draws the Kaplan-Meier curve of presence, with late
#' entry, among those of data from [simulate()][simulate.deadOrGoneFit]. The sexes are shown apart if all are known.
#' For capture histories it draws the share of animals that were still caught alive so many occasions after their first
#' capture, or later.
#'
#' @param object A fit.
#' @param ndraws The number of simulated data sets.
#' @param seed A whole number that fixes them.
#' @param ... Not used.
#' @return A ggplot object.
#' @seealso [checkFit()], [verbs]
#' @examplesIf requireNamespace("bayesplot", quietly = TRUE)
#' fit <- fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1)
#' bayesplot::pp_check(fit, ndraws = 5, seed = 1)
#' @exportS3Method bayesplot::pp_check
pp_check.deadOrGoneFit <- function(object, ndraws = 30, seed = NULL, ...) { # nolint: object_name_linter.
  checkNoDots(...)
  fit <- openFit(object)
  simulated <- stats::simulate(fit, checkCount(ndraws, 1, 1000), seed)
  curves <- if (isOfLives(fit)) presenceCurves(asDispersalFit(fit), simulated) else returnCurves(fit, simulated)
  table <- stackTables(data.frame(.set = seq_along(curves) - 1), curves)
  table$source <- ifelse(table$.set == 0, "Observed", "Simulated")
  step <- function(rows, width) {
    ggplot2::geom_step(ggplot2::aes(.data$time, .data$share, group = .data$.set, colour = .data$source), table[rows, ],
                       linewidth = width)
  }
  ggplot2::ggplot(table) + step(table$.set > 0, 0.25) + step(table$.set == 0, 0.7) + plotTheme() +
    ggplot2::scale_colour_manual(values = c(Observed = "black", Simulated = "#9ECAE1")) +
    ggplot2::expand_limits(y = 0) +
    (if (length(unique(table$panel)) > 1) panelFacets(table, "panel")) +
    ggplot2::labs(x = if (isOfLives(fit)) ageTitle(fit) else "Occasions since first capture", colour = NULL,
                  y = if (isOfLives(fit)) "Share still present" else "Share caught then or later")
}

# The curves of the fit's records, and then those of each simulated data set.
presenceCurves <- function(fit, simulated) {
  records <- fit$records
  who <- trimws(paste(if (!anyNA(records$sex)) sexLabels[records$sex], groupLabels(fit$groups)[records$group]))
  records$fate[bitwAnd(recordOutcomes(fit), 1L) == 0] <- "alive"
  lapply(c(list(records), simulated), function(lives) {
    lives$fate <- lives[["fate"]] %||% ifelse(is.na(lives$cause), "alive", "dead")
    exit <- lives$lastAge + lossIntervals(lives, fit$settings) / 2
    curves <- lapply(split(seq_along(who), who), function(own) {
      stayingCurve(pmax(lives$firstAge[own], fit$settings$startAge), exit[own], lives$fate[own] != "alive")
    })
    stackTables(data.frame(panel = names(curves)), curves)
  })
}

# An animal that is lost at the very age at which it enters was at risk then.
stayingCurve <- function(entry, exit, isLost) {
  exit <- pmax(exit, entry + 1e-9 * max(exit))
  losses <- rle(sort(exit[isLost]))
  before <- function(ages) findInterval(losses$values, sort(ages), left.open = TRUE)
  share <- cumprod(c(1, 1 - losses$lengths / (before(entry) - before(exit))))
  data.frame(time = c(min(entry), losses$values, max(exit)), share = c(share, share[length(share)]))
}

returnCurves <- function(fit, simulated) {
  isSpatial <- inherits(fit, "spatialFit")
  observed <- if (isSpatial) list(id = fit$captures$animal, occasion = fit$occasions[fit$captures$number]) else fit$data
  lapply(c(list(observed), simulated), function(data) {
    if (isSpatial) {
      spans <- tapply(match(data$occasion, fit$occasions), data$id, function(numbers) diff(range(numbers)))
    } else {
      spans <- rep(regexpr("[1A][^1A]*$", data$ch) - regexpr("[1A]", data$ch), abs(data$freq))
    }
    data.frame(panel = "", time = 0:(max(spans) + 1),
               share = c(rev(cumsum(rev(tabulate(spans + 1)))), 0) / length(spans))
  })
}
