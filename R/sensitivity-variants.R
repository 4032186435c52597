# The variants of a dispersal fit that sensitivity() tries, and how each is fitted.

checkVariants <- function(variants) {
  ok <- !is.null(names(variants)) && !any(names(variants) %in% c("", "original")) && !anyDuplicated(names(variants)) &&
    all(vapply(variants, function(variant) is.list(variant) && length(names(variant)) > 0, TRUE))
  if (!ok) refuse("Give each variant a name of its own and a list of arguments, as in risky = list(outsideRisk = 2).")
  unknown <- setdiff(unlist(lapply(variants, names)), names(formals(fitDispersal)))
  if (length(unknown) > 0) refuse("fitDispersal() has no argument ", listed(ticked(unknown), last = "or"), ".")
  variants
}

defaultVariants <- function(fit) {
  settings <- fit$settings
  priors <- fitArguments(fit)$priors
  priors$spread <- min(2 * (priors[["spread"]] %||% 1), 10)
  family <- if (settings$model == "GO") "WE" else "GO"
  c(if (is.finite(settings$minDispersalAge)) leavingVariants(fit), observationVariants(fit),
    stats::setNames(list(list(model = family)),
                    paste(c(WE = "Weibull", GO = "Gompertz")[[family]], "hazard")),
    list("priors twice as wide" = list(priors = priors)))
}

observationVariants <- function(fit) UseMethod("observationVariants")

#' @export
observationVariants.default <- function(fit) {
  # A twentieth a year for an animal that lives about ten.
  rates <- if (any(restsOnGrowth(fit))) fit$settings$growthRate + c(-1, 1) * signif(0.5 / fit$settings$timeScale, 1)
  stats::setNames(lapply(rates, function(rate) list(growthRate = rate)), sprintf("growthRate %g", rates))
}

leavingVariants <- function(fit) {
  settings <- fit$settings
  exact <- settings$likelihood == "exact"
  immigrants <- recordsWhere(fit$records, fit$records$immigrant & fit$records$sex %in% c(NA, dispersingSexes(settings)))
  missing <- immigrants$fate == "missing"
  hasEither <- any(mayBeEither(fit$records, settings))
  secondary <- c(if (nrow(immigrants) > 0 || hasEither) c("none", if (exact) "all"),
                 if (any(missing & immigrants$likelyDispersed) && !hasEither) c("censor", "flagged"))
  secondary <- setdiff(secondary, settings$secondary)
  secondary <- stats::setNames(lapply(secondary, function(each) list(secondary = each)),
                               sprintf("secondary %s", secondary))
  if (!exact) return(secondary)
  stayers <- list(list(stayers = !hasStayers(settings)))
  names(stayers) <- if (hasStayers(settings)) "no stayers" else "stayers"
  arrivals <- if (hasOwnArrivals(settings)) "natal" else "own"
  arrivals <- stats::setNames(list(list(arrivals = arrivals)), paste(arrivals, "arrivals"))
  both <- stats::setNames(list(c(stayers[[1]], arrivals[[1]])), paste(names(stayers), "and", names(arrivals)))
  risk <- if (hasOutsideRisk(settings)) 1 else 1.5
  c(stayers, if (any(bitwAnd(recordOutcomes(fit), 4L) > 0)) c(arrivals, both),
    stats::setNames(list(list(outsideRisk = risk)), paste("outsideRisk", risk)), secondary)
}

# The arguments that would make this fit again, apart from its data.
fitArguments <- function(fit) {
  settings <- fit$settings
  arguments <- lapply(formals(fitDispersal)[setdiff(modelArguments, "minDispersalAge")], eval)
  kept <- setdiff(intersect(modelArguments, names(settings)), "priors")
  arguments[kept] <- settings[kept]
  if (isSexless(fit)) arguments$dispersingSex <- "m"
  if (is.na(outsideRiskOf(settings))) arguments$outsideRisk <- settings$priors$outsideRisk
  spread <- settings[["priorSpread"]] %||% 1
  arguments$priors <- dispersalPriors(settings$priorPreset, settings$timeScale, spread = spread)
  arguments$priors$single <- settings$priors[names(settings$priors) != "outsideRisk"]
  c(arguments, fit$sampler[intersect(c("chains", "draws", "warmup", "seed", "targetAcceptance"), names(fit$sampler))])
}

refitted <- function(fit, changes, cores) {
  arguments <- c(fitArguments(fit), list(cores = cores, progress = FALSE))
  arguments$draws <- min(arguments$draws, ceiling(2000 / arguments$chains))
  # A new likelihood brings its own default priors and female share.
  if (!identical(changes[["likelihood"]] %||% arguments$likelihood, arguments$likelihood)) {
    arguments[c("priors", "probFemale")] <- list(NULL)
  }
  arguments <- inFamily(c(arguments, designArguments(fit)), fit$settings$model, changes[["model"]] %||% arguments$model)
  arguments[names(changes)] <- changes
  if ("data" %in% names(changes)) return(do.call(fitDispersal, arguments))
  sampler <- arguments[intersect(names(formals(samplerSettings)), names(arguments))]
  fitStudy(changedStudy(fit, arguments, names(changes)), do.call(samplerSettings, sampler))
}

