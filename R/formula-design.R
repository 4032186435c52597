# Formulas to design matrices, for every model, with a recipe that repeats the same columns for new data.

#' What a formula means
#'
#' In every model of the package a formula means what it means in [stats::glm()].
#'
#' @section Terms that depend on the sample:
#' `scale()`, `poly()`, `median()`, splines and the like are evaluated over the animals. In a capture model, a term
#' that involves time or age is evaluated over every interval from each animal's first capture to the end of the study.
#' Predictions repeat those values exactly, also inside other terms, as in `I(mass > median(mass))`.
#'
#' @section Terms that cannot be fitted:
#' A covariate that is constant, or that the other terms fix, is refused in a hazard. In the other formulas it is left
#' out with a warning. `offset()` is refused, and so are survival's `frailty()`, `cluster()`, `strata()`, `tt()`,
#' `pspline()` and `ridge()`.
#'
#' @section Parts of the dispersal model:
#' `covariates` of [fitDispersal()] is a formula for the hazard, or a list with a formula for any of these parts. Each
#' cause of [fitCompetingRisks()] takes the first two.
#'
#' | name | a slope acts on | draws |
#' | --- | --- | --- |
#' | `hazard` | the log of the hazard of death | `beta[x]` |
#' | `a0`, `a1`, `c`, `b0`, `b1`, `b2` | that parameter, or its log if it is positive | `beta[b1,x]` |
#' | `dispersal` | the log of the mean time from `minDispersalAge` to natal dispersal | `beta[dispersal,x]` |
#' | `stayers`, `found` | the logit | `beta[found,x]` |
#'
#' Each sex and group keeps its own parameters, which hold at the mean of the design's columns. Immigrants that arrive
#' at natives' ages follow `dispersal` too; their own arrival ages, and secondary dispersal, do not.
#'
#' @section Age, years and seasons:
#' The formula of any of those parts, and of a cause, may use these. A column of the data or of `episodes` with the same
#' name wins.
#'
#' | term | is | as in |
#' | --- | --- | --- |
#' | `Age` | the animal's age at each moment | `~ density:I(Age < 1)` |
#' | `Year` | calendar time as a decimal year | `~ Year`, a trend; `~ I(Year >= 2005)`, a ban |
#' | `year` | the calendar year as a factor | `~ (1 \| year)` |
#' | `s(x)` | a penalised spline in `Year`, `Age` or a covariate | `~ s(Year)`, `~ s(mass)` |
#' | `season()` | a penalised curve over the year, with a yearly mean of 1 on the hazard | `~ season()` |
#'
#' The calendar needs a column `birthDate`, or `entryDate` for the date at `firstAge`; the readers keep them. Ages are
#' then years, unless a column `ageUnit` says `"months"`, `"weeks"` or `"days"`. In sighting histories the occasions'
#' times are the years, and each interval has the `Year` of its middle and the `year` of its start. `season()` is
#' refused where dates are known only to the year. Age, birth cohort and year determine one another, so a formula that
#' holds both the cohort and the year is refused if the hazard changes with age.
#'
#' Jumps, as in `I(Year >= 2005)` or `cut(Age, c(0, 1, 4, Inf))`, are placed exactly. A smooth change with `Year` is
#' followed in 40 steps or more, and a season in 36. Before the study began, which matters only for unknown ages, `Year`
#' has its first value. In a hazard, a term of `Age`, `sex` and the groups is followed as a curve, and keeps its last
#' value past the oldest record. One that crosses `Age` smoothly with another covariate is followed in 12 classes of
#' age. So is `Age` in any other part, where it needs exact ages. A hazard with `Age` takes no formula for its
#' parameters.
#'
#' `s(x)` is the slope `beta[x]` plus a natural cubic spline on 12 knots, penalised by its squared second derivative.
#' `season()` is a sum of 10 harmonics, whose sds fall as the frequency to the power -1.5. The coefficients of each are
#' normal, with a half-Normal(0, 1) prior on their `sd[s(x)]` or `sd[season()]`; at an sd of 1 the curve's root mean
#' square is 2. They are among the [draws], and `summary()` leaves them out. A smooth is a term by itself, and takes no
#' interaction. `s(x)` also works in `fitCauseSpecific(method = "bayes")`.
#'
#' `predict(fit, "season")` and `predict(fit, "time")` give the factor on the hazard by `day` and by `Year`, and
#' `plot()` draws them. Both multiply the default curves, which are for the mean `Year` of the time at risk, an average
#' `year` and the average over the seasons. `newdata` may give `Year`. Animals that are born in one season meet
#' the others in a fixed order, and the fit warns where that moves their life expectancy by over 3%.
#'
#' @section Random effects:
#' `(1 | pride)` adds a normal effect for each level, with a half-Normal(0, 1) prior on its `sd[pride]`. Terms may
#' cross, or nest as in `(1 | site/pride)`. They work in every part and in `recapture`, and in every formula of
#' [fitSpatialCJS()] and of `fitCauseSpecific(method = "bayes")`. Predictions are for an effect of 0, unless `newdata`
#' names a level. See [ranef()].
#'
#' @section Priors:
#' Default priors do not depend on a variable's origin or unit, or on the order of a factor's levels. They are set on a
#' centred design, in which an interaction is made uncorrelated with its main effects; coefficients are reported on your
#' own design. One sd of a number changes the log hazard or the logit by Normal(0, 1), and any two classes differ by
#' Normal(0, 2). In [fitCauseSpecific()] both are Normal(0, 2.5). A prior of your own is on the coefficient as reported.
#'
#' @section Default curves:
#' Without `newdata`, a hazard's curves are for a typical animal: each numeric variable is at its mean, each factor has
#' its average effect, and `sex` and the groups are the curve's own. `print()` and the plots' captions say so.
#'
#' @section New data:
#' A column of the wrong type is converted where that is certain, as from `factor(10)` to 10, and is otherwise refused.
#' A variable that shares its name with a column of the result is shown as, say, `covariate.age`. A prediction for a
#' combination that the data do not determine is `NA`, with a warning.
#'
#' @name formulas
#' @examples
#' animals <- simulateDispersal(300, beta = c(mass = 0.3), unsexed = 0, seed = 1)
#' fit <- fitDispersal(animals, 1.75, covariates = ~ mass * sex, seed = 1)
#' lifeExpectancy(fit, newdata = data.frame(mass = c(-1, 1)))
NULL

