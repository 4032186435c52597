# What a dispersal fit says of itself, in print() and in report().

#' @export
describeFit.dispersalFit <- function(fit) { # nolint: object_name_linter.
  settings <- fit$settings
  who <- c(m = "Males leave", f = "Females leave", both = "Both sexes leave",
           all = "Animals leave")[[settings$dispersingSex]]
  lines <- c(
    paste0(hazardName(settings), " mortality from age ", format(settings$startAge), "; ", settings$likelihood,
           " likelihood; ", settings$priorPreset, " priors (time scale ", format(signif(settings$timeScale, 3)), ")",
           spreadPhrase(settings), "."),
    if (is.infinite(settings$minDispersalAge)) "Nobody leaves." else paste0(
      who, " from age ", format(settings$minDispersalAge), "; expert flags: ", settings$expert,
      "; secondary dispersal: ", settings$secondary, "."
    ),
    assumptionLine(settings), observationLines(fit),
    if (settings$censusInterval > 0) paste0("Departures are known to within ", format(settings$censusInterval), "."),
    paste0(counted(nrow(fit$records), "record"), " fitted",
           if (fit$dropped > 0) paste0("; ", number(fit$dropped), " dropped as last seen before the start age"), "."),
    causeLines(fit), covariateSentences(fit), samplerLine(fit)
  )
  tables <- list(countRecords(fit$records, fit$groups, fit$records$group), summary(fit), quietLifeExpectancy(fit))
  names(tables) <- c("Records", "Parameters, with 95% intervals",
                     paste("Life expectancy at age", format(settings$startAge)))
  if (hasCauses(settings)) tables[["Deaths by cause, among the fitted animals"]] <- shownDeaths(fit)
  title <- if (is.finite(settings$minDispersalAge)) "Mortality with dispersal" else "Mortality by age"
  newDescription(title, lines, tables, c(unseparatedWarning(fit), allWarnings(fit)),
                 answer = names(tables)[3])
}

# The fit's own warnings say why a life expectancy is absent.
quietLifeExpectancy <- function(fit, ...) suppressWarnings(lifeExpectancy(fit, ...), classes = "deadOrGoneFitWarning")

hazardName <- function(settings) hazardOf(c(settings, timeScale = 1))$label

#' @export
reportSections.dispersalFit <- function(fit) { # nolint: object_name_linter.
  span <- fit$settings$timeScale
  width <- if (span >= 4 && span <= 30) 1 else diff(pretty(c(0, span), 12))[1]
  table <- suppressWarnings(lifeTable(fit, width), classes = "deadOrGoneFitWarning")
  list(
    "Life expectancy" = list(
      escapeMarkdown(paste(c(paste0("At age ", format(fit$settings$startAge), ", with 95% intervals."),
                             covariateCaption(fit), cohortCaption(fit$settings)), collapse = " ")),
      quietLifeExpectancy(fit)
    ),
    Curves = c(list(plot(fit), if (hasMoves(fit)) plot(fit, "dispersal"),
                    if (hasRecapture(fit)) plot(fit, "recapture")), calendarPlots(fit)),
    "Causes of death" = causesSection(fit),
    "Fit to the data" = list(tryCatch(plot(fit, "gof"),
                                      deadOrGoneError = function(error) escapeMarkdown(conditionMessage(error)))),
    "Life table" = list(paste("Survival to each age (lx), the chance of dying before the next (qx), and life",
                              "expectancy (ex), with 95% intervals."),
                        table[!startsWith(names(table), "px") | names(table) %in% names(fit$groups)]),
    Fates = if (is.finite(fit$settings$minDispersalAge) || hasRecapture(fit)) fatesSection(fit)
  )
}

fatesSection <- function(fit) {
  states <- fates(fit)
  missing <- fit$records$fate == "missing"
  table <- data.frame(fit$records[c("id", "sex")], lastAge = lastSeenAges(fit),
                      fit$groups[fit$records$group, , drop = FALSE],
                      states["probDispersed"], check.names = FALSE)[missing, ]
  present <- if (hasRecapture(fit)) sprintf(", %.0f to be still present,", sum(states$probAlive[missing])) else ""
  total <- sprintf("Of %s, %.0f are expected to have left%s and the rest to have died.",
                   counted(nrow(table), "missing animal"),
                   sum(table$probDispersed), present)
  if (!any(table$probDispersed > 0)) {
    return(if (hasRecapture(fit)) total else "Under this model no missing animal can have left.")
  }
  list(total,
       plot(fit, "fates"), "These are the most likely to have left; `fates()` lists every animal.",
       utils::head(table[order(-table$probDispersed), ], 15))
}

