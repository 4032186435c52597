#' Who left, and who was female
#'
#' Gives each fitted animal's chance of having left rather than died, and of being female. Both come from the exact
#' conditional probabilities at each draw, averaged over the draws. An animal that is counted as alive has not left.
#' In a census interval that spans `minDispersalAge`, a death is taken to be confirmed as often as at later ages.
#'
#' For sighting histories it gives the chances of being alive here, dead and gone on the last occasion, or when
#' follow-up stopped. An animal that left counts as gone, whatever became of it.
#'
#' @param fit The result of [fitDispersal()].
#' @param draws If `TRUE`, give one imputed state for each posterior draw, to carry into other analyses.
#' @param seed A whole number that fixes the imputed states. By default the fit's own.
#' @return A data frame with a row for each fitted record: `id`, `probDispersed`, `probFemale`. With `draws = TRUE`, a
#'   row for each record and draw: `.draw`, `id`, `dispersed`, `sex`. Sightings add `probAlive` and `probDead`, or
#'   `alive`. Where some animals have `originUnknown`, the first table adds `probImmigrant`. With `causes` it
#'   adds the chance of having died here of each, as in `probDied[hunted]` and `probDied[other]`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' head(fates(fit))
#' @export
fates <- function(fit, draws = FALSE, seed = fit$sampler$seed) {
  fit <- openDispersalFit(fit)
  ids <- fit$records$id
  if (!checkFlag(draws)) {
    states <- callCore("dispersal.fates", requestAtDraws(fit))
    table <- data.frame(id = ids, probDispersed = states$left, probFemale = if (isSexless(fit)) NA_real_ else
                          states$female)
    table <- withOverlooked(fit, table, states)
    if (any(fit$records[["originUnknown"]])) table$probImmigrant <- pmax(states$immigrant, fit$records$immigrant)
    if (hasCauses(fit$settings)) {
      table[sprintf("probDied[%s]", allCauses(fit$settings))] <- flatColumns(list(deathChances(fit)))
    }
    return(table)
  }
  checkRecordsByDraws(fit, 4)
  states <- callCore("dispersal.fates", c(requestAtDraws(fit), seed = chooseSeed(seed)))
  table <- data.frame(.draw = seq_len(nrow(fit$draws)), id = rep(ids, each = nrow(fit$draws)),
                      dispersed = states$left == 1L,
                      sex = if (isSexless(fit)) "all" else sexes[2L - states$female])
  withOverlooked(fit, table, states)
}

# Adds to a table of fates whether each animal may still be there unseen.
withOverlooked <- function(fit, table, states) UseMethod("withOverlooked")

#' @export
withOverlooked.default <- function(fit, table, states) table

#' @export
pointwiseLogLik.dispersalFit <- function(fit) { # nolint: object_name_linter.
  checkRecordsByDraws(fit)
  values <- callCore("dispersal.logLik", c(requestAtDraws(fit), tolerance = 1e-8))
  attributes(values) <- list(dim = c(nrow(fit$draws), nrow(fit$records)), dimnames = list(NULL, fit$records$id))
  byAnimal(values, fit$records[["animal"]])
}

isSexless <- function(fit) fit$settings$dispersingSex == "all"

# A code for what the likelihood explains of each record. It is odd where that includes a departure.
recordOutcomes <- function(fit) callCore("dispersal.outcomes", dispersalRequest(fit))

#' @export
outcomesOf.dispersalFit <- function(fit) list(scoredOutcomes(fit), countsSex(fit)) # nolint: object_name_linter.

#' @export
nobs.dispersalFit <- function(object, ...) countAnimals(openDispersalFit(object)$records)

openDispersalFit <- function(fit) openFit(fit, "dispersalFit", "fitDispersal()")

# To the core, animals with no sex are males.
requestAtDraws <- function(fit) {
  fit$parameters$sex <- pmin(fit$parameters$sex, 2L)
  c(dispersalRequest(fit), list(parameters = fit$parameters, draws = fit$draws, cores = availableCores()))
}

checkRecordsByDraws <- function(fit, columns = 1) {
  checkCells(as.double(nrow(fit$draws)) * nrow(fit$records) * columns, "A result for each record and draw",
             "Fit again with fewer `draws`.")
}
