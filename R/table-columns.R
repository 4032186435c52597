# Finding a table's columns, under the names that people give them.

plainName <- function(names) {
  withoutUnit <- sub("(?<=\\w)\\s*[([][^][()]*[])]\\W*$", "", validText(names), perl = TRUE)
  tolower(gsub("[^[:alnum:]]", "", withoutUnit))
}

validText <- function(text) {
  text <- enc2utf8(as.character(text))
  invalid <- which(!validUTF8(text))
  text[invalid] <- iconv(text[invalid], "latin1", "UTF-8")
  text
}

# `columns` maps our names to the user's. The other way round is taken too, where it cannot be mistaken.
checkColumnMap <- function(columns, aliases) {
  if (is.null(columns)) return(character())
  columns <- unlist(columns)
  checkArgument(columns, is.character(columns) && !is.null(names(columns)) && !anyNA(columns),
                "named text, such as c(id = \"Ring\")", "columns")
  if (!any(names(columns) %in% names(aliases)) && all(columns %in% names(aliases))) {
    columns <- stats::setNames(names(columns), columns)
  }
  unknown <- setdiff(names(columns), names(aliases))
  if (length(unknown) > 0) {
    refuse("`columns` names ", listed(ticked(unknown)), ". It can name ", listed(ticked(names(aliases)), Inf), ".")
  }
  columns
}

allNames <- function(aliases, columns, roles = names(aliases)) {
  unname(c(roles, unlist(aliases[roles]), columns[intersect(roles, names(columns))]))
}

# The position in `table` of each column that `aliases` names and the table has.
locateColumns <- function(table, aliases, columns = character()) {
  plain <- plainName(names(table))
  chosen <- vapply(columns, function(name) {
    found <- if (name %in% names(table)) which(names(table) == name) else which(plain == plainName(name))
    if (length(found) == 0) refuse("`columns` names ", ticked(name), ", which is not there. ", columnsFound(table))
    onlyColumn(found, table, name)
  }, 1L)
  plain[chosen] <- NA
  others <- vapply(setdiff(names(aliases), names(columns)), function(role) {
    # The first name in the list that occurs wins, so `id` beats `name`.
    occurring <- intersect(plainName(c(role, aliases[[role]])), plain)
    if (length(occurring) == 0) NA_integer_ else onlyColumn(which(plain == occurring[1]), table, role)
  }, 1L)
  c(chosen, others[!is.na(others)])
}

onlyColumn <- function(found, table, role) {
  if (length(found) > 1) {
    refuse("Columns ", listed(found), " (", listed(ticked(names(table)[found])), ") could each be ", ticked(role),
           ". Rename or remove all but one.")
  }
  found
}

columnsFound <- function(table) {
  paste0("The table has ", if (ncol(table) == 0) "no columns" else listed(quoted(names(table)), 15), ".")
}

requireColumns <- function(table, where, roles) {
  absent <- setdiff(roles, names(where))
  if (length(absent) > 0) {
    refuse("There is no column for ", listed(ticked(absent)), ". ", columnsFound(table),
           " Rename one, or map it as in ",
           "columns = c(", absent[1], " = \"its name\").")
  }
  if (nrow(table) == 0) refuse("The table has a header but no rows. Check that it was saved with its data.")
}

# A misspelt optional column would otherwise become a covariate, and its default would be fitted in silence.
cautionOnNearMisses <- function(table, where, hints) {
  spare <- names(table)[setdiff(seq_along(table), where)]
  for (role in setdiff(names(hints), names(where))) {
    plain <- substr(plainName(spare), 1, 100)
    near <- spare[grepl(hints[[role]], plain) | utils::adist(plain, tolower(role))[, 1] <= 2]
    if (length(near) > 0) {
      caution("There is no ", ticked(role), " column, and ", ticked(near[1]), " was not taken for it. If it is, say ",
              "columns = c(", role, " = ", quoted(near[1]), ").")
    }
  }
}

# Our columns, then the table's other columns as covariates.
withOtherColumns <- function(ours, table, used) {
  others <- as.list(table)[setdiff(seq_along(table), used)]
  columns <- c(ours, others)
  names(columns) <- make.unique(names(columns))
  structure(columns, class = "data.frame", row.names = .set_row_names(nrow(table)))
}
