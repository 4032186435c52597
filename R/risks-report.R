# What a fit of competing risks says of itself, in print() and in report().

#' @export
describeFit.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  deaths <- table(factor(fit$records$cause, names(fit$parts)))
  hazards <- vapply(fit$parts, function(part) hazardName(part$settings), "")
  lines <- c(paste0(counted(nrow(fit$records), "record"), "; deaths: ",
                    listed(paste0(deaths, " of ", names(deaths), " (", hazards, ")"), Inf), "."),
             typicalCaptions(fit), samplerLine(fit))
  tables <- list("Parameters, with 95% intervals" = summary(fit),
                 "Cumulative incidence" = cumulativeIncidence(fit, max(fit$records$lastAge)))
  newDescription("Competing risks with known fates", lines, tables, allWarnings(fit), answer = names(tables)[2])
}

typicalCaptions <- function(fit) unique(unlist(lapply(fit$parts, covariateCaption)))

#' @export
reportSections.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  list("Cumulative incidence" = list("The chance of having died of each cause, with 95% intervals:",
                                     cumulativeIncidence(fit, max(fit$records$lastAge)), plot(fit)),
       Hazards = c(list(plot(fit, "mortality")), calendarPlots(fit)))
}

#' @export
modelMethods.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  first <- fit$parts[[1]]$settings
  list(keys = "koons2014", text = c(
    paste0("We fitted a parametric hazard for each cause of death to ", counted(nrow(fit$records), "record"),
           " from age ", format(fit$startAge), ", with late entry and censoring (see Koons et al. 2014)."),
    unlist(Map(function(part, cause) {
      c(paste0("The hazard of ", cause, " was ", hazardName(part$settings), "."), hazardMethods(part))
    }, fit$parts, names(fit$parts)), use.names = FALSE),
    priorMethods(replace(first, "priors", list(fit[["givenPriors"]] %||% first$priors))),
    if (!identical(fit[["givenPriors"]] %||% first$priors, first$priors)) {
      "The priors on the hazards' levels were shared out equally among the causes."
    }
  ))
}