#' @export
modelMethods.dispersalFit <- function(fit) { # nolint: object_name_linter.
  settings <- fit$settings
  strata <- c(if (!isSexless(fit)) "sex", names(fit$groups))
  list(keys = c("barthold2016gone", "barthold2016lion"), text = c(
    paste0("We fitted ", if (grepl("^[AEIOUaeiou]", hazardName(settings))) "an " else "a ", hazardName(settings),
           " hazard from age ", format(settings$startAge), " to ",
           counted(nrow(fit$records), "life history", "life histories"),
           if (length(strata) > 0) paste(", by", listed(strata, Inf)),
           if (fit$dropped > 0) paste0(", leaving out ", number(fit$dropped), " that ended younger"), "."),
    sprintf("Ages were in %s.", fit[["timeAxis"]]$unit), fateSentence(fit$records), hazardMethods(fit),
    causeMethods(fit), observationMethods(fit), leavingMethods(settings, hasRecapture(fit)),
    assumptionMethods(settings),
    if (settings$likelihood == "published") "We used the likelihood of the authors' code.",
    if (settings$censusInterval > 0) {
      paste0("Each departure was taken to lie within a census interval of ", format(settings$censusInterval),
             " after the last sighting.")
    },
    if (anyNA(fit$records$sex)) {
      paste0("The sex of ", counted(sum(is.na(fit$records$sex)), "unsexed animal"), " was summed out, with the female ",
             "share at the start age ", if (is.null(settings$probFemale)) "estimated." else
               paste0("fixed at ", format(settings$probFemale), "."))
    },
    priorMethods(settings), priorSentences(fit)
  ))
}

hazardMethods <- function(fit) {
  formula <- hazardFormula(fit$settings)
  c(if (!is.null(formula)) paste0("At a time t after the start age the hazard was ", formula, "."),
    if (isTRUE(fit$settings$negativeSenescence)) "Its Gompertz slope could have either sign.",
    if (hasSplineOfDeath(fit$settings)) "The log hazard was a cubic P-spline in age, whose smoothness was estimated.",
    if (length(fit$settings[["classBreaks"]]) > 0) {
      paste0("It was constant between breaks at ", listed(fit$settings$classBreaks, Inf), ".")
    },
    covariateSentences(fit))
}

priorMethods <- function(settings) {
  paste0("We used the package's ", settings$priorPreset, " priors with a time scale of ",
         format(signif(settings$timeScale, 3)), priorExceptions(settings$priors), spreadPhrase(settings), ".")
}

leavingMethods <- function(settings, sighted) {
  if (is.infinite(settings$minDispersalAge)) {
    return(paste0("We assumed no dispersal, so every missing animal counted as dead", if (sighted) " or overlooked",
                  "."))
  }
  c(
    paste0("A missing ", c(m = "male", f = "female", both = "animal", all = "animal")[[settings$dispersingSex]],
           " could have died or dispersed (Barthold et al. 2016), with ",
           if (identical(settings[["leaving"]], "spline")) "a spline hazard of" else "a gamma-distributed age at",
           " dispersal from age ",
           format(settings$minDispersalAge), "."),
    if (!hasOwnArrivals(settings)) "Immigrants arrived at the ages at which natives left.",
    if (settings$likelihood == "exact") "Death and dispersal were competing hazards, and each could go unconfirmed.",
    c(ignore = "Expert flags of likely dispersers were ignored for natives.",
      known = "Natives that an expert flagged were taken to have left, and other missing natives to have died.",
      possible = "Only natives that an expert flagged could have left.",
      evidence = "Expert flags counted as evidence, with error rates that were estimated.")[[settings$expert]],
    c(none = "There was no secondary dispersal: immigrants never left again.",
      censor = "Flagged missing immigrants were censored as secondary dispersers.",
      flagged = "Only flagged immigrants could have left by secondary dispersal, at a gamma-distributed age.",
      all = "Any immigrant could leave by secondary dispersal, at a gamma-distributed age.")[[settings$secondary]]
  )
}
