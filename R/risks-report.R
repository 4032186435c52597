# What a fit of competing risks says of itself, in print() and in report().

#' @export
describeFit.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  parts <- causeFits(fit)
  deaths <- table(factor(fit$records$cause, names(parts)))
  hazards <- vapply(parts, function(part) hazardName(part$settings), "")
  lines <- c(paste0(counted(nrow(fit$records), "record"), "; deaths: ",
                    listed(paste0(deaths, " of ", names(deaths), " (", hazards, ")"), Inf), "."),
             typicalCaptions(fit), samplerLine(fit))
  tables <- list("Parameters, with 95% intervals" = summary(fit),
                 "Cumulative incidence" = cumulativeIncidence(fit, max(fit$records$lastAge)))
  newDescription("Competing risks with known fates", lines, tables, allWarnings(fit), answer = names(tables)[2])
}

typicalCaptions <- function(fit) unique(unlist(lapply(causeFits(fit), covariateCaption)))

#' @export
reportSections.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  list("Cumulative incidence" = list("The chance of having died of each cause, with 95% intervals:",
                                     cumulativeIncidence(fit, max(fit$records$lastAge)), plot(fit)),
       Hazards = c(list(plot(fit, "mortality")), calendarPlots(fit)))
}

#' @export
modelMethods.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  parts <- causeFits(fit)
  first <- parts[[1]]$settings
  given <- fit[["givenPriors"]] %||% first$priors
  list(keys = "koons2014", text = c(
    paste0("We fitted a hazard for each cause of death to ", counted(nrow(fit$records), "record"),
           " from age ", format(fit$startAge), ", with late entry and censoring (see Koons et al. 2014)."),
    unlist(Map(function(part, cause) {
      c(paste0("The hazard of ", cause, " was ", hazardName(part$settings), "."), hazardMethods(part))
    }, parts, names(parts)), use.names = FALSE),
    priorMethods(replace(first, "priors", list(given))), priorSentences(fit),
    if (dividesLevels(fit, parts, given)) {
      "The priors on the hazards' levels were shared out equally among the causes."
    }
  ))
}

# Whether some prior on a hazard's level is a preset's, divided among several causes.
dividesLevels <- function(fit, parts, given) {
  if (is.null(fit[["settings"]])) return(!identical(given, parts[[1]]$settings$priors))
  levels <- unlist(lapply(parts, function(part) {
    hazard <- hazardOf(part$settings)
    hazard$parameters[hazard$levels == 1]
  }))
  length(parts) > 1 && fit$settings$priorPreset != "published" && !all(levels %in% names(given))
}
