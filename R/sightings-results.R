# Where the results and warnings of a fit to sighting histories differ from those of a fit to life histories.

# nolint start: object_name_linter.

#' @export
hasRecapture.sightingsFit <- function(fit) TRUE

#' @export
hasLatentAges.sightingsFit <- function(fit) TRUE

# Their checks use the likelihood of each history, so nothing is imputed.
#' @export
hasHiddenLives.sightingsFit <- function(fit) FALSE

#' @export
misfitsGrossly.sightingsFit <- function(sample, records, sex, group, tolerance) FALSE

# Their covariates change by occasion.
#' @export
changesByAge.sightingsFit <- function(fit) NULL

# Sightings miss arrivals and leavings at different rates, so their counts give no ratio.
#' @export
seesAllMoves.sightingsFit <- function(fit) FALSE

#' @export
arrivalScale.sightingsFit <- function(fit, request, sex, group) sum(livingLeavers(request)$chances)

#' @export
statedMetAges.sightingsFit <- function(fit) (fit$records$firstSeen - fit$records$latestBirth) * fit$survey$step

#' @export
lastSeenAges.sightingsFit <- function(fit) {
  meanAges(fit)[, 1] + (fit$records$lastSeen - fit$records$entry) * fit$survey$step
}

#' @export
withOverlooked.sightingsFit <- function(fit, table, states) {
  # A leaving that the model cannot explain counts as alive.
  stopped <- fit$records$fate %in% c("alive", "dispersed")
  if (".draw" %in% names(table)) {
    return(cbind(table, alive = states$unseen == 1L | (rep(stopped, each = nrow(fit$draws)) & !table$dispersed)))
  }
  cbind(table, probAlive = ifelse(stopped, 1 - states$left, states$unseen),
        probDead = ifelse(stopped, 0, pmax(1 - states$left - states$unseen, 0)))
}

#' @export
plotPresence.sightingsFit <- function(fit, level) {
  checks <- checkFit(fit)
  plot(checks[endsWith(checks$check, "presence"), ])
}

#' @export
observationLines.sightingsFit <- function(fit) {
  survey <- fit$survey
  c(paste0("Sightings on ", sum(survey$surveyed), " occasions from ",
           paste(range(survey$times[survey$surveyed]), collapse = " to "), "; recapture ", describedRecapture(survey),
           "; ", counted(sum(fit$records$markedAtBirth), "animal"), " marked at birth."),
    NextMethod())
}

#' @export
observationMethods.sightingsFit <- function(fit) {
  marked <- sum(fit$records$markedAtBirth)
  who <- if (marked == 0) "Each animal" else
    paste0("The ", counted(marked, "animal"), " marked at birth entered then, and any other")
  c(paste0("Animals were looked for on ", sum(fit$survey$surveyed), " occasions, and the chance of seeing one that ",
           "was present was ", describedRecapture(fit$survey), "."),
    paste(who, "entered at its first sighting."), NextMethod())
}

# nolint end
