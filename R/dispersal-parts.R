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
    checkPartFormula(covariates[[part]], part, partArgument(argument, part, covariates))
  }
  covariates
}

checkPartFormula <- function(formula, part, argument) {
  checkHazardFormula(formula, argument)
  if (part != "hazard" && hasRandomTerms(formula)) {
    refuse(ticked(argument), " has a random term, and only `hazard` can. Move it there.")
  }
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
  if (length(settings[["share"]]) == 0) return(TRUE)
  hazard <- hazardOf(settings)
  levels <- hazard$parameters[hazard$levels == 1]
  !all(switch(part, hazard = levels, dispersal = "natalRate", part) %in% settings$share)
}

# Adds the designs to a study whose animals are in `table`. `spells` splits them where a covariate changes.
withCovariates <- function(study, table, formulas, strata, argument, spells = NULL) {
  settings <- study$settings
  hasPast <- any(spells$isPast)
  watched <- if (hasPast) takeRows(spells$table, which(!spells$isPast)) else spells$table %||% table
  checkPlannedSlopes(formulas, watched, nrow(study$groups), strata)
  ofRecords <- if (length(formulas) > 0 && !is.null(table$.animal)) {
    sharesOfAnimals(table$lastAge - table$firstAge, table$.animal)
  }
  designOf <- function(formula, part, table, weights = ofRecords, means = NULL) {
    design <- covariateDesign(formula, table, if (hasOwnLevel(part, settings)) strata else character(), settings$priors,
                              partArgument(argument, part, formulas), if (part == "hazard") "" else paste0(part, ","),
                              weights, means)
    if (!hasOwnLevel(part, settings)) design$own <- strata
    design
  }
  split <- if (!is.null(formulas[["hazard"]])) splitFormula(formulas$hazard, partArgument(argument, "hazard", formulas))
  hazard <- designOf(split$fixed, "hazard", watched, spells$weights %||% ofRecords, spells$calendarMeans)
  others <- formulas[names(formulas) != "hazard"]
  parts <- Filter(function(design) length(design$names) > 0, Map(designOf, others, names(others), list(table)))
  random <- randomTerms(split$groups %||% list(), watched, partArgument(argument, "hazard", formulas), watched$id)
  if (hasPast) {
    hazard <- withPastRows(hazard, spells)
    random <- lapply(random, function(term) replace(term, "index", list(levelsOfSpells(term, spells))))
  }
  keys <- c(list(hazard$pattern), lapply(parts, function(design) design$pattern[spells$record %||% TRUE]),
            lapply(random, `[[`, "index"))
  joint <- if (length(keys) == 1) list(index = hazard$pattern) else distinctRows(keys)
  onJointRows <- function(design, key) {
    if (length(keys) > 1) design$columns <- lapply(design$columns, `[`, key[joint$first])
    design[names(design) != "pattern"]
  }
  study$covariates <- onJointRows(hazard, keys[[1]])
  if (length(random) > 0) {
    study$covariates$random <- lapply(random, function(term) {
      replace(term, "index", list(replace(term$index, term$index == 0, NA)[joint$first]))
    })
  }
  if (length(parts) > 0) study$parts <- Map(onJointRows, parts, keys[1 + seq_along(parts)])
  if (is.null(spells)) replace(study, "records", list(list2DF(c(study$records, list(pattern = joint$index))))) else
    withChanges(study, spells, joint$index)
}

# Each row's share of its animal's time, so that an animal counts once however many rows it has.
sharesOfAnimals <- function(time, animal) {
  time <- time + 1e-9 * (max(time) + 1e-9)
  animal <- match(animal, unique(animal))
  time / rowsum(time, animal, reorder = FALSE)[animal]
}

isEmptyDesign <- function(design) length(design$names) + length(design[["random"]]) == 0

randomNames <- function(design) unlist(lapply(design[["random"]], `[[`, "names"), use.names = FALSE)

designFormula <- function(design) {
  formulaOf(list(terms = design$recipe$terms %||% stats::as.formula("~ 1", baseenv()), random = design[["random"]]))
}

# The designs by part, the hazard's first.
partsOf <- function(fit) Filter(Negate(isEmptyDesign), c(list(hazard = fit$covariates), fit[["parts"]]))

