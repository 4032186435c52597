# Parts of a fit, and small sums, that many results use.

withDraws <- function(fit, rows) replace(fit, "draws", list(fit$draws[rows, , drop = FALSE]))

recordsWhere <- function(records, kept) takeRows(records, which(kept))

# A large study is represented by whole animals, spread evenly over its ages.
spreadRecords <- function(records, most) {
  if (nrow(records) <= most) return(records)
  ordered <- order(records$group, records$lastAge, records$firstAge, records$sex, records$fate, method = "radix")
  animal <- records[["animal"]]
  if (!is.null(animal)) ordered <- ordered[!duplicated(animal[ordered], fromLast = TRUE)]
  most <- min(most, length(ordered))
  chosen <- ordered[floor(seq(0.5, most) * length(ordered) / most) + 1]
  takeRows(records, if (is.null(animal)) chosen else which(animal %in% animal[chosen]))
}

sumsBy <- function(values, index, count) as.vector(rowsum(c(values, numeric(count)), c(index, seq_len(count))))

midpoints <- function(values) (values[-1] + values[-length(values)]) / 2
