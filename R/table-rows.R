# Finding equal rows.

# Numbers each distinct row of some columns, in sorted order. A factor keeps the order of its levels.
distinctRows <- function(columns, rows = length(columns[[1]])) {
  if (length(columns) == 0) return(list(index = rep(1L, rows), first = 1L))
  ordered <- do.call(order, c(unname(as.list(columns)), method = "radix"))
  changes <- Reduce(`|`, lapply(columns, function(column) {
    sorted <- (if (is.factor(column)) as.integer(column) else column)[ordered]
    c(TRUE, sorted[-1] != sorted[-rows])
  }))
  index <- integer(rows)
  index[ordered] <- cumsum(changes)
  list(index = index, first = ordered[changes])
}

# The first row of `keys` that each row of `table` equals.
matchRows <- function(table, keys) {
  if (ncol(keys) == 0) rep(1L, nrow(table)) else match(rowKeys(table[names(keys)]), rowKeys(keys))
}

rowKeys <- function(table) do.call(paste, c(unname(lapply(flatColumns(table), as.character)), sep = "\r"))

# A list of plain vectors, with each matrix cut into its columns.
flatColumns <- function(table) {
  unlist(lapply(unname(as.list(table)), function(column) {
    if (is.matrix(column)) lapply(seq_len(ncol(column)), function(k) column[, k]) else list(column)
  }), recursive = FALSE)
}

# Unlike `[`, it spends no time on row names.
takeRows <- function(table, rows) {
  structure(lapply(table, rowsOf, rows), class = "data.frame", row.names = .set_row_names(length(rows)))
}

rowsOf <- function(column, rows) if (is.matrix(column)) column[rows, , drop = FALSE] else column[rows]
