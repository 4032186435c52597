# Formulas to design matrices, with a recipe that repeats the same columns for new data.

newDesign <- function(formula, table, argument, ids = NULL) {
  checkVariables(formula, table, argument)
  frame <- designFrame(formula, table, argument, drop.unused.levels = TRUE)
  incomplete <- vapply(frame, function(column) anyNA(column) || (is.numeric(column) && any(is.infinite(column))), TRUE)
  if (any(incomplete)) {
    column <- as.matrix(frame[[which(incomplete)[1]]])
    rows <- which(rowSums(is.na(column) | is.infinite(column)) > 0)
    refuse(ticked(names(frame)[incomplete][1]), " in ", ticked(argument), " is missing or infinite",
           if (!is.null(ids)) paste0(" for ", listed(quoted(unique(ids[rows])))),
           ". Fill it in, or leave those animals out.")
  }
  terms <- stats::terms(frame)
  levels <- stats::.getXlevels(terms, frame)
  checkLevels(levels, argument)
  # The formula's own environment would be saved with the fit, and may hold all of a user's data.
  environment(terms) <- designEnvironment(formula, names(table))
  matrix <- stats::model.matrix(terms, frame)
  list(matrix = matrix, frame = frame,
       recipe = list(terms = terms, levels = levels, contrasts = attr(matrix, "contrasts"),
                     variables = intersect(all.vars(formula), names(table))))
}

applyDesign <- function(recipe, table, argument = "newdata") {
  absent <- setdiff(recipe$variables, names(table))
  if (length(absent) > 0) refuse(ticked(argument), " lacks ", listed(ticked(absent)), ", which the model uses.")
  for (name in intersect(names(recipe$levels), names(table))) table[[name]] <- as.character(table[[name]])
  frame <- designFrame(recipe$terms, table, argument, xlev = recipe$levels)
  tryCatch(stats::.checkMFClasses(attr(recipe$terms, "dataClasses"), frame), error = function(error) {
    if (!grepl("ordered|factor", conditionMessage(error))) {
      refuse("In ", ticked(argument), ", ", conditionMessage(error))
    }
  })
  matrix <- stats::model.matrix(recipe$terms, frame, contrasts.arg = recipe$contrasts)
  if (!all(is.finite(matrix))) refuse(ticked(argument), " has missing or infinite values. Fill them in.")
  matrix
}

designFrame <- function(formula, table, argument, ...) {
  tryCatch(stats::model.frame(formula, table, na.action = stats::na.pass, ...), error = function(error) {
    refuse(ticked(argument), " could not be evaluated: ", conditionMessage(error))
  })
}

checkVariables <- function(formula, table, argument) {
  outside <- setdiff(all.vars(formula), names(table))
  isConstant <- function(name) {
    value <- get0(name, environment(formula) %||% globalenv())
    !is.null(value) && is.atomic(value) && (length(value) < nrow(table) || length(value) == 1)
  }
  unknown <- outside[!vapply(outside, isConstant, TRUE)]
  if (length(unknown) > 0) {
    refuse(ticked(argument), " uses ", listed(ticked(unknown)), ", which the data do not have. They have ",
           listed(ticked(grep("^\\.", names(table), value = TRUE, invert = TRUE)), 20), ".")
  }
  if (!is.null(attr(stats::terms(formula), "offset"))) refuse(ticked(argument), " cannot hold an offset(). Remove it.")
}

checkLevels <- function(levels, argument) {
  for (name in names(levels)) {
    values <- levels[[name]]
    if (length(values) < 2) refuse(ticked(name), " has only one value. Take it out of ", ticked(argument), ".")
    if (length(values) > limits$parameters) {
      refuse(ticked(name), " in ", ticked(argument), " has ", number(length(values)), " levels, and the limit is ",
             number(limits$parameters), ". If it is a number, convert it with as.numeric().")
    }
    cautionOnLookalikes(values, name)
    numeric <- !is.na(suppressWarnings(as.numeric(sub(",", ".", values, fixed = TRUE))))
    if (length(values) > 10 && mean(numeric) > 0.8 && !all(grepl("^[0-9]+$", values))) {
      refuse(ticked(name), " in ", ticked(argument), " looks like a number but is text",
             if (!all(numeric)) paste0(", because of ", listed(quoted(values[!numeric]))),
             ". Make it numeric, or recode it as named classes.")
    }
  }
}

# Holds just the constants and local functions that the formula names.
designEnvironment <- function(formula, columns) {
  original <- environment(formula) %||% globalenv()
  kept <- new.env(parent = globalenv())
  for (name in setdiff(all.names(formula), columns)) {
    value <- get0(name, original)
    if (!is.null(value) && !identical(value, get0(name, baseenv()))) kept[[name]] <- value
  }
  kept
}

# The columns that earlier columns do not determine.
independentColumns <- function(matrix) {
  decomposition <- qr(matrix)
  sort(decomposition$pivot[seq_len(decomposition$rank)])
}
