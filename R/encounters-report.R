# What a cause-specific fit says of itself, in print() and in report().

#' @export
describeFit.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  histories <- fit$histories
  model <- fit$model
  written <- function(formulas, prefix = "") sprintf("%s%s %s", prefix, names(formulas), vapply(formulas, deparse1, ""))
  lines <- c(
    paste0(counted(sum(histories$count), "animal"), " on ", histories$occasions, " occasions; ",
           number(sum(histories$count[histories$removed])), " removed."),
    surveysLine(model), paste0("Mortality (", model$link, " link): ", paste(written(model$mortality), collapse = "; "),
                               "."),
    paste0(paste(c(written(list(Recapture = model$recapture)), written(model$recovery, "recovery of ")),
                 collapse = "; "), ".")
  )
  if (fit$method == "bayes") {
    return(newDescription("Cause-specific mortality", c(lines, samplerLine(fit)),
                          list("Coefficients, with 95% intervals" = summary(fit)), allWarnings(fit)))
  }
  criteria <- modelCriteria(fit)
  lines <- c(lines, sprintf("-2 log L %.4f; %d parameters; %s %.4f; %d of %d starts reached this maximum.",
                            criteria$deviance, criteria$parameters, names(criteria)[3], criteria[[3]],
                            sum(fit$heights > fit$logLik - 0.01), length(fit$heights)),
             if (onBoundary(fit)) "A rate is on a boundary, so intervals come from the profile likelihood.")
  newDescription("Cause-specific mortality", lines, list("Coefficients, with 95% intervals" = summary(fit)),
                 allWarnings(fit))
}

#' @export
reportSections.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  list(Mortality = list(plot(fit), utils::head(predict(fit), 200)), Recapture = list(plot(fit, "recapture")))
}

#' @export
modelMethods.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  model <- fit$model
  written <- function(formulas, part) {
    sprintf("%s for %s%s", vapply(formulas, writtenFormula, ""), part, names(formulas))
  }
  fixed <- vapply(model$fixed, function(table) {
    paste0("at ", listed(unique(table$value)),
           if (length(fixedKeys(table)) > 0) {
             paste(" for", listed(rowLabels(table[fixedKeys(table)], named = TRUE), 10))
           })
  }, "")
  list(keys = "koons2014", text = c(
    paste0("We estimated mortality by cause from the live recaptures",
           if (length(model$recovery) > 0) " and dead recoveries", " of ", counted(sum(fit$histories$count), "animal"),
           " on ", fit$histories$occasions, " occasions (Koons et al. 2014), with the ", model$link, " link."),
    paste0("The formulas were ", listed(c(written(model$mortality, "the mortality of "),
                                          written(list(recapture = model$recapture), ""),
                                          written(model$recovery, "the recovery of ")), Inf), "."),
    surveysLine(model),
    if (length(model$shared) > 0) paste0("The causes shared the coefficients of ", listed(model$shared, Inf), "."),
    sprintf("We fixed %s %s.", names(fixed), fixed),
    if (model$cHat != 1) paste0("Variances were multiplied by an overdispersion of ", format(model$cHat), "."),
    if (onBoundary(fit)) "Some rates lay on a boundary, so intervals come from the profile likelihood.",
    if (any(fit$information$status != "identified")) {
      paste0("The data did not identify ", listed(fit$labels[fit$information$status != "identified"], 10), ".")
    },
    if (fit$method == "bayes") {
      c(paste0("We used the package's default priors", priorExceptions(model$priors), "."),
        encounterPriorSentences(fit))
    }
  ))
}

surveysLine <- function(model) {
  if (!is.null(model[["occasions"]])) {
    paste0("The surveys were at ", listed(signif(model$occasions, 7), 30), ", and mortality is for one unit of time.")
  }
}