# The name that each family gives to the parameters with each role.
hazardRoles <- rbind(GO = c(level = "b0", ageing = "b1", plateau = NA), LO = c("b0", "b1", "b2"),
                     WE = c("b1", "b0", NA), EX = c("b0", NA, NA))

# NA for a role that the new family lacks.
namesInFamily <- function(names, from, to) {
  role <- match(names, hazardRoles[from, ])
  unname(ifelse(is.na(role), names, hazardRoles[to, role]))
}

# Arguments that were meant for one family of hazard, as they apply to another.
inFamily <- function(arguments, from, to) {
  to <- checkChoice(to, rownames(hazardRoles), "model")
  if (from == to) return(arguments)
  if (is.character(arguments[["share"]])) {
    arguments$share <- as.vector(stats::na.omit(namesInFamily(arguments$share, from, to)))
  }
  if (is.list(arguments[["covariates"]]) && !is.null(names(arguments$covariates))) {
    parts <- namesInFamily(names(arguments$covariates), from, to)
    if (anyNA(parts)) {
      refuse("`covariates` has a formula for ", listed(ticked(names(arguments$covariates)[is.na(parts)])),
             ", and model = ", quoted(to), " has no such parameter.")
    }
    names(arguments$covariates) <- parts
  }
  if (all(c(from, to) %in% c("GO", "LO"))) return(arguments)
  if (isTRUE(arguments[["negativeSenescence"]])) arguments$negativeSenescence <- FALSE
  if (inherits(arguments[["priors"]], "dispersalPriors")) {
    arguments$priors$single <- arguments$priors$single[!grepl("^(beta\\[)?b[0-2]\\b", names(arguments$priors$single))]
  }
  arguments
}

partsInFamily <- function(parts, from, to) {
  renamed <- namesInFamily(names(parts), from, to)
  stats::setNames(Map(function(design, old, new) {
    replace(design, "names", list(paste0(new, substring(design$names, nchar(old) + 1))))
  }, parts, names(parts), renamed), renamed)
}

designArguments <- function(fit) {
  c(list(by = if (ncol(fit$groups) > 0) names(fit$groups),
         covariates = lapply(partsOf(fit), designFormula)),
    if (isSighted(fit)) list(recapture = recaptureFormula(fit$survey), recapturePeriods = fit$survey$starts))
}

# The fit's own records under other arguments.
changedStudy <- function(fit, arguments, changed) {
  study <- unclass(fit)[intersect(c("records", "groups", "covariates", "settings", "dropped", "survey", "parts",
                                    "changes", "extra"), names(fit))]
  study <- withSubclass(study)
  study$settings <- dispersalSettings(arguments)
  study$settings$timeScale <- study$settings$timeScale %||% fit$settings$timeScale
  if (isSexless(fit)) study$settings$dispersingSex <- "all"
  if (!is.null(study[["parts"]])) study$parts <- partsInFamily(study$parts, fit$settings$model, study$settings$model)
  recaptured <- isSighted(fit) && any(c("recapture", "recapturePeriods") %in% changed)
  checkKept(fit, arguments, changed, study$settings$startAge)
  if (isSighted(fit)) checkSightingSettings(study$settings)
  study <- structure(fromStartAge(study), kept = NULL)
  if (!is.null(study[["changes"]]) && !isSighted(fit)) {
    study$records <- changesFromStart(study$records, study$changes, study$settings$startAge)
  }
  checkFittable(study$records, study$settings)
  if (!recaptured) return(study)
  table <- cbind(study$records[c("id", "sex", "immigrant")], takeRows(study$groups, study$records$group))
  withRecapture(study, table, arguments$recapture, arguments$recapturePeriods)
}

checkKept <- function(fit, arguments, changed, startAge) {
  keepsRecapture <- isSighted(fit) &&
    all(all.vars(arguments$recapture) %in% c("time", "Time", "sex", "immigrant", names(fit$groups)))
  isWider <- arguments$censusInterval > fit$settings$censusInterval
  needing <- c(intersect(changed, setdiff(dataArguments, if (keepsRecapture) c("recapture", "recapturePeriods"))),
               if (startAge < fit$settings$startAge && (fit$dropped > 0 || !is.null(fit[["changes"]]))) "startAge",
               if (!is.null(fit[["changes"]]) && isWider) "censusInterval")
  if (length(needing) > 0) {
    refuse("The fit has not kept all that this ", listed(ticked(needing)), " needs. Give `data` too.")
  }
}
