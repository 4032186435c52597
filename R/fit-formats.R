# Saved fits. Every method opens a fit through openFit(), which brings an older format up to date.

fitFormatVersion <- 5L

openFit <- function(fit, class = "deadOrGoneFit", maker = "a fitting function of DeadOrGoneR") {
  useDecimalPoint()
  checkClass(fit, class, maker, "fit")
  if (!isTRUE(fit$formatVersion <= fitFormatVersion)) {
    refuse("This fit has format version ", described(fit$formatVersion), ", and this DeadOrGoneR reads up to ",
           fitFormatVersion, ". Update the package.")
  }
  if (fit$formatVersion == 1) fit <- fitFromVersion1(fit)
  # Later versions add elements, such as sightings and causes, that a fit may lack. causeFits() reads either layout of
  # competing risks.
  if (fit$formatVersion < 4) fit$warnings <- c(fit$warnings, outdatedBeforeVersion4(fit))
  fit$formatVersion <- fitFormatVersion
  withSubclass(fit)
}

fitFromVersion1 <- function(fit) {
  upgrade <- switch(class(fit)[1], dispersalFit = dispersalFromVersion1, spatialFit = spatialFromVersion1,
                    causeSpecificFit = encountersFromVersion1, competingRisksFit = risksFromVersion1, identity)
  replace(upgrade(fit), "formatVersion", 2L)
}

# For a fit that was saved without its arguments.
argumentsOfSettings <- function(settings) {
  arguments <- defaultArguments()
  kept <- setdiff(intersect(modelArguments, names(settings)), "priors")
  arguments[kept] <- settings[kept]
  if (settings$dispersingSex == "all") arguments$dispersingSex <- "m"
  if (is.na(outsideRiskOf(settings))) arguments$outsideRisk <- settings$priors$outsideRisk
  arguments$priors <- dispersalPriors(settings$priorPreset, spread = settings[["priorSpread"]] %||% 1)
  arguments$priors$single <- settings$priors[names(settings$priors) != "outsideRisk"]
  arguments
}

outdatedWarning <- function(what) correctedSince(what, "version 0.1.0")

# A warning for a fit whose data mix features in a way that has since been corrected.
outdatedBeforeVersion4 <- function(fit) {
  if (inherits(fit, "competingRisksFit") && length(fit$parts) > 2) {
    return(correctedSince("priors made many rare causes add up to too much mortality"))
  }
  if (inherits(fit, "dispersalFit")) outdatedDispersal(fit)
}

outdatedDispersal <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  isUncertain <- hasAgeBounds(records, settings)
  changes <- !is.null(fit[["changes"]])
  faults <- c(
    "covariates did not change within the interval of a loss" = changes && settings$censusInterval > 0,
    "uncertain ages took the first value of a changing covariate for the whole past" = changes && isUncertain,
    "spells of one animal each had an uncertain age of their own" = isUncertain && !is.null(records[["animal"]]),
    "entry at `startAge` ignored the bounds of ages" = isUncertain && !isSighted(fit) && settings$startAge > 0 &&
      any(records$firstAge - records$ageBelow < settings$startAge & hasUncertainAge(records) & !hasUnknownAge(records))
  )
  if (any(faults)) correctedSince(names(which(faults))[1])
}

correctedSince <- function(what, maker = "an earlier version") {
  paste0("This fit was made by ", maker, ", whose ", what, ". That has since been corrected. Fit it again; see ",
         "news(package = \"DeadOrGoneR\").")
}

# `matrix` and `table` are design rows and their variables, where the fit kept them.
recipeFromVersion1 <- function(recipe, kept, table = NULL) {
  classes <- attr(recipe$terms, "dataClasses")
  kinds <- list(numeric = numeric(), nmatrix.1 = numeric(), logical = logical())
  plain <- intersect(recipe$variables, names(classes)[classes %in% names(kinds)])
  recipe[c("kinds", "kept")] <- list(stats::setNames(kinds[classes[plain]], plain), kept)
  if (!is.null(table) && length(kept) > 0) {
    all <- attempted(applyDesign(replace(recipe, "kept", list(TRUE)), table))
    if (!is.null(all) && length(kept) < ncol(all)) {
      recipe$aliases <- qr.coef(qr(all[, kept, drop = FALSE], tol = 0), all[, -kept, drop = FALSE])
    }
  }
  recipe
}

