# The tables in which results come: a summary of each quantity's draws, or the draws themselves.

lifeTableColumns <- c(outer(c("lx", "px", "qx", "ex"), c("", "Lower", "Upper"), paste0))

resultColumns <- c("age", "mean", "sd", "lower", "upper", "component", "measure", "move")

reservedColumns <- c(resultColumns, lifeTableColumns)

# The names that results give to the fit's group columns.
groupColumns <- function(fit) names(besideResults(fit$groups, reservedColumns))

# The checked `level` of a result's intervals. Inside the package, a level of NULL asks for the draws.
levelUnlessDraws <- function(level, draws) {
  level <- checkShare(level, "level")
  if (!checkFlag(draws, "draws")) level
}

# A long table, from `values` that are draws by rows of `keys`.
drawsTable <- function(keys, values) {
  keys <- takeRows(besideResults(keys, c(".draw", "value")), as.vector(col(values)))
  list2DF(c(keys, list(.draw = as.vector(row(values)), value = as.vector(values))))
}

# `values` are draws by rows of `keys`. `columns` are those of the summary.
resultTable <- function(keys, values, level, columns = c("mean", "lower", "upper")) {
  if (is.null(level)) drawsTable(keys, values) else cbind(keys, summariseDraws(values, level)[columns])
}

# Stacks some tables, each with its row of `labels` in front.
stackTables <- function(labels, tables) {
  stacked <- do.call(rbind, unname(tables))
  labels <- takeRows(besideResults(labels, names(stacked)), rep(seq_along(tables), vapply(tables, NROW, 1L)))
  `rownames<-`(cbind(labels, stacked), NULL)
}

byProfile <- function(profiles, tableOf) stackTables(profiles$labels, lapply(profiles$requests, tableOf))
