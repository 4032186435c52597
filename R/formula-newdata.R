# A design's rows for new animals, and for a typical one.

# The kept columns. The attribute `determined` is FALSE for a row that needs a column which the data could not estimate.
applyDesign <- function(recipe, table, argument = "newdata") {
  rows <- applyFixedDesign(recipe, table, argument)
  if (is.null(c(recipe[["random"]], recipe[["smooths"]]))) return(rows)
  structure(cbind(rows, effectColumns(recipe[["random"]], as.data.frame(table)),
                  smoothEffectColumns(recipe[["smooths"]], rows)), determined = attr(rows, "determined"))
}

# The variables of its terms, the random ones too.
variablesOf <- function(recipe) {
  unique(c(recipe$variables, unlist(lapply(recipe[["random"]], `[[`, "variables"), use.names = FALSE)))
}

formulaOf <- function(recipe) {
  formula <- stats::formula(recipe$terms)
  for (name in names(recipe[["random"]])) {
    levels <- joinedBy(":", lapply(recipe$random[[name]]$variables, as.name))
    formula[[2]] <- call("+", formula[[2]], call("(", call("|", 1, levels)))
  }
  withSmoothCalls(formula, lapply(recipe[["smooths"]], `[[`, "call"))
}

checkHasVariables <- function(table, variables, argument) {
  absent <- setdiff(variables, names(table))
  if (length(absent) > 0) refuse(ticked(argument), " lacks ", listed(ticked(absent)), ", which the model uses.")
}

applyFixedDesign <- function(recipe, table, argument) {
  checkHasVariables(table, recipe$variables, argument)
  table <- as.data.frame(table)[recipe$variables]
  for (name in names(recipe$kinds)) table[[name]] <- asKind(table[[name]], recipe$kinds[[name]], name, argument)
  frame <- designFrame(recipe$terms, table, argument, recipe$remembered)
  for (name in names(recipe$levels)) {
    kind <- factor(character(), recipe$levels[[name]], ordered = is.ordered(frame[[name]]))
    frame[[name]] <- asKind(frame[[name]], kind, name, argument)
  }
  checkCells(as.double(nrow(frame)) * (length(recipe$kept) + NCOL(recipe$aliases)),
             paste("The design for", ticked(argument)), "Give fewer rows.")
  matrix <- stats::model.matrix(recipe$terms, frame, contrasts.arg = recipe$contrasts)
  if (!all(is.finite(matrix))) refuse(ticked(argument), " has missing or infinite values. Fill them in.")
  colnames(matrix) <- distinctColumnNames(colnames(matrix))
  kept <- matrix[, recipe$kept, drop = FALSE]
  if (is.null(recipe$aliases)) return(structure(kept, determined = rep(TRUE, nrow(kept))))
  dropped <- matrix[, -recipe$kept, drop = FALSE]
  gap <- abs(dropped - kept %*% recipe$aliases) > 1e-6 * (1 + abs(kept) %*% abs(recipe$aliases))
  structure(kept, determined = rowSums(gap) == 0)
}

cautionOnUndetermined <- function(rows) {
  if (length(rows) == 0) return(invisible())
  caution("No animal had the values in row ", listed(unique(rows)), " of `newdata`, and the data do not determine ",
          "that prediction, so it is NA. A formula without the interaction would give one.")
}

# `kind` is an empty column of the type that was fitted.
asKind <- function(values, kind, name, argument) {
  if (is.matrix(values) && ncol(values) == 1) values <- as.vector(values)
  converted <- convertedTo(kind, values)
  wrong <- if (is.null(converted)) 1 else which(is.na(converted) & !is.na(values))
  if (length(wrong) == 0) return(converted)
  expected <- if (is.factor(kind)) listed(quoted(levels(kind)), 10, "or") else
    if (is.logical(kind)) "TRUE or FALSE" else
    if (is.object(kind) || is.matrix(kind)) paste("a", class(kind)[1]) else "a number"
  refuse("In ", ticked(argument), ", ", ticked(name), " is ", quoted(format(values[wrong[1]])), " in row ", wrong[1],
         ", and the fit needs ", expected, ".")
}

# NULL, or NA in a row, where the conversion is not certain.
convertedTo <- function(kind, values) {
  isWords <- is.character(values) || is.factor(values)
  if (is.character(kind)) return(as.character(values))
  if (is.factor(kind)) return(convertedClasses(kind, values))
  if (is.logical(kind)) return(if (is.numeric(values)) c(FALSE, TRUE)[match(values, 0:1)] else as.logical(values))
  if (is.object(kind)) return(convertedTime(kind, values, isWords))
  convertedNumbers(kind, values, isWords)
}

