# Covariates that multiply a hazard. The hazard's own parameters hold at the mean of the design's columns.

noCovariates <- list(names = character(), columns = list())

# The centred design as its distinct rows, with each record's `pattern` among them and the `basis` of its priors.
# `strata` names the columns whose combinations each have a hazard level of their own.
# `prefix` goes before the names of its slopes. A row stands for `weights` animals. `means` replaces the animals' own
# means of some variables, and `isNumber` says of some whether a typical animal has their mean.
covariateDesign <- function(formula, table, strata, priors, argument, prefix = "", weights = NULL, means = NULL,
                            isNumber = NULL) {
  none <- c(noCovariates, list(pattern = rep(1L, nrow(table))))
  if (is.null(formula)) return(none)
  design <- newDesign(formula, table, argument, table$id, weights)
  if (ncol(design$matrix) + length(design$dropped) == 1) return(none)
  # What differs only between strata is in their own levels already.
  ofStrata <- unlist(lapply(design$blocks, function(block) if (all(block$variables %in% strata)) block$columns))
  used <- setdiff(seq_len(ncol(design$matrix))[-1], ofStrata)
  refuseRedundant(c(names(which(design$dropped == 1)), if (length(used) == 0) colnames(design$matrix)[-1]), argument)

  distinct <- distinctRows(flatColumns(table[design$recipe$variables]))
  shares <- if (is.null(weights)) tabulate(distinct$index) / nrow(table) else
    as.vector(rowsum(weights, distinct$index)) / sum(weights)
  animals <- takeRows(table[design$recipe$variables], distinct$first)
  covariates <- list(names = paste0(prefix, colnames(design$matrix)[used]), recipe = design$recipe, used = used,
                     typical = typicalAnimals(design, table, weights, isNumber),
                     madeOf = lapply(used, function(k) Find(function(b) k %in% b$columns, design$blocks)$variables))
  covariates$ranges <- lapply(Filter(is.numeric, animals), range, na.rm = TRUE)
  moved <- animals
  for (name in intersect(names(means), covariates$typical$numeric)) {
    moved[[name]] <- moved[[name]] + means[[name]] - covariates$typical$table[[name]][1]
    covariates$typical$table[[name]] <- means[[name]]
  }
  # The move may take a value out of a term's domain.
  covariates$centres <- (if (length(means) > 0) attempted(stratumCentres(covariates, moved, shares, strata))) %||%
    stratumCentres(covariates, animals, shares, strata)
  x <- design$matrix[distinct$first, used, drop = FALSE] - centresOf(covariates, animals)
  checkCovariatesInform(x[distinct$index, , drop = FALSE], table[strata], argument)

  blocks <- lapply(design$blocks, function(block) replace(block, "columns", list(1 + which(used %in% block$columns))))
  apart <- lengths(slopePriors(covariates$names, priors)) > 0
  basis <- priorBasis(cbind("(Intercept)" = 1, x), blocks, shares, 1, 2, c(FALSE, apart))$basis[-1, -1, drop = FALSE]
  c(covariates, list(columns = flatColumns(list(unname(x))), basis = basis, pattern = distinct$index))
}

checkHazardFormula <- function(formula, argument) {
  checkFormula(formula, argument)
  if (attr(stats::terms(formula, allowDotAsName = TRUE), "intercept") == 0) {
    refuse("Leave `- 1` and `+ 0` out of ", ticked(argument), ": the hazard has a level of its own.")
  }
  outcomes <- intersect(all.vars(formula), c("lastAge", "fate", "likelyDispersed", "fateTime"))
  if (length(outcomes) > 0) refuse(listed(ticked(outcomes)), " is an outcome, so it cannot be a covariate.")
}

slopePriors <- function(names, priors) {
  lapply(stats::setNames(nm = sprintf("beta[%s]", names)), function(label) priors[[label]] %||% priors[["beta"]])
}

# Where the formula names sex or a group, each has the mean row that all animals would have if they were of it.
stratumCentres <- function(covariates, animals, shares, strata) {
  keys <- animals[intersect(strata, names(animals))]
  keys <- takeRows(keys, distinctRows(keys, nrow(animals))$first)
  rows <- lapply(seq_len(nrow(keys)), function(k) meanDesignRows(covariates$recipe, animals, shares, takeRows(keys, k)))
  list(keys = keys, values = do.call(rbind, rows)[, covariates$used, drop = FALSE])
}