# A row of `table` stands for `weights` animals or intervals. A term of nothing but the animals' own covariates is
# evaluated over `animals`, a list of `table` and `weights` too. Columns that others determine are dropped; `dropped`
# gives the order of each one's term.
# Random terms add their columns at the end.
newDesign <- function(formula, table, argument, ids = NULL, weights = NULL, animals = NULL) {
  split <- splitFormula(formula, argument)
  design <- fixedDesign(split$fixed, table, argument, ids, weights, animals)
  if (length(split$groups) == 0) return(design)
  random <- randomTerms(split$groups, table, argument, ids, limits$parameters)
  design$recipe$random <- lapply(random, replace, "index", list(NULL))
  checkCells(as.double(nrow(table)) * sum(lengths(lapply(random, `[[`, "names"))),
             paste("The design of", ticked(argument)), "Pool some levels, or round continuous covariates.")
  replace(design, "matrix", list(cbind(design$matrix, effectColumns(random, table))))
}

fixedDesign <- function(formula, table, argument, ids, weights, animals) {
  checkVariables(formula, table, argument)
  variables <- intersect(all.vars(formula), names(table))
  table <- plainColumns(table[variables])
  checkTermWidths(formula, table, argument)
  terms <- stats::terms(formula)
  environment(terms) <- designEnvironment(formula, variables)
  checkComplete(table[!variables %in% handlesGaps(formula)], argument, ids)
  if (!is.null(animals)) animals$table <- plainColumns(animals$table[intersect(variables, names(animals$table))])
  frozen <- inFormula(argument, freezeExpressions(
    withDeclaredLiterals(attr(terms, "variables")),
    c(if (!is.null(animals)) list(animals), list(list(table = table, weights = weights))), environment(terms)
  ))
  attr(terms, "predvars") <- frozen$expressions
  frame <- designFrame(terms, table, argument, frozen$remembered, drop.unused.levels = TRUE)
  checkComplete(frame, argument, ids)
  levels <- stats::.getXlevels(attr(frame, "terms"), frame)
  checkLevels(levels, argument)
  checkDesignSize(terms, frame, argument)
  matrix <- stats::model.matrix(terms, frame)
  colnames(matrix) <- distinctColumnNames(colnames(matrix))
  columns <- separateColumns(matrix)
  kept <- columns$kept
  termOf <- attr(matrix, "assign")
  recipe <- list(terms = terms, levels = levels, contrasts = attr(matrix, "contrasts"), variables = variables,
                 kinds = lapply(table, rowsOf, 0), remembered = frozen$remembered, kept = kept,
                 aliases = columns$aliases)
  list(matrix = matrix[, kept, drop = FALSE], frame = frame, recipe = recipe,
       blocks = termBlocks(terms, frame, termOf[kept], variables),
       dropped = stats::setNames(c(0, attr(terms, "order"))[termOf + 1], colnames(matrix))[-kept],
       idle = idleTerms(terms, termOf[kept]))
}

