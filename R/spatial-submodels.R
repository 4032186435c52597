# The three formulas of the spatial model, each as distinct design rows and parameters with priors.

# A row for each animal, with the covariates that the formulas use.
animalCovariates <- function(captures, animal, formulas) {
  used <- intersect(unique(unlist(lapply(formulas, all.vars))), names(captures))
  if (any(c("time", "Time") %in% used)) refuse("In formulas `time` and `Time` mean the occasion. Rename that column.")
  animals <- data.frame(row.names = seq_len(max(animal)))
  captures <- plainColumns(captures[union("id", used)])
  for (name in used) {
    values <- captures[[name]]
    animals[[name]] <- perAnimal(values, animal, !is.na(values))
    refuseFor <- function(faulty, problem) {
      if (length(faulty) > 0) {
        refuse(ticked(name), " ", problem[1], " ", listed(quoted(captures$id[match(faulty, animal)])), ". ", problem[2])
      }
    }
    refuseFor(unique(animal[which(values != animals[[name]][animal])]),
              c("changes between the captures of",
                "Formulas take one value for each animal, and `time` for occasions."))
    refuseFor(which(is.na(animals[[name]])), c("is missing for", "Fill it in, or leave those animals out."))
  }
  animals
}

# Every covariate pattern in every interval after its first animal was marked, with the number marked by then.
patternIntervals <- function(patterns, pattern, firstNumber, occasions) {
  intervals <- length(occasions) - 1
  marked <- matrix(tabulate((pattern - 1) * intervals + firstNumber, intervals * nrow(patterns)), intervals)
  for (k in seq_len(intervals)[-1]) marked[k, ] <- marked[k, ] + marked[k - 1, ]
  cell <- which(marked > 0)
  list(table = takeRows(patterns, col(marked)[cell]), interval = row(marked)[cell], cell = cell, cells = length(marked),
       weights = marked[cell])
}

# For recapture, time is the end of the interval.
timedGrid <- function(argument, grid, occasions) {
  at <- grid$interval + (argument == "recapture")
  # factor() would turn every value into text.
  time <- factor(occasions[unique(at)])[match(at, unique(at))]
  replace(grid$table, c("Time", "time"), list(occasions[at] - occasions[1], time))
}

spatialSubmodel <- function(formula, argument, table, grid, animals, occasions, hasOwnPrior) {
  designOf <- function(formula) {
    newDesign(formula, table, argument, weights = grid$weights, animals = list(table = animals))
  }
  design <- designOf(formula)
  cautionOnIdleTerms(design$idle, argument)
  labels <- attr(design$recipe$terms, "term.labels")
  byLevel <- !hasRandomTerms(formula) && (length(labels) == 0 || (length(labels) == 1 && isOneFactor(design$frame)))
  if (byLevel) design <- designOf(stats::update(formula, if (length(labels) == 0) ~ 1 else ~ 0 + .))

  variables <- table[variablesOf(design$recipe)]
  distinct <- distinctRows(c(variables, list(diff(occasions)[grid$interval])))
  matrix <- design$matrix[distinct$first, , drop = FALSE]
  columns <- if (byLevel && length(labels) == 1) substring(colnames(matrix), nchar(labels) + 1) else colnames(matrix)
  shown <- distinctRows(variables, nrow(table))
  list(
    recipe = design$recipe, byLevel = byLevel, columns = if (length(labels) > 0 || !byLevel) columns, matrix = matrix,
    prior = if (!byLevel) {
      priorBasis(matrix, design$blocks, sumsBy(grid$weights, distinct$index, nrow(matrix)), 1, 2,
                 rep(hasOwnPrior, ncol(matrix)))
    },
    index = replace(rep(1L, grid$cells), grid$cell, distinct$index), table = takeRows(variables, shown$first),
    tableIndex = replace(rep(NA, grid$cells), grid$cell, shown$index)
  )
}

isOneFactor <- function(frame) ncol(frame) == 1 && (is.factor(frame[[1]]) || mode(frame[[1]]) != "numeric")

# Default priors are set for this span of time, so that they do not depend on its unit.
typicalGap <- function(occasions) signif(stats::median(diff(occasions)), 12)

# What the core needs of a submodel, and `back`, which turns its parameters into the user's coefficients.
# `typical` is a first guess at a scale, and is NULL for a probability.
submodelRequest <- function(submodel, name, prior, study, typical = NULL, upper = NULL) {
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
    random <- isRandomColumn(submodel$columns)
    others <- lapply(study$submodels, `[[`, "columns")
    isRepeated <- !is.null(typical) || sum(unlist(others) %in% submodel$columns[random]) > sum(random)
    labels[random] <- if (isRepeated) ownedBy(submodel$columns[random], name) else submodel$columns[random]
    back <- submodel$prior$basis
    level <- if (is.null(typical)) priorNormal(0, 1.75) else priorNormal(log(upper / 30), 2)
    parameters <- basisParameters(submodel$prior, labels, level, prior, study$priors[["sd"]], log(typical %||% 1))
  }
  list(design = design %*% back, rows = nrow(design), index = submodel$index, byLevel = submodel$byLevel,
       parameters = parameters, labels = labels, back = back)
}

# Draws by rows of `table`, of a probability or a scale for one unit of time. `part` is "survival", "recapture",
# "sigmaX" or "sigmaY".
spatialRateDraws <- function(fit, part, table = NULL) {
  isScale <- startsWith(part, "sigma")
  submodel <- fit$submodels[[if (isScale) "movement" else part]]
  design <- applyDesign(submodel$recipe, table %||% submodel$table)
  checkCells(as.double(nrow(design)) * nrow(fit$draws), "The predictions' draws", "Give `newdata` with fewer rows.")
  values <- fit$draws[, fit$parts == part, drop = FALSE] %*% t(design)
  values[, !attr(design, "determined")] <- NA
  if (submodel$byLevel) return(values)
  if (isScale) exp(values) else stats::plogis(values)^(if (part == "survival") 1 / fit$survivalSpan else 1)
}
