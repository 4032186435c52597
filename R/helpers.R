# Small functions that several models share.

chooseSeed <- function(seed) {
  if (is.null(seed)) sample.int(.Machine$integer.max, 1) else checkCount(seed, -.Machine$integer.max)
}

withSeed <- function(seed, code) {
  useDecimalPoint()
  if (is.null(seed)) code else withr::with_seed(chooseSeed(seed), code)
}

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# The arguments' names, or else the expressions that were passed.
modelNames <- function(fits, expressions) {
  written <- vapply(expressions, function(x) substr(deparse(x, nlines = 1), 1, 40), "")
  names <- names(fits) %||% rep("", length(fits))
  unname(ifelse(nzchar(names), names, written))
}

attempted <- function(code) tryCatch(suppressWarnings(code), error = function(error) NULL)

spacedDraws <- function(fit, most) evenlySpread(seq_len(nrow(fit$draws)), most)

# Equal rows get equal labels, and different rows different ones, even where a value holds the separator.
groupLabels <- function(groups) {
  if (ncol(groups) == 0) return(rep("", nrow(groups)))
  joined <- function(separator) do.call(paste, c(unname(lapply(groups, as.character)), sep = separator))
  keys <- joined("\r")
  make.unique(joined(":")[!duplicated(keys)])[match(keys, unique(keys))]
}
