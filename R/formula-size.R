# How large a design will be, worked out from its variables before any matrix is made.

# Refuses formulas that together pass the limit. Each of `plans` is a `formula` with its `table`. A formula that
# cannot be evaluated is left to newDesign(), which says why.
checkPlannedParameters <- function(plans, already = 0, random = TRUE) {
  count <- already
  for (plan in plans) {
    if (length(all.vars(plan$formula)) == 0) next
    count <- count + (attempted(plannedParameters(plan$formula, plan$table, random)) %||% 0)
  }
  checkParameterCount(count, about = TRUE)
}

# A hazard's random effects have a limit of their own, and what differs only between its `strata` takes no slope.
checkPlannedSlopes <- function(formulas, table, groups, strata) {
  formulas <- Filter(function(formula) !all(all.vars(formula) %in% strata), formulas)
  if (length(formulas) == 0) return(invisible())
  checkTiedGroups(groups)
  checkPlannedParameters(lapply(formulas, function(formula) list(formula = formula, table = table)),
                         (mostPerGroup - 2 * length(formulas)) * groups, random = FALSE)
}

checkTiedGroups <- function(groups) {
  if (mostPerGroup * groups > limits$parameters) {
    refuse("Covariates tie all groups into one model, which could have over ", number(limits$parameters),
           " parameters here, and that is the limit. Use at most ", limits$parameters %/% mostPerGroup, " groups.")
  }
}

plannedParameters <- function(formula, table, random) {
  split <- splitFormula(formula, "")
  checkTermWidths(split$fixed, table, "")
  frame <- stats::model.frame(split$fixed, plainColumns(table[intersect(all.vars(formula), names(table))]),
                              na.action = stats::na.pass)
  size <- designSize(attr(frame, "terms"), frame)
  levels <- if (random) vapply(split$groups, function(variables) countCombinations(table[variables]), 1)
  # One variable with too many levels has a message of its own.
  if (max(size$widest, levels) > limits$parameters) 0 else size$parameters + sum(levels + 1)
}

# Making a factor of a million values, or a spline with thousands of columns, is slow in itself.
checkTermWidths <- function(formula, table, argument) {
  valueOf <- function(code) attempted(eval(code, table, environment(formula)))
  for (call in Filter(is.call, as.list(attr(stats::terms(formula), "variables"))[-1])) {
    if (functionName(call) %in% c("factor", "as.factor", "ordered", "as.character") && length(call) == 2) {
      checkLevelCount(length(unique(valueOf(call[[2]]))), deparse1(call), argument)
    }
    if (!functionName(call) %in% c("poly", "ns", "bs")) next
    sizes <- as.list(call)[-(1:2)]
    sizes <- Filter(isNumber, lapply(sizes[(names(sizes) %||% "") != "knots"], valueOf))
    checkParameterCount(max(0, unlist(sizes)), about = TRUE)
  }
}

checkLevelCount <- function(count, name, argument) {
  if (count > limits$parameters) {
    refuse(ticked(name), " in ", ticked(argument), " has ", number(count), " levels, and the limit is ",
           number(limits$parameters), ". If it is a number, convert it with as.numeric().")
  }
}

checkDesignSize <- function(terms, frame, argument) {
  size <- designSize(terms, frame, limits$parameters)
  if (size$parameters > limits$parameters) {
    refuse(ticked(argument), " makes about ", number(size$parameters), " parameters or more, and the limit is ",
           number(limits$parameters), ". Pool some classes, use numbers for them, or leave out an interaction.")
  }
  if (size$columns > limits$levels) {
    refuse(ticked(argument), " crosses its classes into ", number(size$columns), " combinations, and the limit is ",
           number(limits$levels), ". Make one column of those that occur, with interaction(drop = TRUE).")
  }
  checkCells(size$columns * nrow(frame), paste("The design of", ticked(argument)), "Simplify that formula.")
}

# The `columns` of model.matrix(), the `parameters` that remain without the combinations that never occur, and the most
# classes of any variable. Parameters are counted closely only where the columns number more than `enough`.
designSize <- function(terms, frame, enough = 0) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0) return(list(columns = 1, parameters = attr(terms, "intercept"), widest = 0))
  isClass <- vapply(frame, function(column) is.factor(column) || mode(column) != "numeric", TRUE)
  widths <- unlist(Map(function(column, class) if (class) length(unique(column)) else NCOL(column), frame, isClass))
  columns <- 1 + sum(apply(coding, 2, function(codes) prod((widths - (isClass & codes == 1))[codes > 0])))
  parameters <- columns
  if (columns > enough && any(isClass & coding[, attr(terms, "order") > 1] > 0)) {
    parameters <- occurringParameters(coding > 0, frame, isClass, widths)
  }
  # Formulas may say one thing twice, as with age, time and cohort.
  if (parameters > limits$parameters) parameters <- min(parameters, countCombinations(frame))
  list(columns = columns, parameters = parameters, widest = max(0, widths[isClass]))
}

# A term adds a parameter for each combination of its classes that occurs, less those of the terms within it.
occurringParameters <- function(inTerm, frame, isClass, widths) {
  own <- numeric(ncol(inTerm))
  for (term in seq_along(own)) {
    classes <- inTerm[, term] & isClass
    numbers <- inTerm[, term] & !isClass
    within <- colSums((inTerm != inTerm[, term])[!classes, , drop = FALSE]) == 0
    own[term] <- countCombinations(frame[classes]) * prod(widths[numbers]) - sum(own[within]) - !any(numbers)
    if (sum(own) > 3 * limits$parameters) break
  }
  1 + sum(own)
}

countCombinations <- function(table) {
  codes <- lapply(flatColumns(table), function(values) match(unclass(values), unclass(values)))
  length(distinctRows(codes, nrow(table))$first)
}
