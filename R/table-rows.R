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

# A row with no id is an animal of its own.
animalNumbers <- function(ids) {
  numbers <- match(ids, ids)
  if (anyNA(ids)) replace(numbers, is.na(ids), which(is.na(ids))) else numbers
}

# For each animal, the last of `values` among the chosen rows in the order of `key`.
perAnimal <- function(values, animal, chosen, key = seq_along(values)) {
  rows <- which(rep_len(chosen, length(values)))
  rows <- rows[order(key[rows])]
  result <- values[rep(NA_integer_, max(animal))]
  result[animal[rows]] <- values[rows]
  result
}

# Adds the columns that have one value for each animal. `rows` says what the source's rows are.
withAnimalColumns <- function(records, columns, animal, rows) {
  changing <- character()
  sex <- names(columns)[sexColumnIn(columns)]
  for (name in setdiff(names(columns), names(records))) {
    values <- columns[[name]]
    if (name %in% sex) {
      records[[name]] <- sexOfAnimals(values, animal, records$id[animal], name)
      next
    }
    single <- if (is.atomic(values)) perAnimal(values, animal, !is.na(values))
    differing <- if (is.atomic(values)) unique(animal[which(values != single[animal])])
    if (is.atomic(values) && length(differing) == 0) {
      records[[name]] <- single
    } else {
      few <- if (length(differing) %in% 1:3) paste0(" (for ", listed(quoted(records$id[differing])), ")")
      changing <- c(changing, paste0(ticked(name), few))
    }
  }
  if (length(changing) > 0) {
    note("Left out ", listed(changing, 10), ", which can change between an animal's ", rows, ".")
  }
  records
}
