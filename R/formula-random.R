# Random terms, such as (1 | pride), in the formulas of every model. terms() finds them.

hasRandomTerms <- function(formula) any(c("|", "||") %in% all.names(formula)) && length(randomCalls(formula)) > 0

isBar <- function(call) is.call(call) && functionName(call) %in% c("|", "||")

randomCalls <- function(formula) {
  Filter(isBar, as.list(attr(stats::terms(formula, allowDotAsName = TRUE), "variables"))[-1])
}

# Formulas are taken apart and put together as calls, since odd names and long numbers do not survive being text.
termCalls <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  lapply(seq_along(attr(terms, "term.labels")),
         function(term) joinedBy(":", variables[attr(terms, "factors")[, term] > 0]))
}

joinedBy <- function(operator, calls) Reduce(function(first, second) call(operator, first, second), calls)

formulaOfTerms <- function(calls, intercept = TRUE, env = emptyenv()) {
  right <- joinedBy("+", calls) %||% 1
  structure(call("~", if (intercept) right else call("-", right, 1)), class = "formula", .Environment = env)
}

# The `fixed` formula, and the `groups`: for each random term, the names of the variables whose combinations are its
# levels.
splitFormula <- function(formula, argument) {
  checkSpecialTerms(formula, argument)
  if (!hasRandomTerms(formula)) return(list(fixed = formula, groups = list()))
  terms <- stats::terms(formula, allowDotAsName = TRUE)
  bars <- randomCalls(formula)
  variables <- as.list(attr(terms, "variables"))[-1]
  inTerm <- attr(terms, "factors") > 0
  involved <- colSums(inTerm[vapply(variables, isBar, TRUE), , drop = FALSE]) > 0
  if (any(attr(terms, "order")[involved] > 1)) {
    refuse("In ", ticked(argument),
           ", a random term is part of an interaction. Add it by itself, as in ~ x + (1 | pride).")
  }
  groups <- unique(unlist(lapply(bars, groupsOfBar, argument), recursive = FALSE))
  fixed <- formulaOfTerms(termCalls(terms)[!involved], attr(terms, "intercept") == 1, environment(formula))
  list(fixed = fixed, groups = stats::setNames(groups, vapply(groups, paste, "", collapse = ":")))
}

groupsOfBar <- function(bar, argument) {
  if (!identical(bar[[2]], 1)) {
    refuse("In ", ticked(argument), ", (", deparse1(bar),
           ") is a random slope, and only random intercepts can be fitted. Write (1 | ",
           deparse1(bar[[3]]), "), with the slope as a term of its own. For a logical \"or\", use I().")
  }
  terms <- stats::terms(stats::as.formula(call("~", bar[[3]])))
  variables <- lapply(as.list(attr(terms, "variables"))[-1], function(variable) {
    if (is.call(variable) && functionName(variable) %in% c("factor", "as.factor")) variable[[2]] else variable
  })
  if (length(variables) == 0 || !all(vapply(variables, is.name, TRUE))) {
    refuse("In ", ticked(argument), ", the levels of (", deparse1(bar), ") must be a column. Make one that holds them.")
  }
  lapply(seq_along(attr(terms, "term.labels")),
         function(k) vapply(variables[attr(terms, "factors")[, k] > 0], as.character, ""))
}

# For each term: its `variables`, its `levels` as a table, each row's `index` among them, and the `names` of its sd and
# effects.
randomTerms <- function(groups, table, argument, ids = NULL, most = limits$levels) {
  Map(function(variables, name) {
    checkVariables(formulaOfTerms(lapply(variables, as.name)), table, argument)
    checkComplete(table[variables], argument, ids)
    distinct <- distinctRows(table[variables])
    count <- length(distinct$first)
    if (count < 2 || count > most) {
      refuse("(1 | ", name, ") in ", ticked(argument), " has ", counted(count, "level"), ", and needs from 2 to ",
             number(most), ". ",
             if (count < 2) "Take it out." else "Pool some.")
    }
    levels <- takeRows(table[variables], distinct$first)
    Map(cautionOnLookalikes, levels, variables)
    list(variables = variables, levels = levels, index = distinct$index,
         names = c(paste0("sd[", name, "]"), paste0("effect[", name, ",", groupLabels(levels), "]")))
  }, groups, names(groups))
}

# Each row's level of a term, or NA for an effect of 0: where the table does not name one.
levelsIn <- function(term, table, argument = "newdata") {
  if (!all(term$variables %in% names(table))) return(rep(NA_integer_, nrow(table)))
  index <- matchRows(table, term$levels)
  strange <- which(is.na(index) & stats::complete.cases(table[term$variables]))
  if (length(strange) > 0) {
    refuse("In ", ticked(argument), ", ", listed(ticked(term$variables)), " is ",
           quoted(groupLabels(table[term$variables])[strange[1]]),
           " in row ", strange[1], ", and the fit has ", listed(quoted(groupLabels(term$levels))),
           ". Use NA for an effect of 0.")
  }
  index
}

# As columns of a design: for each term, zeros for its sd and then a column for each level.
effectColumns <- function(terms, table) {
  do.call(cbind, lapply(unname(terms), function(term) {
    columns <- matrix(0, nrow(table), length(term$names), dimnames = list(NULL, term$names))
    columns[cbind(seq_len(nrow(table)), 1 + levelsIn(term, table))] <- 1
    columns
  }))
}

isRandomColumn <- function(names) grepl("^(sd|effect)\\[", names)

# Puts the owner of a formula in its sd's and effects' names, to tell them from those of another.
ownedBy <- function(names, owner) sub("[", paste0("[", owner, ","), names, fixed = TRUE)

randomParameters <- function(labels, prior) {
  lapply(labels, function(label) {
    if (startsWith(label, "sd[")) newParameter(label, "Spread", 1, 0.3, prior %||% priorNormal(0, 1)) else
      newParameter(label, "Effect", 1, 0, priorNormal(0, 1))
  })
}
