# Runs the sampler on a study, and names what comes back.

# About the most parameters that one group can have, beside those of splines and classes.
mostPerGroup <- 24

# The fit, and a `trace` of what the sampler saw in each independent part of it.
sampleDispersal <- function(study, sampler) {
  study$settings$knots <- splineKnots(study)
  perGroup <- mostPerGroup + 2 * length(study$settings[["causes"]]) + 2 * length(study$settings[["classBreaks"]]) +
    sum(4 + lengths(lapply(study$settings[["knots"]], `[[`, "ages"))) / nrow(study$groups)
  shared <- length(unlist(lapply(designsOf(study), `[[`, "names"))) + length(study[["survey"]]$names)
  if (shared + length(c(study$settings$share, study$covariates[["random"]])) > 0 && perGroup * nrow(study$groups) +
        shared > limits$parameters) {
    refuse("Covariates, recapture and `share` tie all groups into one model, which could have over ",
           number(limits$parameters),
           " parameters here. Use fewer groups or covariates.")
  }
  checkDrawCount(sampler, perGroup * nrow(study$groups) + shared + length(randomNames(study$covariates)))
  # What reading and checking have left behind would otherwise add to the core's peak of memory.
  if (nrow(study$records) >= 5e5) gc(FALSE)
  joined <- joinedSpells(study$records, study$settings)
  request <- dispersalRequest(withStandardSlopes(replace(study, "records", list(joined))))
  parts <- runSampler("dispersal.fit", request, sampler)
  gather <- function(...) unlist(lapply(parts, `[[`, c(...)))
  parameters <- data.frame(name = gather("parameters", "name"), sex = gather("sex"), group = gather("group"))
  if (study$settings$dispersingSex == "all") parameters$sex[parameters$sex > 0] <- 3L
  study$parameters <- parameters
  study$compression <- approximationRecord(parts)
  runs <- lapply(parts, `[[`, "chains")
  fit <- withSubclass(newFit("dispersalFit", study, runs, parameterLabels(study), sampler))
  prior <- matrix(gather("parameters", "priorDraws"), ncol = sum(!isEffect(fit)))
  leading <- which(!isEffect(fit))
  for (design in designsOf(study)) {
    slopes <- slopeColumns(fit, design)
    fit$draws[, slopes] <- tcrossprod(fit$draws[, slopes, drop = FALSE], design$basis)
    prior[, match(slopes, leading)] <- tcrossprod(prior[, match(slopes, leading), drop = FALSE], design$basis)
  }
  fit$widthOverPrior <- replace(rep(NA_real_, nrow(parameters)), leading,
                                widthOverPrior(mainDraws(fit), prior, gather("parameters", "transform")[leading]))
  fit$usedPriors <- data.frame(name = parameters$name[leading], label = colnames(fit$draws)[leading], lapply(
    stats::setNames(nm = c("transform", "family", "first", "second", "isPerPrevious")),
    function(field) gather("parameters", field)[leading]
  ))
  adviseOnFit(fit, attr(joined, "kept")[gather("unexplainedLeavings")], attr(joined, "kept")[gather("unreadFlags")])
  list(fit = fit,
       trace = lapply(parts, function(part) c(part$chains[c("modes", "logPrior")], list(groups = part$group))))
}

parameterLabels <- function(study) {
  parameters <- study$parameters
  sex <- c(NA, curveSexes)[parameters$sex + 1]
  group <- if (ncol(study$groups) > 0) c(NA, groupLabels(study$groups))[parameters$group + 1] else NA
  index <- ifelse(is.na(sex), group, ifelse(is.na(group) | is.na(sex), sex, paste0(sex, ",", group)))
  ifelse(is.na(index), parameters$name, withIndex(parameters$name, index))
}

# A name such as rate[1-2] has its brackets already.
withIndex <- function(names, index) {
  paste0(ifelse(endsWith(names, "]"), sub("]$", ",", names), paste0(names, "[")), index, "]")
}
