# A formula for each part of the model. A study has the hazard's design as `covariates` and the others as `parts`, all
# with the same distinct rows. Each record has the `pattern` of its row.

# `covariates` as a list of formulas, by part. `argument` is its name, and `others` the parts beside the hazard's own.
checkParts <- function(covariates, settings, argument, others = c("dispersal", "stayers", "found")) {
  if (!is.list(covariates)) covariates <- list(hazard = if (!is.null(covariates)) checkFormula(covariates, argument))
  covariates <- Filter(Negate(is.null), covariates)
  if (length(covariates) == 0) return(list())
  checkArgument(covariates, length(setdiff(names(covariates), "")) == length(covariates),
                "a formula, or a list with one for each named part, such as list(hazard = ~ mass, b1 = ~ rank)",
                argument)
  needs <- c(dispersal = if (is.infinite(settings$minDispersalAge)) "a finite `minDispersalAge`",
             stayers = if (!hasStayers(settings)) "stayers = TRUE")
  known <- setdiff(c("hazard", hazardOf(settings)$parameters, others), names(needs))
  for (part in names(covariates)) {
    if (!part %in% known) {
      refuse(ticked(argument), " has a formula for ", ticked(part), ", which this model lacks. ",
             if (part %in% intersect(names(needs), others)) paste0("It needs ", needs[[part]], ".") else
               paste0("Use ", listed(ticked(known), Inf, "or"), "."))
    }
    checkHazardFormula(covariates[[part]], partArgument(argument, part, covariates))
  }
  covariates
}

partArgument <- function(argument, part, formulas) {
  if (identical(names(formulas), "hazard")) argument else paste0(argument, "$", part)
}

checkSharedParameters <- function(share, settings) {
  if (length(share) == 0) return(NULL)
  hazard <- hazardOf(c(settings, timeScale = 1))$parameters
  known <- c(hazard, dispersalParameters, "outsideRisk", "probFemale")
  checkArgument(share, is.character(share) && !anyNA(share), "names of parameters, such as \"b1\"", "share")
  if (!all(share %in% known)) {
    refuse("`share` names ", listed(ticked(setdiff(share, known))), ", which this model lacks. Its hazard has ",
           listed(ticked(hazard), Inf), ".")
  }
  unique(share)
}

# Whether each sex and group has a value of its own for what a part's formula acts on.
hasOwnLevel <- function(part, settings) {
  if (length(settings[["share"]]) == 0 || (part == "hazard" && isFlexible(settings))) return(TRUE)
  hazard <- hazardOf(settings)
  levels <- hazard$parameters[hazard$levels == 1]
  !all(switch(part, hazard = levels, dispersal = "natalRate", part) %in% settings$share)
}

isEmptyDesign <- function(design) length(design$names) + length(design[["random"]]) + length(design[["season"]]) == 0

randomNames <- function(design) unlist(lapply(design[["random"]], `[[`, "names"), use.names = FALSE)

designFormula <- function(design) {
  terms <- design$recipe$terms %||% stats::as.formula("~ 1", baseenv())
  formulaOf(list(terms = terms, random = design[["random"]],
                 smooths = c(design[["smooths"]], Filter(length, list(design[["season"]])))))
}

# The designs by part, the hazard's first.
partsOf <- function(fit) Filter(Negate(isEmptyDesign), c(list(hazard = fit$covariates), fit[["parts"]]))

changesWithTime <- function(fit) {
  !is.null(fit[["changes"]]) || length(unlist(lapply(partsOf(fit), `[[`, "clocks"))) > 0
}

covariateNames <- function(fit) {
  unlist(lapply(partsOf(fit), function(design) {
    c(variablesOf(list(variables = design$recipe$variables, random = design[["random"]])),
      if ("year" %in% design[["clocks"]]) "Year")
  }), use.names = FALSE)
}

# Says what the default curves are for, or gives NULL.
covariateCaption <- function(fit) {
  terms <- unique(unlist(lapply(partsOf(fit), function(design) names(design[["random"]]))))
  hasSeason <- any(vapply(partsOf(fit), hasCalendarTerm, TRUE, "season"))
  sentences <- c(unique(unlist(lapply(partsOf(fit), typicalCaption))), ownMeansCaption(fit),
                 if (hasSeason) "Curves are averaged over the seasons.",
                 if (length(terms) > 0) paste0("Curves are for a random effect of 0 for ", listed(terms, Inf), "."))
  if (length(sentences) > 0) paste(sentences, collapse = " ")
}

partLabels <- c(hazard = "the hazard", dispersal = "the time to natal dispersal", stayers = "the share of stayers",
                found = "the chance that a death is found")

partLabel <- function(part, settings) {
  own <- partOfCause(part)
  paste(c(if (own %in% names(partLabels)) partLabels[[own]] else own, causeOfPart(part, settings)$name),
        collapse = " of ")
}

# Sentences on the formulas, for print() and a report's methods.
covariateSentences <- function(fit) {
  designs <- partsOf(fit)
  acts <- paste(vapply(names(designs), partLabel, "", fit$settings), "with the formula",
                vapply(designs, function(design) writtenFormula(designFormula(design)), ""))
  share <- fit$settings[["share"]]
  changing <- setdiff(fit[["changes"]]$variables, c(".season", unlist(lapply(designs, `[[`, "clocks"))))
  c(if (length(designs) > 0) paste0("Covariates acted on ", listed(acts, Inf), "."),
    if (length(changing) > 0) paste0("The values of ", listed(changing, Inf), " changed over time."),
    if (length(share) > 0) paste0("All sexes and groups shared ", listed(share, Inf), "."), covariateCaption(fit))
}
