# With every fate known the causes are independent, so each one's curves and checks are those of a fit with that cause
# alone. Fits of formats 1 to 4 hold such fits, and a later one gives them here.

causeFits <- function(fit) {
  if (is.null(fit[["settings"]])) return(fit$parts)
  stats::setNames(lapply(seq_along(fit$settings$causes), causeFit, fit), namedCauses(fit$settings))
}

causeFit <- function(k, fit) {
  cause <- fit$settings$causes[[k]]
  columns <- which(causeOfColumns(fit$parameters, namedCauses(fit$settings)) == k)
  parameters <- takeRows(fit$parameters, columns)
  names <- parameters$name
  parameters$name <- ifelse(parameters$group == 0, names,
                            ifelse(hasOwnIndex(names), sub(",.*", "]", names), sub("\\[.*", "", names)))
  designs <- fit[["parts"]][startsWith(names(fit[["parts"]]) %||% character(), causePart(k, ""))]
  if (length(designs) > 0) names(designs) <- partOfCause(names(designs))
  structure(list(
    formatVersion = fit$formatVersion, draws = fit$draws[, columns, drop = FALSE], parameters = parameters,
    records = censoredAtOtherDeaths(fit$records, cause$name), groups = fit$groups, changes = fit[["changes"]],
    covariates = designs[["hazard"]] %||% noCovariates, parts = designs[names(designs) != "hazard"],
    settings = settingsOfCause(fit$settings, cause), sampler = fit$sampler
  ), class = c("dispersalFit", "deadOrGoneFit"))
}

settingsOfCause <- function(settings, cause) {
  own <- intersect(c("model", "shape", "negativeSenescence", "classBreaks"), names(cause))
  settings[own] <- cause[own]
  if (!is.null(cause[["knotAges"]])) {
    settings$knots <- list(list(use = "death", sex = 2L, group = 1L, ages = cause$knotAges, events = cause$events))
  }
  settings[!names(settings) %in% c("causes", "hasOther")]
}

# For the checks, each death within an interval gets an age by the hazards of all the causes together.
withDeathsPlaced <- function(fit) {
  if (is.null(fit[["settings"]]) || !any(deathIntervals(fit$records) > 0)) return(fit)
  spells <- residualSample(structure(fit, class = c("dispersalFit", "deadOrGoneFit")))$records
  last <- spells[!duplicated(spells$record, fromLast = TRUE), ]
  fit$records$lastAge[last$record] <- last$lastAge
  fit$records$departWithin <- 0
  fit
}

censoredAtOtherDeaths <- function(records, cause) {
  isOwn <- records$cause %in% cause
  records$fate[!isOwn] <- "alive"
  records[names(records) != "animal"]
}

# Such as spline[3,harvest] and rate[1-2,harvest], which have an index before their cause.
hasOwnIndex <- function(names) grepl("^(spline|rate)\\[", names)

# The number of the cause that each parameter belongs to. Its name ends a hazard's own, and begins a slope's.
causeOfColumns <- function(parameters, causes) {
  index <- sub("^\\w+\\[(.*)\\]$", "\\1", parameters$name)
  owners <- match(ifelse(hasOwnIndex(parameters$name), sub("^[^,]*,", "", index), index), causes)
  for (k in order(nchar(causes))) owners[parameters$group == 0 & startsWith(index, paste0(causes[k], ","))] <- k
  owners
}

# The one sex of such a fit, among `curveSexes`.
onlySex <- function(part) match(part$records$sex[1], curveSexes)

#' @export
splineDraws.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  parts <- Filter(function(part) hasSplineOfDeath(part$settings), causeFits(fit))
  do.call(cbind, unname(Map(function(part, cause) {
    hazardAtRoundAges(causeRequest(part, data.frame(row.names = 1)), "death", part$settings$knots[[1]]$ages, cause)
  }, parts, names(parts))))
}