dependsOnSample <- function(recipe) {
  used <- setdiff(all.names(attr(recipe$terms, "variables")), all.vars(recipe$terms))
  !all(used %in% c(rowwiseFunctions, "list", "factor", "as.factor", "::", "DeadOrGoneR"))
}

dispersalFromVersion1 <- function(fit) {
  old <- fit$covariates
  if (length(old$names) > 0) {
    fit$covariates$recipe <- recipeFromVersion1(old$recipe, seq_len(length(old$names) + 1))
    fit$covariates$used <- seq_along(old$names) + 1
    fit$covariates$centres <- list(keys = data.frame(row.names = 1), values = matrix(old$means, 1))
    if (any(attr(old$recipe$terms, "order") > 1)) {
      fit$warnings <- outdatedWarning("priors and default curves were wrong for interactions")
    }
  }
  records <- fit$records
  settings <- fit$settings
  unsexed <- records[is.na(records$sex), ]
  changed <- unsexed$immigrant | unsexed$firstAge > settings$startAge | settings$startAge > settings$minDispersalAge
  if (settings$likelihood == "exact" && any(changed)) {
    fit$warnings <- c(fit$warnings, outdatedWarning("rule for unsexed animals was wrong"))
  }
  fit
}

risksFromVersion1 <- function(fit) {
  fit$parts <- lapply(fit$parts, fitFromVersion1)
  rising <- vapply(fit$parts, function(part) part$settings$model == "GO" && part$settings$shape != "bathtub", TRUE)
  fit$warnings <- unique(c(unlist(lapply(fit$parts, `[[`, "warnings"), use.names = FALSE),
                           if (any(rising)) outdatedWarning("Gompertz hazards could not fall with age")))
  fit
}

spatialFromVersion1 <- function(fit) {
  fit$survivalSpan <- 1
  fit$submodels <- lapply(fit$submodels, function(submodel) {
    submodel$recipe <- recipeFromVersion1(submodel$recipe, submodel$kept, submodel$table)
    blocks <- lapply(seq_len(ncol(submodel$matrix)), function(k) list(variables = k, columns = k, categorical = FALSE))
    submodel$prior <- priorBasis(submodel$matrix, blocks, rep(1, nrow(submodel$matrix)), 1, 2)
    submodel
  })
  fit$warnings <- c(
    if (typicalGap(fit$occasions) != 1) outdatedWarning("priors depended on the unit of time"),
    if (any(vapply(fit$submodels, function(submodel) dependsOnSample(submodel$recipe), TRUE))) outdatedTerms()
  )
  fit
}

encountersFromVersion1 <- function(fit) {
  fit$processes <- lapply(fit$processes, function(process) {
    process$formulas <- lapply(process$formulas, function(formula) {
      if (is.null(formula$recipe)) return(formula)
      formula$recipe <- recipeFromVersion1(formula$recipe, formula$kept,
                                           process$table[is.na(formula$fixed), , drop = FALSE])
      formula
    })
    process
  })
  if (any(vapply(allFormulas(fit$processes), function(formula) dependsOnSample(formula$recipe), TRUE))) {
    fit$warnings <- outdatedTerms()
  }
  # A saved fit goes on giving the numbers that it gave.
  if (onBoundary(fit)) {
    fit$neverProfiled <- TRUE
    fit$warnings <- c(fit$warnings, outdatedWarning("standard errors at a boundary were too small"))
  }
  fit
}

outdatedTerms <- function() outdatedWarning("scale(), poly() and splines were evaluated over distinct rows")
