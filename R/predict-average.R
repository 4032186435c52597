# The animals over which `average = TRUE` averages: each of a stratum's own once, with its covariates at entry.

# The rows of the designs that some animals have, as distinct `patterns` for each of `fits` with their `weights`.
# Several fits hold the same animals, as the causes of one fit do.
ownAnimals <- function(fits, sex, group) {
  patterns <- lapply(unname(fits), function(fit) {
    records <- fit$records
    own <- records$group == group & !flagOf(records, "later")
    isOfSex <- own & records$sex %in% curveSexes[sex]
    records$pattern[if (any(isOfSex)) isOfSex else own & is.na(records$sex)]
  })
  distinct <- distinctRows(patterns)
  list(patterns = lapply(patterns, `[`, distinct$first), weights = tabulate(distinct$index) / length(distinct$index))
}

# The animalRows() of those animals, with the values that `path` gives in place of their own. It has a row for each
# segment of a path, with the labels of their stratum.
averagedRows <- function(fit, patterns, weights, path, given) {
  designs <- lifeDesigns(fit)
  segment <- rep(seq_len(nrow(path)), length(patterns))
  patterns <- rep(patterns, each = nrow(path))
  path <- withYearLevels(fit, path)
  rows <- lapply(designs, function(design) {
    # Age and the calendar are no animal's own.
    isSet <- columnsSetBy(design, union(given, intersect(design[["clocks"]], names(path))),
                          c(names(path), design[["clocks"]])) | isOfClocks(design, names(path))
    function(age) {
      x <- do.call(cbind, lapply(columnsAtAge(design, age), `[`, patterns)) %||% matrix(0, length(patterns), 0)
      if (!any(isSet)) return(x)
      x[, isSet] <- centredCovariates(design, atAge(completedByTypical(path, design), age), TRUE)[segment, isSet]
      x
    }
  })
  levels <- lapply(designs, function(design) {
    lapply(design[["random"]], function(term) {
      isSet <- all(term$variables %in% names(path)) && any(term$variables %in% given)
      if (isSet || any(term$variables %in% design[["clocks"]])) levelsIn(term, path)[segment] else term$index[patterns]
    })
  })
  animalRows(fit, rows, levels, weights)
}

# Which columns of a design the `given` variables decide, with the other `known` ones.
columnsSetBy <- function(design, given, known) {
  using <- function(variables) seq_along(design$names) %in% unlist(lapply(variables, columnsUsing, design))
  variables <- design$recipe$variables
  isSet <- using(intersect(variables, given))
  mixed <- isSet & using(setdiff(variables, known))
  if (any(mixed)) {
    refuse("With average = TRUE, `newdata` must give all of the variables in ", listed(ticked(design$names[mixed])),
           ", or none of them.")
  }
  isSet
}

# The columns of a design whose terms hold a variable.
columnsUsing <- function(variable, design) {
  recipe <- design$recipe
  frame <- designFrame(recipe$terms, typicalRow(design), "newdata", recipe$remembered)
  for (name in names(recipe$levels)) frame[[name]] <- factor(frame[[name]], recipe$levels[[name]])
  term <- attr(stats::model.matrix(recipe$terms, frame, contrasts.arg = recipe$contrasts), "assign")
  holds <- vapply(termCalls(recipe$terms), function(call) variable %in% all.vars(call), TRUE)
  which(c(FALSE, holds)[1 + term[recipe$kept][design$used]])
}

typicalRow <- function(design) {
  if (is.null(design[["typical"]])) refuse("This fit is too old for `newdata` with average = TRUE. Fit it again.")
  takeRows(design$typical$table, 1)
}

completedByTypical <- function(table, design) {
  absent <- setdiff(design$recipe$variables, c(names(table), design[["clocks"]]))
  cbind(table, takeRows(typicalRow(design)[absent], rep(1, nrow(table))))
}

# For the capture models, whose classes of animal are factors. `animals` has the variables that are an animal's own, and
# `counts` says how many each row stands for. Unless they are `given`, numbers and random levels are averaged over.
# Gives the `keys` of the result, a `table` with a row for each key and kind of animal, and the `mean` of some values,
# as a function of a matrix with a row for each row of that table.
averagingTable <- function(table, given, animals, counts, recipes) {
  random <- unlist(lapply(recipes, function(recipe) lapply(recipe[["random"]], `[[`, "variables")))
  animals <- animals[intersect(names(animals), unlist(lapply(recipes, variablesOf)))]
  isClass <- !vapply(animals, is.numeric, TRUE) & !names(animals) %in% random
  averaged <- if (given) setdiff(names(animals), names(table)) else names(animals)[!isClass]
  keys <- table[setdiff(names(table), averaged)]
  if (!given) keys <- takeRows(keys, sort(distinctRows(flatColumns(keys), nrow(keys))$first))
  classes <- animals[intersect(names(animals)[isClass], names(keys))]
  kinds <- distinctRows(flatColumns(c(classes, animals[averaged])), nrow(animals))
  classes <- takeRows(classes, kinds$first)
  own <- split(seq_along(kinds$first), matchRows(classes, classes))[as.character(matchRows(keys, classes))]
  if (any(lengths(own) == 0)) {
    refuse("No animal has the ", listed(ticked(names(classes))), " of row ", which(lengths(own) == 0)[1],
           " of `newdata`, so there is none to average over.")
  }
  checkCells(sum(as.double(lengths(own))) * ncol(animals), "The average", "Give `newdata` with fewer rows.")
  key <- rep(seq_along(own), lengths(own))
  kind <- unlist(own, use.names = FALSE)
  weights <- sumsBy(counts, kinds$index, length(kinds$first))[kind]
  list(keys = keys, table = cbind(takeRows(keys, key), takeRows(animals[averaged], kinds$first[kind])),
       mean = function(values) unname(rowsum(values * weights, key) / as.vector(rowsum(weights, key))))
}
