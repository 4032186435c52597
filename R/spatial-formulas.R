# The three formulas of the spatial model, each as distinct design rows and parameters with priors.

# A row for each animal, with the covariates that the formulas use.
animalCovariates <- function(captures, formulas) {
  used <- intersect(unique(unlist(lapply(formulas, all.vars))), setdiff(names(captures), c("animal", "number")))
  if (any(c("time", "Time") %in% used)) refuse("In formulas `time` and `Time` mean the occasion. Rename that column.")
  animals <- data.frame(id = unique(captures$id))
  for (name in used) {
    values <- captures[[name]]
    animals[[name]] <- perAnimal(values, captures$animal, !is.na(values))
    refuseFor <- function(faulty, problem) {
      if (length(faulty) > 0) {
        refuse(ticked(name), " ", problem[1], " ", listed(quoted(animals$id[faulty])), ". ", problem[2])
      }
    }
    refuseFor(unique(captures$animal[which(values != animals[[name]][captures$animal])]),
              c("changes between the captures of",
                "Formulas take one value for each animal, and `time` for occasions."))
    refuseFor(which(is.na(animals[[name]])), c("is missing for", "Fill it in, or leave those animals out."))
  }
  animals
}

# Every covariate pattern in every interval after its first animal was marked.
patternIntervals <- function(patterns, firstNumber, occasions) {
  intervals <- length(occasions) - 1
  grid <- expand.grid(interval = seq_len(intervals), pattern = seq_len(nrow(patterns)))
  cell <- which(grid$interval >= firstNumber[grid$pattern])
  list(table = patterns[grid$pattern[cell], , drop = FALSE], interval = grid$interval[cell], cell = cell,
       cells = nrow(grid))
}

# `shift` is 1 where time means the end of the interval, as it does for recapture.
spatialSubmodel <- function(formula, argument, grid, occasions, shift = 0) {
  table <- grid$table
  table$Time <- occasions[grid$interval + shift] - occasions[1]
  table$time <- factor(occasions[grid$interval + shift])
  design <- newDesign(formula, table, argument)
  labels <- attr(design$recipe$terms, "term.labels")
  byLevel <- length(labels) == 0 || (length(labels) == 1 && isOneFactor(design$frame))
  if (byLevel) design <- newDesign(stats::update(formula, if (length(labels) == 0) ~ 1 else ~ 0 + .), table, argument)

  variables <- table[design$recipe$variables]
  distinct <- distinctRows(c(variables, list(diff(occasions)[grid$interval])))
  matrix <- design$matrix[distinct$first, , drop = FALSE]
  kept <- independentColumns(matrix)
  columns <- if (byLevel && length(labels) == 1) substring(colnames(matrix), nchar(labels) + 1) else colnames(matrix)
  shown <- distinctRows(variables, nrow(table))
  list(
    recipe = design$recipe, kept = kept, byLevel = byLevel, columns = if (length(labels) > 0) columns[kept],
    matrix = matrix[, kept, drop = FALSE], index = replace(rep(1L, grid$cells), grid$cell, distinct$index),
    table = data.frame(variables[shown$first, , drop = FALSE], row.names = NULL, check.names = FALSE),
    tableIndex = replace(rep(NA, grid$cells), grid$cell, shown$index)
  )
}

isOneFactor <- function(frame) ncol(frame) == 1 && (is.factor(frame[[1]]) || mode(frame[[1]]) != "numeric")

checkPriorList <- function(priors, names) {
  ok <- is.null(priors) || (identical(class(priors), "list") && length(names(priors)) == length(priors) &&
                              all(names(priors) %in% names))
  checkArgument(priors, ok, paste("a list with elements among", listed(ticked(names), Inf)), "priors")
  for (name in setdiff(names(priors), "upper")) checkPrior(priors[[name]], paste0("priors$", name))
  priors
}

newParameter <- function(name, transform, scale, start, prior) {
  list(name = name, transform = transform, scale = scale, start = start, prior = prior)
}

# What the core needs of a submodel, and `back`, which turns its coefficients into those of the uncentred design.
# `typical` is a first guess at a scale, and is NULL for a probability.
submodelRequest <- function(submodel, name, prior, typical = NULL, upper = NULL) {
  design <- submodel$matrix
  back <- diag(ncol(design))
  if (submodel$byLevel) {
    labels <- if (is.null(submodel$columns)) name else paste0(name, "[", submodel$columns, "]")
    parameters <- lapply(labels, function(label) {
      if (is.null(typical)) return(newParameter(label, "Logit", 1, 0.5, prior %||% priorBeta(1, 1)))
      if (is.null(prior)) return(newParameter(label, "Logit", upper, min(typical, upper / 2), priorBeta(1, 1)))
      newParameter(label, "Log", typical, typical, prior)
    })
  } else {
    link <- if (is.null(typical)) "logit" else "log"
    labels <- paste0(link, toupper(substr(name, 1, 1)), substring(name, 2), "[", submodel$columns, "]")
    intercept <- submodel$columns == "(Intercept)"
    if (any(intercept)) back[intercept, !intercept] <- -colMeans(design[, !intercept, drop = FALSE])
    design <- design %*% back
    level <- if (is.null(typical)) priorNormal(0, 1.75) else priorNormal(log(upper / 30), 2)
    parameters <- Map(function(label, isIntercept, spread) {
      if (isIntercept) newParameter(label, "Identity", 1, log(typical %||% 1), level)
      else newParameter(label, "Identity", 1 / spread, 0, prior %||% priorNormal(0, 1 / spread))
    }, labels, intercept, sqrt(colMeans(design^2)))
  }
  list(design = design, rows = nrow(design), index = submodel$index, byLevel = submodel$byLevel,
       parameters = unname(parameters), labels = labels, back = back)
}

# Draws by rows of `table`, of a probability or a scale. `part` is "survival", "recapture", "sigmaX" or "sigmaY".
spatialRateDraws <- function(fit, part, table = NULL) {
  isScale <- startsWith(part, "sigma")
  submodel <- fit$submodels[[if (isScale) "movement" else part]]
  design <- applyDesign(submodel$recipe, table %||% submodel$table)[, submodel$kept, drop = FALSE]
  checkCells(as.double(nrow(design)) * nrow(fit$draws), "The predictions' draws", "Give `newdata` with fewer rows.")
  values <- fit$draws[, fit$parts == part, drop = FALSE] %*% t(design)
  if (submodel$byLevel) values else if (isScale) exp(values) else stats::plogis(values)
}
