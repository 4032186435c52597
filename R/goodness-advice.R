# What to try when a fit fails a check or doubts its answer. Advice never names what the fit already has.

tryingAdvice <- function(ways) if (length(ways) > 0) paste0("Try ", listed(ways, Inf, "or"), ".")

# "Do this, that, or the other." from the remedies that apply.
remedies <- function(...) {
  ways <- c(...)
  if (length(ways) > 1) ways[length(ways)] <- paste("or", ways[length(ways)])
  text <- paste(ways, collapse = if (length(ways) > 2) ", " else " ")
  paste0(toupper(substr(text, 1, 1)), substring(text, 2), ".")
}

otherHazards <- function(settings) {
  family <- familyOf(settings$model)
  isBathtub <- settings$shape == "bathtub"
  # First the families that differ most from a Gompertz.
  ageing <- hazardFamilies()[hazardFamilies()$ageing != "", ]
  c(if (family$takesShape && !isBathtub) "shape = \"bathtub\"",
    if (family$canFall && !isBathtub && !isTRUE(settings$negativeSenescence)) "negativeSenescence = TRUE",
    sprintf("model = \"%s\"", setdiff(ageing$code[order(ageing$canFall)], settings$model)[1:2]))
}

otherOutsideRisk <- function(settings) {
  if (!hasOutsideRisk(settings)) "an `outsideRisk`" else if (!is.na(outsideRiskOf(settings))) "another `outsideRisk`"
}

hazardAdvice <- function(settings, records = NULL) {
  isExact <- !is.null(records) && all(records$lostWithin == 0)
  paste0("The hazard may have the wrong form. Try ", listed(otherHazards(settings), Inf, "or"), "; ",
         if (isExact) "a `censusInterval` if ages are rounded; ",
         "or a later `startAge` if the misfit is among the youngest.")
}

# NULL once both assumptions about leaving are relaxed.
leavingAdvice <- function(stratum) {
  if (!stratum$disperses) return(NULL)
  ways <- c(if (!hasStayers(stratum$settings)) "stayers = TRUE",
            if (!hasOwnArrivals(stratum$settings) && any(stratum$records$arrived)) "arrivals = \"own\"")
  if (length(ways) > 0) paste0("Animals may not leave as the model assumes. Try ", listed(ways), ".")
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
  minimum <- settings$minDispersalAge
  later <- signif(minimum + 0.8 * (min(ages) - minimum), 2)
  hasRoom <- later - minimum > 0.1 * (stats::median(ages) - minimum) && later < min(ages) &&
    minimum >= settings$startAge
  c("Arrival ages do not follow a gamma.",
    if (hasRoom) paste0("Try minDispersalAge = ", later, ", just below the youngest."),
    if (mayBeGuessed) "If they were guessed, give the guesses' error as `ageError`.",
    "With arrivals of their own, this misfit bears little on mortality.")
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
    "The chance of a sighting changes. Try recapture = ~ time, or mark years with no survey as `unsurveyed`."
  }
}

# For capture models: those of the `variables` that each of the named `formulas` lacks.
additionsTo <- function(formulas, variables) {
  lacking <- Filter(length, lapply(formulas, function(formula) {
    setdiff(variables, Reduce(intersect, lapply(c(formula), all.vars)))
  }))
  c(sprintf("%s in `%s`", vapply(lacking, function(names) listed(ticked(names), last = "or"), ""), names(lacking)),
    "another covariate")
}
