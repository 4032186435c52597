#' Fit again, with some arguments changed
#'
#' A fit keeps its data and arguments, so `update()` works after [readRDS()] in a new session. The seed stays the same
#' unless you give another. Bear in mind that a saved fit holds the whole table that it was given.
#'
#' In a formula, a dot stands for the fit's own: `~ . + mass`. Where an argument is a list of formulas, one formula
#' with a dot changes each cause's, or the hazard's among the parts of `covariates`; and a list with a dot in it changes
#' only the elements that it names, as do a `model` or `shape` by cause and a plain list of `priors`.
#' A new `model` takes `share` and `covariates` along, as in [compareModels()].
#'
#' A fit that was saved by version 0.3.0 or earlier, or made from a file of over 20 MB, holds only what its likelihood
#' needs. If the change needs more, `update()` says what to pass.
#'
#' @param object A fit of any of the package's models.
#' @param ... Arguments of the function that made the fit, by name. `data` stands for its first. A formula with no name
#'   is taken as `covariates`, `hazards`, `survival` or `mortality`.
#' @return A new fit.
#' @seealso [verbs]
#' @examples
#' fit <- fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1)
#' update(fit, shape = "Makeham")
#' @importFrom stats update
#' @export
update.deadOrGoneFit <- function(object, ...) {
  fit <- openFit(object)
  fitter <- fitterOf(fit)
  changes <- checkedChanges(list(...), fitter)
  arguments <- fit[["inputs"]] %||% rebuiltInputs(fit)
  for (name in names(changes)) changes[name] <- list(withDotsFilled(changes[[name]], arguments[[name]], name))
  sampler <- fit$sampler[intersect(samplerArguments, names(fit$sampler))]
  if (is.null(changes[[fitter$data]]) && is.null(arguments[[fitter$data]])) {
    if (!inherits(fit, "dispersalFit")) refuse("This fit has not kept its data. Give `", fitter$data, "` too.")
    return(refitted(fit, c(changes, sampler[setdiff("draws", names(changes))]), NULL))
  }
  arguments <- suitedToChanges(fit, arguments, changes)
  if (inherits(fit, "competingRisksFit")) changes <- withOtherCauses(changes, rebuiltRisksInputs(fit))
  arguments[names(sampler)] <- sampler
  arguments[names(changes)] <- changes
  withKeptFile(arguments[[fitter$data]], function(data) {
    do.call(function(...) get(fitter$name)(data, ...), arguments[names(arguments) != fitter$data], quote = TRUE)
  })
}

samplerArguments <- c("chains", "draws", "warmup", "seed", "targetAcceptance")

# The function that makes such a fit, and the names of its arguments for the data and for the main formula.
fitterOf <- function(fit) {
  fitters <- list(dispersalFit = c("fitDispersal", "data", "covariates"),
                  competingRisksFit = c("fitCompetingRisks", "data", "hazards"),
                  spatialFit = c("fitSpatialCJS", "captures", "survival"),
                  causeSpecificFit = c("fitCauseSpecific", "histories", "mortality"),
                  fertilityFit = c("fitFertility", "data", "covariates"))
  stats::setNames(as.list(fitters[[intersect(class(fit), names(fitters))]]), c("name", "data", "formula"))
}

checkedChanges <- function(changes, fitter) {
  names <- names(changes) %||% character(length(changes))
  names[!nzchar(names) & vapply(changes, inherits, TRUE, "formula")] <- fitter$formula
  names[names == "data"] <- fitter$data
  if (!all(nzchar(names))) refuse("Name each change, as in update(fit, draws = 2000).")
  if (anyDuplicated(names)) refuse(ticked(names[anyDuplicated(names)]), " is given twice. Keep one.")
  unknown <- setdiff(names, names(formals(get(fitter$name))))
  if (length(unknown) > 0) refuse(fitter$name, "() has no argument ", listed(ticked(unknown), last = "or"), ".")
  stats::setNames(changes, names)
}

hasDot <- function(x) {
  if (identical(class(x), "list")) any(vapply(x, hasDot, TRUE)) else inherits(x, "formula") && "." %in% all.vars(x)
}

withDotsFilled <- function(new, old, name) {
  if (name == "priors" && identical(class(new), "list")) return(c(old[setdiff(names(old), names(new))], new))
  if (hasDot(new)) extendedFormulas(old, new, name) else new
}

extendedFormulas <- function(old, new, name) {
  if (!is.list(new) && !is.list(old)) return(extendedFormula(old %||% ~ 1, new))
  if (!is.list(old)) old <- Filter(length, list(hazard = old))
  if (!is.list(new)) {
    parts <- if (name == "covariates") "hazard" else names(old)
    new <- stats::setNames(rep(list(new), length(parts)), parts)
  }
  if (is.null(names(new))) refuse("Name each formula in ", ticked(name), ".")
  for (part in names(new)) old[[part]] <- withDotsFilled(new[[part]], old[[part]], "covariates")
  old
}

# The new formula sees the constants that the old one kept, unless it names them itself.
extendedFormula <- function(old, new) {
  formula <- stats::update.formula(old, new[c(1, length(new))])
  kept <- mget(setdiff(all.names(old), all.names(new)), environment(old) %||% emptyenv(), ifnotfound = list(NULL))
  `environment<-`(formula, list2env(Filter(Negate(is.null), kept), parent = environment(new) %||% globalenv()))
}

# Drops or renames the old arguments that the changes would contradict.
suitedToChanges <- function(fit, arguments, changes) {
  data <- changes[[fitterOf(fit)$data]]
  if (isTRUE(attr(data, "isSimulated"))) arguments[c("columns", "codes")] <- NULL
  if (inherits(fit, "dispersalFit")) {
    if (!is.null(changes[["model"]])) arguments <- inFamily(arguments, fit$settings$model, changes$model)
    if (identical(changes[["leaving"]], "spline")) arguments[c("stayers", "arrivals")] <- NULL
  }
  if (inherits(fit, "causeSpecificFit")) arguments <- suitedEncounterInputs(arguments, changes)
  arguments
}

# A `model` or `shape` that names only some causes leaves the others as they are.
withOtherCauses <- function(changes, inputs) {
  for (name in intersect(c("model", "shape"), names(changes))) {
    new <- changes[[name]]
    if (!is.null(names(new)) && !is.object(new)) changes[[name]] <- replace(inputs[[name]], names(new), as.list(new))
  }
  changes
}

suitedEncounterInputs <- function(arguments, changes) {
  if ("recovery" %in% names(changes) && !setequal(names(changes$recovery), names(arguments$recovery))) {
    arguments$events <- NULL
  }
  if (any(c("occasions", "firstOccasion") %in% names(changes))) arguments[c("occasions", "firstOccasion")] <- NULL
  if (identical(changes[["method"]], "bayes")) arguments$cHat <- NULL
  arguments
}

# Advice that means a refit, as the call to run. Each of `changes` is the text of one call's arguments.
updateCall <- function(changes) sprintf("update(fit, %s)", changes)
