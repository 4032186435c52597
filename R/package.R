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
#' A request beyond one of these is refused at once: 10 million records, or 2 million in a MARK, E-SURGE or secr file;
#' 100,000 characters in a field; 1 million bytes in a line; 2 GB in a file; 1,000 groups; 1,000 parameters sampled
#' together, not counting the random effects of a hazard, which may have 20,000 levels; 64 chains; 1 million draws or
#' warm-up iterations a chain; 250 million numbers in one design or result. Combinations of classes that no animal has
#' take no parameter, and a formula may cross its classes into 20,000.
#'
#' @section Options and encodings:
#' Results, names and messages are the same under `options(OutDec = ",")`; only printed tables take that mark. Text of
#' undeclared encoding, as [utils::read.csv()] gives it, is taken for UTF-8 if it is valid as such, then for the
#' session's encoding, and then for Western European.
#'
#' @useDynLib DeadOrGoneR, .registration = TRUE
#' @importFrom stats coef confint nobs predict vcov
#' @keywords internal
"_PACKAGE"

utils::globalVariables(".data")

limits <- list(records = 1e7, groups = 1000, parameters = 1000, levels = 20000, chains = 64, draws = 1e6,
               cells = 2.5e8, cores = 1024)