# Level "1" of `dose` and a variable `dose1` have one name, and a class such as sd[0,1) looks like a random term's.
distinctColumnNames <- function(names) {
  if (is.null(names)) return(NULL)
  make.unique(ifelse(isRandomColumn(names), sub("[", " [", names, fixed = TRUE), names))
}

# The terms that have lost all their columns, each with its variables.
idleTerms <- function(terms, keptTerms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  labels <- attr(terms, "term.labels")
  idle <- setdiff(seq_along(labels), keptTerms)
  lapply(stats::setNames(idle, labels[idle]), function(term) {
    unlist(lapply(variables[attr(terms, "factors")[, term] > 0], all.vars))
  })
}

# Some ages and times are bound to be missing from a capture study, so terms of those alone go without a word.
cautionOnIdleTerms <- function(idle, argument) {
  terms <- names(Filter(function(variables) !all(variables %in% timeVariables), idle))
  if (length(terms) == 0) return(invisible())
  caution("In ", ticked(argument), ", ", listed(ticked(terms)), " is constant, or is fixed by the other terms, so its ",
          "effect cannot be estimated and it was left out. Check that column, or take it out of the formula.",
          class = "deadOrGoneTermWarning")
}

# For fitting again what the user has been told of.
withoutTermWarnings <- function(code) suppressWarnings(code, classes = "deadOrGoneTermWarning")

# scale() leaves a matrix of one column, and I() a class that means nothing here.
plainColumns <- function(table) {
  for (name in names(table)) {
    if (inherits(table[[name]], "AsIs")) oldClass(table[[name]]) <- setdiff(oldClass(table[[name]]), "AsIs")
    if (is.matrix(table[[name]]) && ncol(table[[name]]) == 1) table[[name]] <- as.vector(table[[name]])
  }
  table
}

# The variables whose gaps a formula may fill by itself.
handlesGaps <- function(formula) {
  if (any(c("is.na", "addNA", "%in%", "ifelse") %in% all.names(formula))) all.vars(formula)
}

checkComplete <- function(table, argument, ids) {
  incomplete <- vapply(table, function(column) anyNA(column) || (is.numeric(column) && any(is.infinite(column))), TRUE)
  if (!any(incomplete)) return(invisible())
  column <- as.matrix(table[[which(incomplete)[1]]])
  rows <- which(rowSums(is.na(column) | is.infinite(column)) > 0)
  refuse(ticked(names(table)[incomplete][1]), " in ", ticked(argument), " is missing or infinite",
         if (!is.null(ids)) paste0(" for ", listed(quoted(unique(ids[rows])))),
         if (startsWith(names(table)[incomplete][1], "cut(")) ". Let its classes cover every value, as with Inf." else
           ". Fill it in, or leave those animals out.")
}

inFormula <- function(argument, code) {
  tryCatch(code, error = function(error) refuse(ticked(argument), " could not be evaluated: ", conditionMessage(error)))
}

designFrame <- function(terms, table, argument, remembered, ...) {
  inFormula(argument, stats::model.frame(terms, withRemembered(table, remembered, environment(terms)),
                                         na.action = stats::na.pass, ...))
}

