# Problems in a table are gathered, so that a user sees them all at once.

# A log for one table. `add()` takes the rows at fault; a problem that `blocks` stops a fit, and others are notes.
problemLog <- function(table, ids = NULL, found = list()) {
  lines <- attr(table, "lines")
  list(
    add = function(rows, column, problem, remedy, values = NULL, blocks = TRUE) {
      if (length(rows) == 0) return(invisible())
      found[[length(found) + 1]] <<- list(at = rows, rows = attr(table, "sourceRows")[rows] %||% rows, column = column,
                                          problem = problem, remedy = remedy,
                                          values = values, blocks = blocks, ids = ids[rows], lines = lines[rows])
    },
    all = function() found,
    # The log of the table once it holds only the rows that are `kept`.
    within = function(kept) {
      remaining <- lapply(found, function(problem) {
        still <- problem$at %in% kept
        for (field in c("at", "rows", "values", "ids", "lines")) problem[[field]] <- problem[[field]][still]
        replace(problem, "at", list(match(problem$at, kept)))
      })
      problemLog(structure(list(), lines = lines[kept], sourceRows = attr(table, "sourceRows")[kept] %||% kept),
                 ids[kept],
                 Filter(function(problem) length(problem$at) > 0, remaining))
    }
  )
}

blocking <- function(problems) Filter(function(problem) problem$blocks, problems)

describeProblem <- function(problem) {
  shown <- seq_len(min(length(problem$rows), 5))
  places <- if (is.null(problem$lines)) paste("row", problem$rows[shown]) else paste("line", problem$lines[shown])
  if (!is.null(problem$values)) places <- paste0(places, ": ", quoted(problem$values[shown]))
  if (!is.null(problem$ids)) places <- paste0("id ", quoted(problem$ids[shown]), " (", places, ")")
  more <- length(problem$rows) - length(shown)
  paste0(ticked(problem$column), " ", problem$problem, ": ",
         listed(c(places, if (more > 0) paste(number(more), "more")), Inf), ". ", problem$remedy)
}

# Notes the repairs, and stops if anything blocks.
reportProblems <- function(problems, advice = NULL) {
  faults <- blocking(problems)
  if (length(faults) > 0) {
    refuse(paste0(if (length(faults) > 1) "* ", vapply(faults, describeProblem, ""), collapse = "\n"),
           if (!is.null(advice)) paste0("\n", advice))
  }
  for (problem in problems) note(describeProblem(problem))
}

problemTable <- function(problems) {
  none <- data.frame(id = character(), row = integer(), column = character(), problem = character(),
                     remedy = character())
  table <- do.call(rbind, c(list(none), lapply(problems, function(problem) {
    data.frame(
      id = as.character(problem$ids %||% NA), row = problem$rows, column = problem$column,
      problem = paste0(problem$problem, if (!is.null(problem$values)) paste0(": ", quoted(problem$values)),
                       if (!is.null(problem$lines)) paste0(" (line ", problem$lines, " of the file)")),
      remedy = problem$remedy
    )
  })))
  table <- table[order(table$row), ]
  rownames(table) <- NULL
  table
}

# Leaves out the records that a problem blocks, with a warning. `recordsOf` turns rows of the source into records.
dropFaulty <- function(records, problems, why, recordsOf = identity) {
  faults <- blocking(problems)
  for (problem in setdiff(problems, faults)) note(describeProblem(problem))
  if (length(faults) == 0) return(records)
  dropped <- unique(recordsOf(unlist(lapply(faults, `[[`, "at"))))
  if (length(dropped) == 0) return(records)
  if (length(dropped) == nrow(records)) reportProblems(faults, "No record is left once the faulty ones are dropped.")
  ids <- unique(records[["id"]][dropped] %||% dropped)
  caution("Dropped ", counted(length(ids), "animal"), " ", why, ": ", listed(quoted(ids)), ". The attribute ",
          "`problems` says why.", describeDropped(records, dropped))
  structure(takeRows(records, seq_len(nrow(records))[-dropped]), problems = problemTable(faults))
}
