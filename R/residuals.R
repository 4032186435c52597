#' Martingale residuals, and expected numbers of losses
#'
#' `fitted()` is each animal's cumulative hazard of being lost, by death or by leaving, over the time for which it was
#' followed. `residuals()` is 1 minus that if it was lost, and otherwise 0 minus that. So a residual far below 0 marks
#' an animal that stayed much longer than expected, and a trend against a covariate shows a term that the formula lacks.
#'
#' Both are posterior means, over at most 1,000 draws. An unknown sex, age or origin is summed out. A loss within an
#' interval takes the hazard that is expected up to the loss. For a fit of fertility they count each female's young,
#' or those of each row of counts.
#'
#' @param object A fit of life histories by [fitDispersal()], or one of [fitCompetingRisks()] or [fitFertility()].
#' @param ... Not used.
#' @return A number for each animal, named by its id. An animal's spells are summed.
#' @seealso [verbs], [checkFit()], [augment.deadOrGoneFit()]
#' @examples
#' fit <- fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1)
#' summary(residuals(fit))
#' @importFrom stats residuals
#' @export
residuals.deadOrGoneFit <- function(object, ...) {
  checkNoDots(...)
  counts <- eventCounts(openFit(object))
  counts$observed - counts$expected
}

#' @rdname residuals.deadOrGoneFit
#' @importFrom stats fitted
#' @export
fitted.deadOrGoneFit <- function(object, ...) {
  checkNoDots(...)
  eventCounts(openFit(object))$expected
}

# Each animal's `observed` and `expected` number of events.
eventCounts <- function(fit) {
  if (inherits(fit, "fertilityFit")) return(youngCounts(fit))
  if (!isOfLives(fit)) {
    refuse("In capture and sighting histories nobody sees when an animal is lost, so it has no martingale residual. ",
           "checkFit() compares the recaptures with those that are expected.")
  }
  lives <- if (is.null(fit[["settings"]])) causeFits(fit) else list(asDispersalFit(fit))
  counts <- byAnimal(Reduce(`+`, lapply(lives, lossCounts)), fit$records[["animal"]])
  list(observed = counts[1, ], expected = counts[2, ])
}

isOfLives <- function(fit) inherits(fit, c("dispersalFit", "competingRisksFit")) && !inherits(fit, "sightingsFit")

# Competing risks are a dispersal model in which nobody leaves and every death has a named cause.
asDispersalFit <- function(fit) {
  if (!inherits(fit, "competingRisksFit")) return(fit)
  if (is.null(fit[["settings"]])) {
    refuse("This fit was saved by a version that fitted each cause apart. Fit it again with update(fit).")
  }
  `class<-`(fit, c("dispersalFit", "deadOrGoneFit"))
}

# The observed and the expected losses, by records.
lossCounts <- function(fit) {
  if (fit$settings$likelihood == "published") {
    refuse("The published likelihood has no hazard of loss, and so no residuals. Use ",
           updateCall("likelihood = \"exact\""), ".")
  }
  if (hasDeathAtBirth(fit$settings)) refuse("Residuals are not available with deathAtBirth = TRUE. Use checkFit().")
  records <- fit$records
  fit <- withDraws(fit, spacedDraws(fit, min(1000, max(20, 2e6 / nrow(records)))))
  lost <- bitwAnd(recordOutcomes(fit), 1L)
  staying <- presenceLogLik(fit, records, records$lastAge)
  expected <- entryLogLik(fit, records) - staying
  widths <- lossIntervals(records, fit$settings) * lost
  within <- which(widths > 0)
  if (length(within) > 0) {
    whole <- staying[, within] - presenceLogLik(fit, takeRows(records, within), (records$lastAge + widths)[within])
    whole <- pmin(pmax(whole, 1e-12), 700)
    # The mean of a unit exponential that is cut at the interval's whole hazard.
    expected[, within] <- expected[, within] + 1 - whole / expm1(whole)
  }
  matrix(rbind(lost, pmax(colMeans(expected), 0)), 2, dimnames = list(NULL, records$id))
}

# Draws by records of the log likelihood that `others` would have in the fit's model.
logLikOf <- function(fit, others) {
  matrix(callCore("dispersal.logLik", c(requestAtDraws(fit), list(others = recordsRequest(others, fit)))),
         nrow(fit$draws))
}

# The same, had the records ended at these ages with the animal still there.
presenceLogLik <- function(fit, records, ages) {
  logLikOf(fit, replace(records, c("lastAge", "fate"), list(ages, "alive")))
}

youngCounts <- function(fit) {
  pieces <- fit$pieces
  rates <- colMeans(exp(rowLogRates(withDraws(fit, spacedDraws(fit, 1000)))))
  units <- max(pieces$unit)
  list(observed = sumsBy(pieces$events, pieces$unit, units),
       expected = sumsBy(pieces$exposure * rates[pieces$row], pieces$unit, units))
}
