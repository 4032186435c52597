#' How old each animal was
#'
#' Gives each fitted record's posterior age at entry and at departure, from the exact conditional distributions at 200
#' draws. An age that is known is given as it is.
#'
#' In sighting histories an animal enters on an occasion, so its age then is a whole number of them, and the interval
#' holds at least `level`. Its departure is its death or leaving, or else the last occasion,
#' if it may still be there then.
#'
#' @inheritParams fates
#' @inheritParams predict.dispersalFit
#' @return A data frame with a row for each fitted record: `id`, the posterior means `firstAge` and `lastAge`, and the
#'   limits `firstAgeLower`, `firstAgeUpper`, `lastAgeLower` and `lastAgeUpper`.
#' @examples
#' animals <- simulateDispersal(400, c(-3, 0.25), c(-2.5, 0.25), found = 0.5, shape = "simple", studyLength = 8,
#'                              unknownAge = 0.5, seed = 1)
#' fit <- fitDispersal(animals, 1.75, shape = "simple", draws = 500, seed = 1)
#' head(ages(fit)[animals$ageAbove > 0, ])
#' @export
ages <- function(fit, level = 0.95) {
  fit <- openDispersalFit(fit)
  tails <- (1 + c(-1, 1) * checkShare(level)) / 2
  summaries <- ageSummaries(fit, matrix(tails, nrow(fit$records), 2, byrow = TRUE), 200)
  starts <- pmax(summaries[, 4:6, drop = FALSE], 0)
  ends <- pmax(summaries[, 4:6, drop = FALSE] + lossIntervals(fit$records, fit$settings), 0)
  summaries[, 4:6] <- starts + (ends - starts) * rep(c(0.5, tails), each = nrow(starts))
  colnames(summaries) <- paste0(rep(c("firstAge", "lastAge"), each = 3), c("", "Lower", "Upper"))
  data.frame(id = fit$records$id, summaries)
}

hasLatentAges <- function(fit) UseMethod("hasLatentAges")

#' @export
hasLatentAges.default <- function(fit) hasAgeBounds(fit$records, fit$settings)

# Records by values: the mean first age and its quantiles at each record's `shares`, then the same for the last age.
# That is below 0 where the interval of a loss starts before the birth.
ageSummaries <- function(fit, shares, draws) {
  stated <- unname(as.matrix(fit$records[rep(c("firstAge", "lastAge"), each = 1 + ncol(shares))]))
  if (!hasLatentAges(fit)) return(stated)
  summaries <- callCore("dispersal.ages",
                        c(requestAtDraws(withDraws(fit, spacedDraws(fit, draws))), list(shares = shares)))
  summaries <- replace(stated, !is.na(summaries), summaries[!is.na(summaries)])
  animal <- fit$records[["animal"]]
  if (is.null(animal)) return(summaries)
  # An animal's last spell is conditioned on the others, so its shift is that of all.
  last <- perAnimal(seq_along(animal), animal, TRUE, fit$records$lastAge)[animal]
  shifts <- (summaries - stated)[last, rep(ncol(stated) / 2 + seq_len(ncol(stated) / 2), 2), drop = FALSE]
  isEntry <- col(stated) <= ncol(stated) / 2
  ifelse(isEntry, pmax(stated + shifts, 0) * !flagOf(fit$records, "fromBirth"), stated + shifts)
}

# The records with ages from their posteriors, at quantiles that are spread evenly whatever the records' order. The
# interval of a loss is `shortened` by the part that lies before the entry.
imputedRecords <- function(fit, draws = 50) {
  records <- fit$records
  if (!hasLatentAges(fit)) return(records)
  rank <- order(order(records$group, records$sex, records$immigrant, records$fate, records$lastAge, records$firstAge,
                      method = "radix"))
  imputed <- ageSummaries(fit, matrix((rank * 0.6180339887) %% 1), draws)
  last <- pmax(imputed[, 4], imputed[, 2], fit$settings$startAge)
  replace(records, c("firstAge", "lastAge", "shortened"), list(imputed[, 2], last, last - imputed[, 4]))
}

# What print() says of uncertain ages and sightings.
observationLines <- function(fit) UseMethod("observationLines")

#' @export
observationLines.default <- function(fit) {
  counts <- uncertaintyCounts(fit$records)
  c(if (!is.null(counts)) {
    paste0("Records: ", counts, "; ",
           if (usesAgeBounds(fit$settings)) paste("growth rate", format(fit$settings$growthRate)) else
             "stated ages taken as exact", ".")
  }, recordKindSentences(fit))
}

# What print() and a report's methods say of intervals, origins and the weights that the fit measured.
recordKindSentences <- function(fit) {
  records <- fit$records
  own <- records[["departWithin"]][records$fate != "alive"]
  own <- own[which(own > 0)]
  origins <- vapply(originRoles, function(name) sum(flagOf(records, name) & !flagOf(records, "later")), 1)
  c(if (length(own) > 0) {
    paste0(counted(length(own), "loss", "losses"), " lay within an interval of ",
           paste(unique(signif(range(own), 2)), collapse = " to "), ".")
  }, if (any(origins > 0)) {
    paste0("Of the animals already there when first met, ", listed(paste(
      number(origins), c(arrivedEarlier = "had immigrated", originUnknown = "may be natives or immigrants")[originRoles]
    )[origins > 0]), ".")
  }, inflowSentence(fit), unmarkedSentences(fit[["survey"]]))
}

observationMethods <- function(fit) UseMethod("observationMethods")

#' @export
observationMethods.default <- function(fit) {
  counts <- uncertaintyCounts(fit$records)
  c(if (!is.null(counts)) {
    paste0("There were ", counts, ". ", if (!usesAgeBounds(fit$settings)) "We took their stated ages as exact." else
      paste0("We summed those ages out, over the stable age distribution at a growth rate of ",
             format(fit$settings$growthRate), "."))
  }, recordKindSentences(fit))
}

# Each record's posterior mean age when it was last seen.
lastSeenAges <- function(fit) UseMethod("lastSeenAges")

#' @export
lastSeenAges.default <- function(fit) pmax(meanAges(fit)[, 2], 0)

# Records by the posterior mean first and last age.
meanAges <- function(fit) ageSummaries(fit, matrix(0, nrow(fit$records), 0), 50)