centresOf <- function(covariates, table) {
  covariates$centres$values[matchRows(table, covariates$centres$keys), , drop = FALSE]
}

checkCovariatesInform <- function(x, strata, argument, ...) {
  stratum <- distinctRows(lapply(strata, function(column) match(column, column)), nrow(x))$index
  within <- x - (rowsum(x, stratum) / tabulate(stratum))[stratum, , drop = FALSE]
  constant <- colSums(within^2) <= 1e-20 * colSums(x^2)
  redundant <- if (any(constant)) which(constant) else setdiff(seq_len(ncol(x)), independentColumns(within))
  refuseRedundant(colnames(x)[redundant], argument, ...)
}

refuseRedundant <- function(columns, argument, strata = "sex, `by`") {
  if (length(columns) == 0) return(invisible())
  refuse("The covariate ", listed(ticked(columns)), " is constant, or is fixed by ", strata, " and the ",
         "other covariates, so its effect cannot be estimated. Take it out of ", ticked(argument), ".")
}

centredRows <- function(design, table, argument = "newdata") {
  applyDesign(design$recipe, table, argument)[, design$used, drop = FALSE] - centresOf(design, table)
}

# Centred design rows for the animals in `table`, NA where the data do not determine them. Unless their covariates are
# `given`, they are typical animals of their sex and group. A clock that the table lacks is typical in any case.
centredCovariates <- function(covariates, table, given) {
  if (length(covariates$names) == 0 || (!given && is.null(covariates$typical))) {
    return(matrix(0, nrow(table), length(covariates$names)))
  }
  recipe <- covariates$recipe
  own <- c(names(covariates$centres$keys), covariates[["own"]], covariates[["clocks"]], if (given) recipe$variables)
  if (given) checkHasVariables(table, setdiff(recipe$variables, covariates[["clocks"]]), "newdata")
  rows <- if (all(recipe$variables %in% intersect(own, names(table)))) applyDesign(recipe, table) else
    meanDesignRows(recipe, covariates$typical$table, covariates$typical$shares, table[intersect(own, names(table))])
  x <- rows[, covariates$used, drop = FALSE] - centresOf(covariates, table)
  x[!attr(rows, "determined"), ] <- NA
  x
}

slopeColumns <- function(fit, design = fit$covariates) match(sprintf("beta[%s]", design$names), fit$parameters$name)

# Every design whose slopes the study has.
designsOf <- function(study) {
  Filter(function(design) length(design$names) > 0,
         c(list(study$covariates, study[["survey"]]$design), study[["parts"]]))
}

# The study as the sampler sees it, with coefficients that are independent before the data.
withStandardSlopes <- function(study) {
  for (design in designsOf(study)) {
    chosen <- slopePriors(design$names, study$settings$priors)
    for (k in which(lengths(chosen) > 0)) {
      study$settings$priors[[names(chosen)[k]]] <- rescaledPrior(chosen[[k]], design$basis[k, k])
    }
  }
  standard <- function(design) replace(design, "isStandard", TRUE)
  study$covariates <- standard(study$covariates)
  if (length(study[["parts"]]) > 0) study$parts <- lapply(study$parts, standard)
  if (!is.null(study[["survey"]])) study$survey$design <- standard(study$survey$design)
  study
}

# Says what the default curves are for, or gives NULL.
typicalCaption <- function(covariates) {
  variables <- setdiff(covariates$recipe$variables,
                       c(names(covariates$centres$keys), covariates[["own"]], intersect("Age", covariates[["clocks"]])))
  if (length(variables) == 0) return(NULL)
  if (is.null(covariates$typical)) return("Curves hold each column of the design at its mean.")
  numeric <- intersect(variables, covariates$typical$numeric)
  means <- vapply(numeric, function(name) {
    toString(format(rowsOf(covariates$typical$table[[name]], 1), digits = 4 + (name == "Year")))
  }, "")
  paste0("Curves hold ", listed(c(sprintf("%s at its mean (%s)", numeric, means),
                                  sprintf("%s at its average effect", setdiff(variables, numeric))), Inf), ".")
}
