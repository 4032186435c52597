# A profile is one kind of animal: a sex, a group and covariate values. Each curve belongs to one.

parameterDraws <- function(fit, names, sex, group) {
  parameters <- fit$parameters
  own <- which((parameters$sex == sex & parameters$group == group) | parameters$name %in% fit$settings[["share"]])
  columns <- own[match(names, parameters$name[own])]
  if (!anyNA(columns)) fit$draws[, columns, drop = FALSE]
}

hazardOf <- function(settings) callCore("hazard.describe", list(settings = settings))

# The draws that the curves of one sex and group depend on, at a risk of 1.
stratumRequest <- function(fit, sex, group, gamma = "natal", hazardNames = hazardOf(fit$settings)$parameters) {
  # A sex that never leaves has no part in a shared age at leaving.
  if (!leavesHome(fit$settings, curveSexes[sex])) gamma <- "none"
  list(settings = fit$settings, hazard = parameterDraws(fit, hazardNames, sex, group),
       gamma = parameterDraws(fit, paste0(gamma, c("Shape", "Rate")), sex, group), logRisk = numeric(nrow(fit$draws)),
       stayers = if (gamma == "natal") parameterDraws(fit, "stayers", sex, group),
       outsideRisk = outsideRiskDraws(fit, sex, group))
}

# `labels` has a row for each profile, and `requests` the draws that its curves depend on.
profilesOf <- function(fit, newdata = NULL, gamma = "natal", where = "cohort") {
  strata <- strataOf(fit)
  labels <- strataLabels(fit, strata)
  rows <- seq_len(nrow(strata))
  extra <- list()
  paths <- NULL
  if (!is.null(newdata <- checkNewdata(newdata, nrow(fit$draws)))) {
    paths <- pathsIn(newdata, fit)
    newdata <- paths$starts %||% newdata
    pairs <- matchProfiles(labels, newdata)
    rows <- pairs$stratum
    # A result's own columns, as when a prediction is passed back in, are neither covariates nor labels.
    ignored <- setdiff(intersect(names(newdata), resultColumns),
                       unlist(lapply(partsOf(fit), function(design) design$recipe$variables)))
    if ("age" %in% ignored) note("`newdata$age` does not set the ages of a prediction: give them as `ages`.")
    extra <- takeRows(newdata[setdiff(names(newdata), c(names(labels), ignored))], pairs$row)
    labels <- cbind(takeRows(labels, rows), extra)
  }
  predictors <- atOwnMeans(predictorDraws(fit, labels, names(extra)), fit, rows, names(extra))
  if (length(extra) > 0) {
    cautionOnUndetermined(pairs$row[Reduce(`|`, lapply(predictors, function(draws) is.na(draws[1, ])), FALSE)])
  }
  hazardNames <- hazardOf(fit$settings)$parameters
  requests <- lapply(seq_along(rows), function(i) {
    request <- stratumRequest(fit, strata$sex[rows[i]], strata$group[rows[i]], gamma, hazardNames)
    request <- withPredictors(request, lapply(predictors, function(draws) draws[, i]), gamma)
    atPlace(if (is.null(paths)) request else alongPath(request, fit, takeRows(labels, i), paths$later[[pairs$row[i]]]),
            where)
  })
  if (!is.null(paths)) labels <- labels[setdiff(names(labels), c("fromAge", paths$changing))]
  list(labels = besideResults(`rownames<-`(labels, NULL), reservedColumns), requests = requests,
       sex = strata$sex[rows], group = strata$group[rows])
}

# The sexes and groups that have curves.
strataOf <- function(fit) {
  if (is.null(fit$settings[["share"]])) return(unique(fit$parameters[fit$parameters$sex > 0, c("sex", "group")]))
  strata <- expand.grid(sex = seq_along(curveSexes), group = seq_len(nrow(fit$groups)))
  present <- distinctRows(list(fit$records$group, match(fit$records$sex, curveSexes, 0)))$first
  has <- function(sex) {
    paste(sex, strata$group) %in% paste(match(fit$records$sex[present], curveSexes), fit$records$group[present])
  }
  strata[has(strata$sex) | (strata$sex < 3 & has(NA)), ]
}

strataLabels <- function(fit, strata) {
  data.frame(sex = curveSexes[strata$sex], fit$groups[strata$group, , drop = FALSE], check.names = FALSE)
}

# Rows of `newdata` with `fromAge` make one path if they differ only in what the episodes hold. Gives the row with which
# each path `starts`, and its `later` rows.
pathsIn <- function(newdata, fit) {
  if (is.null(fit[["changes"]]) || is.null(newdata[["fromAge"]])) return(NULL)
  checkArgument(newdata$fromAge, is.numeric(newdata$fromAge) && all(is.finite(newdata$fromAge)), "finite ages",
                "newdata$fromAge")
  changing <- intersect(fit$changes$variables, names(newdata))
  path <- matchRows(newdata, newdata[setdiff(names(newdata), c("fromAge", changing))])
  rows <- lapply(split(seq_along(path), path), function(own) {
    own <- own[order(newdata$fromAge[own])]
    started <- sum(newdata$fromAge[own] <= fit$settings$startAge)
    if (started == 0 || anyDuplicated(newdata$fromAge[own])) {
      refuse("A path in `newdata` needs one row for each `fromAge`, and the first at or before age ",
             format(fit$settings$startAge), "; rows ",
             listed(sort(own)), " have ", listed(newdata$fromAge[sort(own)]),
             ". Tell several paths apart with a column `path`.")
    }
    own[started:length(own)]
  })
  list(starts = takeRows(newdata, vapply(rows, `[`, 1L, 1)), changing = changing,
       later = lapply(rows, function(own) takeRows(newdata[c("fromAge", changing)], own[-1])))
}

alongPath <- function(request, fit, start, later) {
  if (nrow(later) == 0) return(request)
  table <- replace(takeRows(start, rep(1, nrow(later))), names(later), later)
  risks <- predictorDraws(fit, table, setdiff(names(table), c("sex", names(fit$groups))))$hazard
  if (anyNA(risks)) request$logRisk[] <- NA
  c(request, list(steps = later$fromAge - fit$settings$startAge, laterLogRisks = replace(risks, is.na(risks), 0)))
}

lifeTableColumns <- c(outer(c("lx", "px", "qx", "ex"), c("", "Lower", "Upper"), paste0))

resultColumns <- c("age", "mean", "sd", "lower", "upper", "component", "measure", "move")

reservedColumns <- c(resultColumns, lifeTableColumns)

# The names that results give to the fit's group columns.
groupColumns <- function(fit) names(besideResults(fit$groups, reservedColumns))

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
  if (!is.null(request[["outsideRisk"]] %||% request[["steps"]])) lived <- cohortAgeWhenDead(request, lived, share)
  # Where that share never dies, the curves stop soon after the data do.
  span <- settings$timeScale
  settings$startAge + if (lived > 1e6 * span) 1.5 * span else min(lived, 20 * span)
}

# `atHome` is the answer if nobody left.
cohortAgeWhenDead <- function(request, atHome, share) {
  drawn <- intersect(c("hazard", "gamma", "logRisk", "stayers", "outsideRisk", "laterLogRisks"),
                     names(Filter(length, request)))
  request[drawn] <- lapply(request[drawn], function(draws) apply(as.matrix(draws), 2, stats::median))
  request$logRisk[is.na(request$logRisk)] <- 0
  if (atHome > 1e6 * request$settings$timeScale) return(atHome)
  lived <- atHome * seq(0, 1, length.out = 400) /
    (min(1, request$outsideRisk) * min(1, exp(request$laterLogRisks - request$logRisk)))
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
