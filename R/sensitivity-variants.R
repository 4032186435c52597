# The variants of a dispersal fit that sensitivity() tries.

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
  families <- c(if (settings$model == "GO") "WE" else "GO",
                if (settings$likelihood == "exact" && !hasSplineOfDeath(settings)) "spline")
  c(if (is.finite(settings$minDispersalAge)) leavingVariants(fit), observationVariants(fit), reportingVariants(fit),
    stats::setNames(lapply(families, function(model) list(model = model)),
                    paste(sub("Spline", "spline", familyOf(families)$name), "hazard")),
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
  stayers <- if (leavesBySpline(settings)) list("gamma leaving" = list(leaving = "gamma", stayers = TRUE)) else
    stats::setNames(list(list(stayers = !hasStayers(settings))), if (hasStayers(settings)) "no stayers" else "stayers")
  arrivals <- if (hasOwnArrivals(settings)) "natal" else "own"
  arrivals <- stats::setNames(list(list(arrivals = arrivals)), paste(arrivals, "arrivals"))
  both <- stats::setNames(list(c(stayers[[1]], arrivals[[1]])), paste(names(stayers), "and", names(arrivals)))
  risk <- if (hasOutsideRisk(settings)) 1 else 1.5
  c(stayers, if (any(bitwAnd(recordOutcomes(fit), 4L) > 0)) c(arrivals, both),
    stats::setNames(list(list(outsideRisk = risk)), paste("outsideRisk", risk)), secondary)
}