convertedClasses <- function(kind, values) {
  codes <- match(declaredText(as.character(values)), declaredText(levels(kind)))
  # A number is the same class with either decimal mark.
  pointed <- function(labels) sub(usersMark(), ".", as.character(labels), fixed = TRUE)
  open <- which(is.na(codes) & !is.na(labelledNumbers(values)))
  codes[open] <- match(pointed(values[open]), pointed(levels(kind)))
  structure(codes, levels = levels(kind), class = c(if (is.ordered(kind)) "ordered", "factor"))
}

convertedNumbers <- function(kind, values, isWords) {
  if (isWords) return(labelledNumbers(values))
  if (is.numeric(values) && NCOL(values) == NCOL(kind)) values
}

convertedTime <- function(kind, values, isWords) {
  if (inherits(kind, "Date") && isWords) {
    return(as.Date(ifelse(grepl("^[0-9]{4}-", values), as.character(values), NA), "%Y-%m-%d"))
  }
  if (inherits(kind, "difftime") && inherits(values, "difftime")) return(`units<-`(values, units(kind)))
  if (inherits(values, class(kind)[1])) values
}

# The animals of a default curve: numeric variables at their means, and each combination of the factors with its share.
# A row of `table` counts as `weights` animals, which may be a fraction. `isNumber` settles the kind of some variables.
typicalAnimals <- function(design, table, weights = NULL, isNumber = NULL) {
  recipe <- design$recipe
  weights <- weights %||% rep(1, nrow(table))
  table <- table[recipe$variables]
  atMean <- function(column) {
    if (is.matrix(column)) return(crossprod(weights, column) / sum(weights))
    # As a step from the plain mean, so that a date stays a date.
    mean(column) + sum(weights * as.double(unclass(column) - mean(unclass(column)))) / sum(weights)
  }
  isNumeric <- vapply(names(table), function(name) {
    if (name %in% names(isNumber)) return(isNumber[[name]])
    values <- table[[name]]
    if (is.factor(values) || mode(values) != "numeric" || namesClasses(values, name, design$frame)) return(FALSE)
    moved <- takeRows(table, 1)
    moved[[name]] <- atMean(values)
    !is.null(attempted(applyDesign(recipe, moved)))
  }, TRUE)
  combinations <- distinctRows(flatColumns(table[!isNumeric]), nrow(table))
  typical <- takeRows(table, combinations$first)
  for (name in names(table)[isNumeric]) typical[[name]] <- rowsOf(atMean(table[[name]]), rep(1, nrow(typical)))
  list(table = typical, shares = as.vector(rowsum(weights, combinations$index)) / sum(weights),
       numeric = names(table)[isNumeric])
}

# Whether each value of a number is a class of its own, as in factor(year).
namesClasses <- function(values, name, frame) {
  variables <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  classes <- frame[vapply(variables, function(variable) name %in% all.vars(variable), TRUE) &
                     !vapply(frame, function(column) mode(column) == "numeric" && !is.factor(column), TRUE)]
  any(vapply(classes, function(column) length(unique(column)) >= length(unique(values)), TRUE))
}

# For each row of `given`, the mean design row of some animals once its variables are set for all of them.
meanDesignRows <- function(recipe, table, shares, given) {
  row <- rep(seq_len(nrow(given)), each = nrow(table))
  table <- takeRows(table, rep(seq_len(nrow(table)), nrow(given)))
  for (name in intersect(names(given), recipe$variables)) table[[name]] <- rowsOf(given[[name]], row)
  rows <- applyDesign(recipe, table)
  structure(rowsum(rows * shares, row), dimnames = list(NULL, colnames(rows)),
            determined = !seq_len(nrow(given)) %in% row[!attr(rows, "determined")])
}

# A variable that shares its name with a column of a result is shown as covariate.<name>.
besideResults <- function(variables, reserved) {
  names(variables) <- ifelse(names(variables) %in% reserved, paste0("covariate.", names(variables)), names(variables))
  variables
}

# Each row will take `draws` numbers.
checkNewdata <- function(newdata, draws = 1) {
  if (is.null(newdata)) return(NULL)
  checkArgument(newdata, is.data.frame(newdata) && nrow(newdata) > 0, "a data frame with rows", "newdata")
  checkCells(as.double(nrow(newdata)) * draws, "The predictions' draws", "Give `newdata` with fewer rows.")
  withDeclaredText(as.data.frame(newdata))
}