covariateNames <- function(fit) {
  unlist(lapply(partsOf(fit),
                function(design) variablesOf(list(variables = design$recipe$variables, random = design[["random"]]))),
         use.names = FALSE)
}

# What the core needs of some designs, which are named by their parts.
designRequest <- function(designs) {
  gather <- function(field) unlist(unname(lapply(designs, `[[`, field)), recursive = FALSE)
  list(names = gather("names") %||% character(), columns = gather("columns") %||% list(),
       parts = rep(names(designs), vapply(designs, function(design) length(design$names), 1L)),
       random = unname(lapply(gather("random"), `[`, c("names", "index"))))
}

# Draws by rows of `table`, of the sum of the random effects that it names.
effectDraws <- function(fit, design, table) {
  Reduce(`+`, lapply(design[["random"]], function(term) {
    draws <- fit$draws[, match(term$names[-1], fit$parameters$name)[levelsIn(term, table)], drop = FALSE]
    replace(draws, is.na(draws), 0)
  }), 0)
}

# For each part, draws by rows of `table` of its linear predictor. A design takes the table's values if it gives any of
# its variables, and otherwise those of a typical animal.
predictorDraws <- function(fit, table, given) {
  designs <- partsOf(fit)
  lapply(designs, function(design) {
    # A column that no formula knows may be a misspelt one.
    isGiven <- any(design$recipe$variables %in% given) || !all(given %in% c(covariateNames(fit), "fromAge", "path"))
    tcrossprod(fit$draws[, slopeColumns(fit, design), drop = FALSE], centredCovariates(design, table, isGiven)) +
      effectDraws(fit, design, table)
  })
}

# A request for curves, moved by one draw of each part's predictor.
withPredictors <- function(request, predictors, gamma = "natal") {
  unknown <- Reduce(`|`, lapply(predictors, is.na), FALSE)
  predictors <- lapply(predictors, function(values) replace(values, is.na(values), 0))
  request$logRisk <- replace(request$logRisk + (predictors[["hazard"]] %||% 0), unknown, NA)
  if (all(names(predictors) == "hazard")) return(request)
  hazard <- hazardOf(request$settings)
  for (k in which(hazard$parameters %in% names(predictors))) {
    shift <- predictors[[hazard$parameters[k]]]
    request$hazard[, k] <- if (hazard$positive[k] == 1) request$hazard[, k] * exp(shift) else request$hazard[, k] +
      shift
  }
  if (gamma == "natal" && !is.null(request$gamma)) {
    request$gamma[, 2] <- request$gamma[, 2] / exp(predictors[["dispersal"]] %||% 0)
  }
  if (!is.null(request$stayers)) {
    request$stayers <- stats::plogis(stats::qlogis(request$stayers) + (predictors[["stayers"]] %||% 0))
  }
  request
}

# Says what the default curves are for, or gives NULL.
covariateCaption <- function(fit) {
  terms <- names(fit$covariates[["random"]])
  sentences <- c(unique(unlist(lapply(partsOf(fit), typicalCaption))), ownMeansCaption(fit),
                 if (length(terms) > 0) paste0("Curves are for a random effect of 0 for ", listed(terms, Inf), "."))
  if (length(sentences) > 0) paste(sentences, collapse = " ")
}

partLabels <- c(hazard = "the hazard", dispersal = "the time to natal dispersal", stayers = "the share of stayers",
                found = "the chance that a death is found")

# Sentences on the formulas, for print() and a report's methods.
covariateSentences <- function(fit) {
  designs <- partsOf(fit)
  acts <- paste(ifelse(names(designs) %in% names(partLabels), partLabels[names(designs)], names(designs)),
                "with the formula",
                vapply(designs, function(design) writtenFormula(designFormula(design)), ""))
  share <- fit$settings[["share"]]
  changing <- fit[["changes"]]$variables
  c(if (length(designs) > 0) paste0("Covariates acted on ", listed(acts, Inf), "."),
    if (length(changing) > 0) paste0("The values of ", listed(changing, Inf), " changed over time."),
    if (length(share) > 0) paste0("All sexes and groups shared ", listed(share, Inf), "."), covariateCaption(fit))
}