# The columns in groups, one for each set of variables that some terms are made of.
termBlocks <- function(terms, frame, termOf, variables) {
  inTerm <- attr(terms, "factors") > 0
  if (length(inTerm) == 0) return(list())
  ofColumn <- lapply(as.list(attr(terms, "variables"))[-1], function(column) intersect(all.vars(column), variables))
  sets <- lapply(seq_len(ncol(inTerm)), function(term) intersect(variables, unlist(ofColumn[inTerm[, term]])))
  isClass <- vapply(frame, function(column) {
    is.factor(column) || mode(column) != "numeric" ||
      (NCOL(column) == 1 && all(column == min(column) | column == max(column)))
  }, TRUE)
  lapply(unique(sets), function(set) {
    own <- which(vapply(sets, identical, TRUE, set))
    list(variables = set, columns = which(termOf %in% own),
         categorical = all(isClass[rowSums(inTerm[, own, drop = FALSE]) > 0]))
  })
}

# The columns that are `kept`, and the `aliases` by which the others follow from them in the data.
separateColumns <- function(matrix) {
  # qr() moves each empty column past all the others, and an interaction may have thousands.
  filled <- if (ncol(matrix) > 100) which(colSums(abs(matrix)) > 0, useNames = FALSE) else seq_len(ncol(matrix))
  decomposition <- decomposed(if (length(filled) < ncol(matrix)) matrix[, filled, drop = FALSE] else matrix)
  own <- independentColumns(decomposition = decomposition)
  kept <- filled[own]
  if (length(kept) == ncol(matrix)) return(list(kept = kept))
  aliases <- matrix(0, length(kept), ncol(matrix), dimnames = list(colnames(matrix)[kept], colnames(matrix)))
  others <- setdiff(filled, kept)
  aliases[, others] <- qr.coef(decomposition, matrix[, others, drop = FALSE])[own, , drop = FALSE]
  list(kept = kept, aliases = aliases[, -kept, drop = FALSE])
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
}

# Other packages give these a meaning of their own. Evaluated as they stand, they would be plain slopes or classes.
specialTerms <- c(
  offset = "Remove it.",
  frailty = "For a random effect, write (1 | group).",
  cluster = "To allow for animals that belong together, write (1 | group).",
  strata = "For a curve of each group's own, use `by`; for a proportional effect, name the column by itself.",
  tt = "Give a covariate that changes as `episodes`, or let it act on ageing, as in list(b1 = ~ x).",
  pspline = "For a curve, use splines::ns(x, 3).",
  ridge = "Name the columns by themselves, and shrink their slopes with a prior."
)

checkSpecialTerms <- function(formula, argument) {
  called <- function(code) {
    if (isSmoothCall(code, environment(formula))) {
      refuse(ticked(argument), " cannot hold ", deparse1(code), " there. A smooth is a term by itself, in the ",
             "formulas that ?formulas lists. For any other curve, use a term such as splines::ns(x, 4).")
    }
    if (is.call(code)) c(functionName(code), unlist(lapply(as.list(code)[-1], called)))
  }
  special <- intersect(sub("^frailty[.].*", "frailty", called(formula)), names(specialTerms))[1]
  if (is.na(special)) return(invisible())
  refuse(ticked(argument), " cannot hold ", if (special == "offset") "an ", special, "(). ", specialTerms[[special]])
}

checkLevels <- function(levels, argument) {
  for (name in names(levels)) {
    values <- levels[[name]]
    if (length(values) < 2) refuse(ticked(name), " has only one value. Take it out of ", ticked(argument), ".")
    checkLevelCount(length(values), name, argument)
    cautionOnLookalikes(values, name)
    numeric <- !is.na(suppressWarnings(as.numeric(sub(",", ".", values, fixed = TRUE))))
    # The surveys' times are a factor of our own making.
    if (all(name != "time", length(values) > 10, mean(numeric) > 0.8) && !all(grepl("^[0-9]+$", values))) {
      refuse(ticked(name), " in ", ticked(argument), " looks like a number but is text",
             if (!all(numeric)) paste0(", because of ", listed(quoted(values[!numeric]))),
             ". Make it numeric, or recode it as named classes.")
    }
  }
}

# qr()'s own tolerance would drop the cube of a calendar year.
decomposed <- function(matrix) qr(matrix, tol = 1e-11)

# The columns that earlier columns do not determine.
independentColumns <- function(matrix, decomposition = decomposed(matrix)) {
  sort(decomposition$pivot[seq_len(decomposition$rank)])
}
