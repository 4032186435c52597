#' Mortality of wild animals that may be dead or may have left
#'
#' Three model families share one sampler and one set of result methods:
#'
#' * [fitDispersal()]: age-specific mortality with natal and secondary dispersal, from life histories or sighting
#'   histories, with ages known or not.
#' * [fitSpatialCJS()]: true survival from captures with locations.
#' * [fitCauseSpecific()] and [fitCompetingRisks()]: mortality by cause.
#'
#' [checkFit()] tests any of them against its data. Start with `vignette("getting-started", "DeadOrGoneR")`.
#'
#' @section Limits:
#' A request beyond one of these is refused at once: 10 million records; 100,000 characters in a field; 1 million
#' bytes in a line; 2 GB in a file; 1,000 groups; 1,000 parameters sampled together, not counting
#' the random effects of a hazard, which may have 20,000 levels; 64 chains; 1 million draws or
#' warm-up iterations a chain; 250 million numbers in one result.
#'
#' @useDynLib DeadOrGoneR, .registration = TRUE
#' @importFrom stats coef confint nobs predict vcov
#' @keywords internal
"_PACKAGE"

utils::globalVariables(".data")

limits <- list(records = 1e7, groups = 1000, parameters = 1000, levels = 20000, chains = 64, draws = 1e6,
               cells = 2.5e8, cores = 1024)
