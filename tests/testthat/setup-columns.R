# In tests, reading a column or element that does not exist is an error. R gives NULL, and all(NULL != "x") is TRUE, so
# such an assertion could never fail. Package code does not see these two. To test for absence, use names().

`$` <- function(x, name) {
  name <- as.character(substitute(name))
  requireElement(x, name)
  eval(as.call(list(base::`$`, quote(x), name)))
}

`[[` <- function(x, i, j, ...) {
  if (!missing(j)) return(base::`[[`(x, i, j, ...))
  if (is.character(i) && length(i) == 1) requireElement(x, i)
  base::`[[`(x, i, ...)
}

requireElement <- function(x, name) {
  # These classes have a `$` of their own, which does not go by their names.
  if ((is.null(x) || is.list(x)) && !name %in% names(x) && !inherits(x, c("bibentry", "person", "numeric_version"))) {
    stop("The test reads `", name, "`, which this ", class(x)[1], " lacks. It has: ", toString(names(x), 200),
         call. = FALSE)
  }
}
