# What the checks need where a fit has causes of death: covariates act on one cause each, and each cause is confirmed at
# a rate of its own.

# Adds `risks`, each spell's factor on the hazard of each cause. `means` are the predictors by part.
withCauseRisks <- function(spells, fit, means) {
  parts <- c("hazard", causePart(seq_along(fit$settings$causes)))
  spells$risks <- matrix(1, nrow(spells), length(parts))
  for (k in which(parts %in% names(means))) {
    spells$risk <- exp(means[[parts[k]]])[spells$pattern]
    spells <- withAgeStepRisks(spells, replace(fit, "covariates", partsOf(fit)[parts[k]]))
    spells$risks[, k] <- spells$risk
  }
  spells$risk <- rep(1, nrow(spells))
  spells
}

# The parts of a hazard that each have one factor for an animal: a `request` and the records' `risk` for each cause, or
# for the whole if there are none. Leaving goes with the first. A request with a `cause` keeps only that one.
hazardsByCause <- function(records, request) {
  risks <- records[["risks"]]
  if (is.null(risks)) return(list(list(request = request, risk = records$risk)))
  lapply(request[["cause"]] %||% seq_len(ncol(risks)), function(k) {
    request$causeFactors <- as.double(seq_len(ncol(risks)) == k)
    request$isOnlyDying <- k > 1
    list(request = request, risk = records$risk * risks[, k])
  })
}

# For a count that is not a sum over causes: the `request` at each cause's mean risk, and each record's one `risk`,
# which weighs the causes by their hazards between two `ages`.
pooledCauses <- function(records, request, ages) {
  risks <- records[["risks"]]
  if (is.null(risks)) return(list(request = request, risk = records$risk))
  sizes <- vapply(hazardsByCause(records, request), function(own) mean(hazardSteps(own$request, ages)$dying), 1) + 1e-12
  list(request = replace(request, "causeFactors", list(colMeans(risks))),
       risk = as.vector(risks %*% sizes) / sum(colMeans(risks) * sizes))
}

causeEdges <- function(settings) unlist(lapply(settings[["causes"]], `[`, c("from", "to")), use.names = FALSE)

# Draws by three of the chance that a death of the kth of allCauses() is confirmed: if it is tracked, young and old.
# The attribute `isShared` says that the formula of `found` acts on it.
confirmingDraws <- function(fit, k, sex, group) {
  drawsOr1 <- function(name) as.vector(parameterDraws(fit, name, sex, group) %||% rep(1, nrow(fit$draws)))
  cause <- if (k > 1) fit$settings$causes[[k - 1]]
  rate <- cause[["reported"]]
  rates <- if (is.null(rate)) {
    cbind(drawsOr1(if (is.finite(fit$settings$minDispersalAge)) "foundYoung" else "found"), drawsOr1("found"))
  } else {
    matrix(if (is.na(rate)) drawsOr1(reportedName(cause$name)) else rate, nrow(fit$draws), 2)
  }
  structure(cbind(1, rates), isShared = is.null(rate))
}

# Each spell's mean chance among those `draws`, at these `ages`, and the `column` that it is from.
confirmingChances <- function(spells, draws, ages, settings) {
  column <- ifelse(flagOf(spells, "tracked"), 1L, 2L + (ages >= settings$minDispersalAge))
  chance <- colMeans(draws)[column]
  odds <- if (attr(draws, "isShared")) spells$finding else 1
  list(column = column, chance = chance * odds / (1 + chance * (odds - 1)))
}

# Spells by causes: the chance of each spell's fate and cause, if it died of that cause at these `ages`.
causeLabelChances <- function(spells, fit, sex, ages) {
  spells$fate <- spells$lastFate
  codes <- causeCodes(spells, fit$settings)
  matrix(vapply(seq_along(allCauses(fit$settings)), function(k) {
    chance <- confirmingChances(spells, confirmingDraws(fit, k, sex, spells$group[1]), ages, fit$settings)$chance
    ifelse(spells$fate == "dead", chance * (codes %in% c(NA, k - 1)), (spells$fate == "missing") * (1 - chance))
  }, ages), nrow(spells))
}

# Each cause's confirmed and identified deaths, by age.
checkCauseDeaths <- function(stratum, fit, sex, group) {
  records <- stratum$records
  if (nrow(records) == 0) return(NULL)
  records$code <- causeCodes(records, fit$settings)
  if (stratum$disperses) records$risk <- ifelse(records$immigrant, exp(mean(log(awayRatios(stratum$home)))), 1)
  identified <- as.vector(parameterDraws(fit, "identified", sex, group) %||% 1)
  names <- allCauses(fit$settings)
  Map(function(cause, name, k) {
    own <- withinAges(records, c(cause$from, cause$to), records$code %in% (k - 1))
    if (!any(own$isEvent)) return(NULL)
    own <- cutAtAge(own, fit$settings$minDispersalAge)
    draws <- confirmingDraws(fit, k, sex, group)
    confirming <- confirmingChances(own, draws, own$entry, fit$settings)
    own[c("confirming", "risk")] <- list(confirming$column, own$risk * confirming$chance)
    counts <- countDepartures(own, replace(stratum$home, "cause", k), 8, own$isEvent, weighLeaving = 0,
                              weighDying = identified * t(t(draws) / pmax(colMeans(draws), 1e-300)))
    stratum$newCheck(causeCheckName(name), counts, "age at death", causeAdvice(stratum, name, k))
  }, c(list(list(from = 0, to = Inf)), fit$settings$causes), names, seq_along(names))
}

causeCheckName <- function(cause) paste0("confirmed deaths (", cause, ")")

causeAdvice <- function(stratum, cause, k) {
  if (k == 1) {
    return(c(leavingAdvice(stratum), "Other deaths are confirmed at other ages than expected.",
             tryingAdvice(otherHazards(stratum$settings))))
  }
  paste0("Deaths of ", quoted(cause), " are confirmed at other ages than expected. Try s(Age) or classes of `Age` in ",
         "its formula, or other `ages`.")
}

# The parts of the spells that lie within two `ages`. An imputed death may lie just outside them, and is moved in.
withinAges <- function(spells, ages, isEvent) {
  spells$isEvent <- isEvent
  spells <- recordsWhere(spells, isEvent | (spells$exit > ages[1] & spells$entry < ages[2]))
  spells[c("entry", "exit")] <- lapply(spells[c("entry", "exit")], function(age) pmin(pmax(age, ages[1]), ages[2]))
  spells
}

cutAtAge <- function(spells, age) {
  across <- which(spells$entry < age & spells$exit > age)
  if (length(across) == 0) return(spells)
  before <- nrow(spells) + seq_along(across)
  spells <- takeRows(spells, c(seq_len(nrow(spells)), across))
  spells$entry[across] <- spells$exit[before] <- age
  spells$isEvent[before] <- FALSE
  spells
}
