# What to try when a fit fails a check or doubts its answer. Advice never names what the fit already has.

# Each of the `changes` is the text of some arguments of update(). `others` are in words.
tryingAdvice <- function(changes, others = NULL) {
  ways <- c(updateCall(changes), others)
  if (length(ways) > 0) paste0("Try ", listed(ways, Inf, "or"), ".")
}

# "Do this, that, or the other." from the remedies that apply.
remedies <- function(...) {
  ways <- c(...)
  if (length(ways) > 1) ways[length(ways)] <- paste("or", ways[length(ways)])
  text <- paste(ways, collapse = if (length(ways) > 2) ", " else " ")
  paste0(toupper(substr(text, 1, 1)), substring(text, 2), ".")
}

otherHazards <- function(settings) {
  if (hasSplineOfDeath(settings)) return(NULL)
  family <- familyOf(settings$model)
  isBathtub <- settings$shape == "bathtub"
  # First the families that differ most from a Gompertz.
  ageing <- hazardFamilies()[hazardFamilies()$ageing != "", ]
  others <- setdiff(ageing$code[order(ageing$canFall)], settings$model)
  c(if (settings$likelihood == "exact") "model = \"spline\"",
    if (family$takesShape && !isBathtub) "shape = \"bathtub\"",
    if (family$canFall && !isBathtub && !isTRUE(settings$negativeSenescence)) "negativeSenescence = TRUE",
    if (family$isClosedForm) sprintf("model = \"%s\"", others[seq_len(if (settings$likelihood == "exact") 1 else 2)]))
}

otherOutsideRisk <- function(settings) {
  if (!is.na(outsideRiskOf(settings))) "outsideRisk = priorLogNormal(0, 0.5)"
}

# Those that change one cause of competing risks, and leave the others.
otherHazardsOfCause <- function(part, cause) {
  ways <- otherHazards(part$settings)
  isByCause <- !startsWith(ways %||% character(), "negativeSenescence")
  replace(ways, isByCause,
          sprintf("%s = list(%s = %s)", sub(" = .*", "", ways), deparse1(as.name(cause), backtick = TRUE),
                                   sub(".* = ", "", ways))[isByCause])
}

secondaryAdvice <- function() paste("Immigrants may leave again.", tryingAdvice("secondary = \"all\""))

hazardAdvice <- function(settings, records = NULL) {
  lost <- if (!is.null(records)) takeRows(records, which(records$departed & records$lostWithin == 0))
  atBirth <- sum(lost$statedLast == settings$startAge, na.rm = TRUE)
  mayDieAtBirth <- atBirth >= max(5, 0.01 * nrow(lost)) && !hasDeathAtBirth(settings) &&
    settings$likelihood == "exact"
  birth <- if (mayDieAtBirth) paste("Many were lost at exactly `startAge`.", tryingAdvice("deathAtBirth = TRUE"))
  if (!hasSplineOfDeath(settings)) {
    return(c(paste("The hazard may have the wrong form.", tryingAdvice(otherHazards(settings))), birth,
             if (NROW(lost) > 0) paste0("If ages are rounded down to whole units, use ",
                                        updateCall("censusInterval = 1"), "."),
             "A later `startAge` leaves out a misfit among the youngest."))
  }
  birth %||% heapedAdvice(lost$statedLast[lost$statedLast > settings$startAge], "losses",
                          "Give such losses the interval in which they lie, as `departWithin`.") %||%
    paste("The spline follows a smooth hazard, so look in plot(checkFit()) for a sharp step, or for animals that were",
          "lost together. Try a `startAge` past the step, a break there in ageClasses(), or a term such as (1 | year).")
}

