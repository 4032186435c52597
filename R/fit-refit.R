# Making a dispersal fit again, with some of its arguments changed.

# The arguments that would make this fit again, apart from its data.
fitArguments <- function(fit) {
  arguments <- fit[["arguments"]] %||% argumentsOfSettings(fit$settings)
  arguments <- c(arguments, defaultArguments()[setdiff(modelArguments, names(arguments))])
  # A flexible hazard has no use for `shape`, which another may need.
  choices <- setdiff(modelChoices, if (isFlexible(fit$settings)) "shape")
  arguments[choices] <- dispersalSettings(arguments)[choices]
  arguments$priors <- arguments$priors %||% dispersalPriors(fit$settings$priorPreset)
  arguments$priors$timeScale <- fit$settings$timeScale
  c(arguments, designArguments(fit),
    fit$sampler[intersect(c("chains", "draws", "warmup", "seed", "targetAcceptance"), names(fit$sampler))])
}

refitted <- function(fit, changes, cores) {
  arguments <- c(fitArguments(fit), list(cores = cores, progress = FALSE))
  arguments$draws <- min(arguments$draws, ceiling(2000 / arguments$chains))
  # A new likelihood brings its own default priors and female share.
  if (!identical(changes[["likelihood"]] %||% arguments$likelihood, arguments$likelihood)) {
    arguments[c("priors", "probFemale")] <- list(NULL)
  }
  arguments <- inFamily(arguments, fit$settings$model, changes[["model"]] %||% arguments$model)
  if (identical(changes[["leaving"]], "spline")) arguments[c("stayers", "arrivals")] <- list(FALSE, "spline")
  arguments[names(changes)] <- changes
  if ("data" %in% names(changes)) return(do.call(fitDispersal, arguments))
  sampler <- arguments[intersect(names(formals(samplerSettings)), names(arguments))]
  fitStudy(changedStudy(fit, arguments, names(changes)), do.call(samplerSettings, sampler), arguments)
}

designArguments <- function(fit) {
  c(list(by = if (ncol(fit$groups) > 0) names(fit$groups),
         covariates = lapply(partsOf(fit)[!isCausePart(names(partsOf(fit)))], designFormula)),
    if (isSighted(fit)) list(recapture = recaptureFormula(fit$survey), recapturePeriods = fit$survey$starts))
}

# The fit's own records under other arguments.
changedStudy <- function(fit, arguments, changed) {
  study <- unclass(fit)[intersect(c("records", "groups", "covariates", "settings", "dropped", "survey", "parts",
                                    "changes", "extra", "timeAxis"), names(fit))]
  study <- withSubclass(study)
  study$settings <- dispersalSettings(arguments)
  study$settings$timeScale <- study$settings$timeScale %||% fit$settings$timeScale
  if (isSexless(fit)) study$settings$dispersingSex <- "all"
  if ("causes" %in% changed) {
    study$parts <- partsForCauses(fit, checkNamedCauses(arguments$causes)) %||%
      refuse("The fit has not kept all that these `causes` need. Give `data` too.")
    if (length(study$parts) == 0) study$parts <- NULL
  }
  if (!is.null(study[["parts"]])) study$parts <- partsInFamily(study$parts, fit$settings$model, study$settings$model)
  recaptured <- isSighted(fit) && any(c("recapture", "recapturePeriods") %in% changed)
  checkRefitNeedsNoData(fit, arguments, changed, study$settings$startAge)
  study <- structure(fromStartAge(study), kept = NULL)
  if (!is.null(study[["changes"]]) && !isSighted(fit)) {
    study$records <- changesFromStart(study$records, study$changes, study$settings$startAge)
  }
  checkFittable(study$records, study$settings, study[["survey"]]$step)
  if ("causes" %in% changed) adviseOnCauses(study$records, study$settings)
  if (!recaptured) return(study)
  table <- cbind(study$records[c("id", "sex", "immigrant")], takeRows(study$groups, study$records$group))
  withRecapture(study, table, arguments$recapture, arguments$recapturePeriods)
}

checkRefitNeedsNoData <- function(fit, arguments, changed, startAge) {
  if (any(vapply(designsOf(fit), function(design) is.null(design[["basis"]]), TRUE))) {
    refuse("This fit is too old to have kept its covariates. Give `data` too.")
  }
  keepsRecapture <- isSighted(fit) &&
    all(all.vars(arguments$recapture) %in% c("time", "Time", "sex", "immigrant", names(fit$groups)))
  isWider <- arguments$censusInterval > fit$settings$censusInterval
  needing <- c(intersect(changed, setdiff(dataArguments, if (keepsRecapture) c("recapture", "recapturePeriods"))),
               if (startAge < fit$settings$startAge && (fit$dropped > 0 || changesWithTime(fit))) "startAge",
               if (!is.null(fit[["changes"]]) && isWider) "censusInterval")
  if (length(needing) > 0) {
    refuse("The fit has not kept all that this ", listed(ticked(needing)), " needs. Give `data` too.")
  }
}
