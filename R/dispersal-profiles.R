# A profile is one kind of animal: a sex, a group and covariate values. Each curve belongs to one.

parameterDraws <- function(fit, names, sex, group) {
  parameters <- fit$parameters
  own <- which(parameters$sex == sex & parameters$group == group)
  columns <- own[match(names, parameters$name[own])]
  if (!anyNA(columns)) fit$draws[, columns, drop = FALSE]
}

hazardOf <- function(settings) callCore("hazard.describe", list(settings = settings[c("model", "shape", "timeScale")]))

# `labels` has a row for each profile, and `requests` the draws that its curves depend on.
profilesOf <- function(fit, newdata = NULL, gamma = "natal") {
  strata <- unique(fit$parameters[fit$parameters$sex > 0, c("sex", "group")])
  labels <- data.frame(sex = sexes[strata$sex], fit$groups[strata$group, , drop = FALSE], check.names = FALSE)
  rows <- seq_len(nrow(strata))
  centred <- matrix(0, nrow(strata), length(fit$covariates$names))
  if (!is.null(newdata)) {
    pairs <- matchProfiles(labels, newdata)
    rows <- pairs$stratum
    extra <- newdata[pairs$row, setdiff(names(newdata), c(names(labels), resultColumns)), drop = FALSE]
    labels <- cbind(labels[rows, , drop = FALSE], extra)
    centred <- centredCovariates(fit$covariates, labels, given = ncol(extra) > 0)
  }
  rownames(labels) <- NULL
  beta <- fit$draws[, fit$parameters$group == 0, drop = FALSE]
  hazardNames <- hazardOf(fit$settings)$parameters
  requests <- lapply(seq_along(rows), function(i) {
    stratum <- strata[rows[i], ]
    list(
      settings = fit$settings, hazard = parameterDraws(fit, hazardNames, stratum$sex, stratum$group),
      gamma = parameterDraws(fit, paste0(gamma, c("Shape", "Rate")), stratum$sex, stratum$group),
      logRisk = as.vector(beta %*% centred[i, ])
    )
  })
  list(labels = labels, requests = requests, sex = strata$sex[rows], group = strata$group[rows])
}

resultColumns <- c("age", "mean", "sd", "lower", "upper", "component", "measure")

# Each row of `newdata` stands for every sex and group that it does not rule out.
matchProfiles <- function(labels, newdata) {
  checkArgument(newdata, is.data.frame(newdata) && nrow(newdata) > 0, "a data frame with rows", "newdata")
  if (!is.null(newdata[["age"]])) note("`newdata$age` does not set the ages of a prediction: give them as `ages`.")
  shared <- intersect(names(labels), names(newdata))
  strata <- lapply(seq_len(nrow(newdata)), function(row) {
    agrees <- lapply(shared, function(name) as.character(labels[[name]]) == as.character(newdata[[name]][row]))
    found <- which(Reduce(`&`, agrees, rep(TRUE, nrow(labels))))
    if (length(found) == 0) {
      refuse("Row ", row, " of `newdata` matches no fitted ", listed(ticked(shared)), ". The fit has ",
             listed(quoted(unique(groupLabels(labels[shared]))), 10), ".")
    }
    found
  })
  list(stratum = unlist(strata), row = rep(seq_along(strata), lengths(strata)))
}

# Unless values are `given`, covariates stay at their means.
centredCovariates <- function(covariates, table, given) {
  if (length(covariates$names) == 0 || !given) return(matrix(0, nrow(table), length(covariates$names)))
  sweep(applyDesign(covariates$recipe, table)[, -1, drop = FALSE], 2, covariates$means)
}

# Stacks a table for each profile, with the profile's labels in front.
byProfile <- function(profiles, tableOf) {
  tables <- lapply(profiles$requests, tableOf)
  rows <- rep(seq_along(tables), vapply(tables, NROW, 1L))
  result <- cbind(profiles$labels[rows, , drop = FALSE], do.call(rbind, tables))
  rownames(result) <- NULL
  result
}

curveOf <- function(request, curve, ages, level = 0.95, ...) {
  checkCells(as.double(length(ages)) * length(request$logRisk), "The curves' draws", "Ask for fewer ages.")
  interval <- callCore("hazard.curve", c(request, list(curve = curve, ages = as.double(ages), level = level, ...)))
  data.frame(age = ages, interval[c("mean", "lower", "upper")])
}

# The age by which the given share of the cohort is dead, at the posterior median of each parameter.
ageWhenDead <- function(request, share = 0.95) {
  cumulative <- -log(1 - share) / exp(mean(request$logRisk))
  typical <- apply(request$hazard, 2, stats::median)
  settings <- request$settings
  lived <- callCore("hazard.ages", list(settings = settings, hazard = typical, cumulative = cumulative))
  settings$startAge + min(lived, 20 * settings$timeScale)
}

defaultAges <- function(request, share = 0.95) {
  seq(request$settings$startAge, ageWhenDead(request, share), length.out = 101)
}

checkAges <- function(ages, settings, name = "ages") {
  checkArgument(ages, is.numeric(ages) && length(ages) > 0 && all(is.finite(ages)), "finite numbers", name)
  if (any(ages < settings$startAge)) {
    refuse(ticked(name), " holds ", format(min(ages)), ", and the model starts at age ", format(settings$startAge),
           ". Ask for later ages, or fit with a lower `startAge`.")
  }
  ages
}