# Says so where a few ages hold far more events than their neighbours do. Otherwise NULL.
heapedAdvice <- function(ages, events, remedy) {
  ties <- rle(sort(signif(ages, 8)))
  around <- vapply(seq_along(ties$lengths), function(k) {
    mean(ties$lengths[setdiff(max(k - 5, 1):min(k + 5, length(ties$lengths)), k)])
  }, 1)
  isHeap <- (ties$lengths >= 5 & stats::ppois(ties$lengths - 1, 1.5 * around, lower.tail = FALSE) < 1e-3) %in% TRUE
  if (length(ages) == 0 || sum(ties$lengths[isHeap]) < 0.03 * length(ages)) return(NULL)
  largest <- utils::head(order(-ties$lengths * isHeap), min(3, sum(isHeap)))
  paste0("Ages are heaped, and no smooth hazard follows a heap: ", number(sum(ties$lengths[largest])), " ", events,
         " lie at exactly ", listed(signif(ties$values[largest], 3), last = "or"), ". ", remedy)
}

# NULL once leaving can have any shape.
leavingAdvice <- function(stratum) {
  settings <- stratum$settings
  if (!stratum$disperses) return(NULL)
  ways <- c(if (!hasStayers(settings) && !leavesBySpline(settings)) "stayers = TRUE",
            if (!hasOwnArrivals(settings) && any(stratum$records$arrived)) "arrivals = \"own\"")
  ways <- c(if (length(ways) > 0) toString(ways), if (!leavesBySpline(settings)) "leaving = \"spline\"")
  if (length(ways) > 0) paste("Animals may not leave as the model assumes.", tryingAdvice(ways))
}

immigrantAdvice <- function(stratum) {
  settings <- stratum$settings
  ways <- if (stratum$disperses) c(if (settings$secondary != "all") "secondary = \"all\"", otherOutsideRisk(settings))
  if (length(ways) > 0) paste("Immigrants are lost sooner or later than expected.", tryingAdvice(ways))
}

# `ages` are those of the arrivals that the fit explains. A later minimum helps only if there is room below them.
arrivalAdvice <- function(stratum, ages, mayBeGuessed = FALSE) {
  settings <- stratum$settings
  if (!hasOwnArrivals(settings)) return(leavingAdvice(stratum))
  harmless <- "With arrivals of their own, this misfit bears little on mortality."
  guessed <- if (mayBeGuessed) "If they were guessed, give the guesses' error as `ageError`."
  if (settings$arrivals == "spline") {
    return(c(heapedAdvice(ages, "arrivals", guessed) %||% c("Arrival ages follow no smooth curve.", guessed), harmless))
  }
  minimum <- settings$minDispersalAge
  later <- signif(minimum + 0.8 * (min(ages) - minimum), 2)
  hasRoom <- later - minimum > 0.1 * (stats::median(ages) - minimum) && later < min(ages) &&
    minimum >= settings$startAge
  c("Arrival ages do not follow a gamma.", tryingAdvice("arrivals = \"spline\""),
    if (hasRoom) paste0("Or try ", updateCall(paste("minDispersalAge =", later)), ", just below the youngest."),
    guessed, harmless)
}

# The ways in which a hazard's fit could ask less of its data.
simplifications <- function(fit) {
  c(if (nrow(fit$groups) > 1) "pool groups", if (fit$settings$shape != "simple") "take a simpler `shape`",
    if (fit$settings$shape == "simple" && hazardOf(fit$settings)$isAgeless == 0) "take a simpler `model`",
    if (length(partsOf(fit)) > 0) "take a simpler formula")
}

recaptureAdvice <- function(survey) {
  if ("time" %in% all.vars(recaptureFormula(survey))) {
    paste("The chance of a sighting changes in a way that `recapture` lacks, or survival changes between occasions.",
          "Try letting `time` interact with sex or group there, or give yearly covariates as `episodes`.")
  } else {
    paste("The chance of a sighting changes.",
          tryingAdvice(paste0("recapture = ~ ", if (length(all.vars(recaptureFormula(survey))) > 0) ". + ", "time",
                              if (length(survey[["starts"]]) > 0) ", recapturePeriods = NULL")),
          "Or mark years with no survey as `unsurveyed`.")
  }
}

# For capture models: the changes that add each of the `variables` to each of the named `formulas` that lacks it.
additionsTo <- function(formulas, variables) {
  unlist(Map(function(formula, name) {
    sprintf("%s = ~ . + %s", name, setdiff(variables, Reduce(intersect, lapply(c(formula), all.vars))))
  }, formulas, names(formulas)), use.names = FALSE)
}
