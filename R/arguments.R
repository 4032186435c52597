# Checks of single arguments. Each returns the value it accepts.

isNumber <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

isText <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

checkArgument <- function(x, ok, expected, name) {
  if (!isTRUE(ok)) refuse(ticked(name), " must be ", expected, ", and it is ", described(x), ".")
  x
}

checkNumber <- function(x, least = -Inf, most = Inf, infinite = FALSE, name = deparse(substitute(x))) {
  range <- if (is.finite(least)) paste0(", ", number(least), " or more")
  if (is.finite(most)) range <- paste(" from", number(least), "to", number(most))
  ok <- isNumber(x) && x >= least && x <= most && (infinite || is.finite(x))
  as.double(checkArgument(x, ok, paste0("one number", range), name))
}

checkPositive <- function(x, name = deparse(substitute(x))) {
  as.double(checkArgument(x, isNumber(x) && is.finite(x) && x > 0, "one number above 0", name))
}

checkShare <- function(x, name = deparse(substitute(x))) {
  as.double(checkArgument(x, isNumber(x) && x > 0 && x < 1, "one number between 0 and 1", name))
}

checkCount <- function(x, least = 1, most = .Machine$integer.max, name = deparse(substitute(x))) {
  ok <- isNumber(x) && x == round(x) && x >= least && x <= most
  as.integer(checkArgument(x, ok, paste("a whole number from", number(least), "to", number(most)), name))
}

checkFlag <- function(x, name = deparse(substitute(x))) {
  checkArgument(x, isTRUE(x) || isFALSE(x), "TRUE or FALSE", name)
}

# Like match.arg(), but the error names the argument.
checkChoice <- function(x, choices = NULL, name = deparse(substitute(x))) {
  if (is.null(choices)) choices <- eval(formals(sys.function(sys.parent()))[[name]])
  if (identical(x, choices)) return(choices[1])
  found <- if (isText(x)) pmatch(x, choices) else NA
  checkArgument(x, !is.na(found), listed(quoted(choices), Inf, "or"), name)
  choices[found]
}

checkFormula <- function(x, name = deparse(substitute(x))) {
  checkArgument(x, inherits(x, "formula") && length(x) == 2, "a one-sided formula such as ~ 1 or ~ x", name)
}

checkClass <- function(x, class, maker, name = deparse(substitute(x))) {
  checkArgument(x, inherits(x, class), paste("the result of", maker), name)
}

checkCells <- function(cells, what, remedy) {
  if (cells > limits$cells) {
    refuse(what, " would hold ", number(cells), " numbers, and the limit is ", number(limits$cells), ". ", remedy)
  }
}

# A misspelt argument that vanished into the dots would give a wrong number in silence.
checkNoDots <- function(...) {
  if (...length() == 0) return(invisible())
  names <- names(list(...))
  refuse("Unused argument", if (any(nzchar(names))) paste0(" ", listed(ticked(names[nzchar(names)]))),
         ". Check the spelling against the help page.")
}
