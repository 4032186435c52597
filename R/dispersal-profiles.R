# A profile is one kind of animal: a sex, a group and covariate values. Each curve belongs to one.

parameterDraws <- function(fit, names, sex, group) {
  parameters <- fit$parameters
  own <- which(parameters$sex == sex & parameters$group == group)
  columns <- own[match(names, parameters$name[own])]
  if (!anyNA(columns)) fit$draws[, columns, drop = FALSE]
}

hazardOf <- function(settings) callCore("hazard.describe", list(settings = settings))

# The draws that the curves of one sex and group depend on, at a risk of 1.
stratumRequest <- function(fit, sex, group, gamma = "natal", hazardNames = hazardOf(fit$settings)$parameters) {
  list(settings = fit$settings, hazard = parameterDraws(fit, hazardNames, sex, group),
       gamma = parameterDraws(fit, paste0(gamma, c("Shape", "Rate")), sex, group), logRisk = numeric(nrow(fit$draws)),
       stayers = if (gamma == "natal") parameterDraws(fit, "stayers", sex, group),
       outsideRisk = outsideRiskDraws(fit, sex, group))
}

# `labels` has a row for each profile, and `requests` the draws that its curves depend on.
profilesOf <- function(fit, newdata = NULL, gamma = "natal", where = "cohort") {
  strata <- unique(fit$parameters[fit$parameters$sex > 0, c("sex", "group")])
  labels <- data.frame(sex = curveSexes[strata$sex], fit$groups[strata$group, , drop = FALSE], check.names = FALSE)
  rows <- seq_len(nrow(strata))
  extra <- list()
  if (!is.null(newdata <- checkNewdata(newdata))) {
    pairs <- matchProfiles(labels, newdata)
    rows <- pairs$stratum
    # A result's own columns, as when a prediction is passed back in, are neither covariates nor labels.
    ignored <- setdiff(intersect(names(newdata), resultColumns), fit$covariates$recipe$variables)
    if ("age" %in% ignored) note("`newdata$age` does not set the ages of a prediction: give them as `ages`.")
    extra <- takeRows(newdata[setdiff(names(newdata), c(names(labels), ignored))], pairs$row)
    labels <- cbind(takeRows(labels, rows), extra)
  }
  centred <- centredCovariates(fit$covariates, labels, given = length(extra) > 0)
  if (length(extra) > 0) cautionOnUndetermined(pairs$row[is.na(rowSums(centred))])
  hazardNames <- hazardOf(fit$settings)$parameters
  requests <- lapply(seq_along(rows), function(i) {
    request <- stratumRequest(fit, strata$sex[rows[i]], strata$group[rows[i]], gamma, hazardNames)
    atPlace(atRisk(request, fit, centred[i, ]), where)
  })
  list(labels = besideResults(`rownames<-`(labels, NULL), c(resultColumns, lifeTableColumns)), requests = requests,
       sex = strata$sex[rows], group = strata$group[rows])
}

atRisk <- function(request, fit, centred) {
  replace(request, "logRisk", list(as.vector(fit$draws[, slopeColumns(fit), drop = FALSE] %*% centred)))
}

lifeTableColumns <- c(outer(c("lx", "px", "qx", "ex"), c("", "Lower", "Upper"), paste0))

resultColumns <- c("age", "mean", "sd", "lower", "upper", "component", "measure", "move")

# Each row of `newdata` stands for every sex and group that it does not rule out.
matchProfiles <- function(labels, newdata) {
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
  if (anyNA(request$logRisk)) return(data.frame(age = ages, mean = NA_real_, lower = NA_real_, upper = NA_real_))
  interval <- callCore("hazard.curve", c(request, list(curve = curve, ages = as.double(ages), level = level, ...)))
  data.frame(age = ages, interval[c("mean", "lower", "upper")])
}

# The age by which the given share of the cohort is dead, at the posterior median of each parameter.
ageWhenDead <- function(request, share = 0.95) {
  cumulative <- -log(1 - share) / exp(mean(replace(request$logRisk, is.na(request$logRisk), 0)))
  typical <- apply(request$hazard, 2, stats::median)
  settings <- request$settings
  lived <- callCore("hazard.ages", list(settings = settings, hazard = typical, cumulative = cumulative))
  if (!is.null(request[["outsideRisk"]])) lived <- cohortAgeWhenDead(request, lived, share)
  # Where that share never dies, the curves stop soon after the data do.
  span <- settings$timeScale
  settings$startAge + if (lived > 1e6 * span) 1.5 * span else min(lived, 20 * span)
}

# `atHome` is the answer if nobody left.
cohortAgeWhenDead <- function(request, atHome, share) {
  drawn <- intersect(c("hazard", "gamma", "logRisk", "stayers", "outsideRisk"), names(Filter(length, request)))
  request[drawn] <- lapply(request[drawn], function(draws) apply(as.matrix(draws), 2, stats::median))
  request$logRisk[is.na(request$logRisk)] <- 0
  if (atHome > 1e6 * request$settings$timeScale) return(atHome)
  lived <- atHome * seq(0, 1, length.out = 400) / min(1, request$outsideRisk)
  alive <- callCore("hazard.curve", c(request, list(curve = "survival", ages = request$settings$startAge + lived)))
  lived[match(TRUE, alive <= 1 - share, length(lived))]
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
