#' List every problem in life histories
#'
#' Checks a table as [fitDispersal()] does, but lists all problems in place of stopping, and prints the counts
#' of records by sex, origin and fate.
#'
#' @param data A data frame or a file's path, in any layout that [asLifeHistories()] knows.
#' @param by Names of columns to count by. By default `population`, if there is one.
#' @param ... Options of [readLifeHistories()].
#' @return Invisibly, a data frame with a row for each problem: `id`, `row`, `column`, `problem`, `remedy`. It includes
#'   repairs that a fit makes by itself, whose remedy says what was done. Its attribute `counts` holds the counts.
#' @examples
#' checkLifeHistories(simulatedLions)
#'
#' faulty <- data.frame(id = c("a", "b"), sex = "f", firstAge = c(5, 0), lastAge = 3, fate = c("dead", "eaten"))
#' problems <- checkLifeHistories(faulty)
#' problems
#' @export
checkLifeHistories <- function(data, by = NULL, ...) {
  inspection <- inspectLifeHistories(data, by, options = list(...), defaultBy = "population")
  records <- inspection$records
  if (length(blocking(inspection$problems)) == 0) records <- repeatedByFreq(records)
  columns <- records[inspection$by]
  columns[] <- lapply(columns, function(column) if (anyNA(column)) addNA(column) else column)
  grouping <- groupRecords(columns)
  counts <- countRecords(records, grouping$groups, grouping$index)
  writeLines(counted(nrow(records), "record"))
  printTable(counts, 3)
  if (length(blocking(inspection$problems)) == 0) writeLines("\nNo problem stands in the way of a fit.")
  for (problem in inspection$problems) {
    writeLines(c("", strwrap(paste(if (problem$blocks) "Problem:" else "Note:", describeProblem(problem)), exdent = 2)))
  }
  invisible(structure(problemTable(inspection$problems), counts = counts))
}

inspectLifeHistories <- function(data, by, startAge = 0, timeScale = NULL, options = list(),
                                 defaultBy = character()) {
  conversion <- do.call(convertLifeHistories, c(list(data), options))
  read <- conversion$read
  records <- conversion$records
  by <- checkBy(by %||% intersect(defaultBy, names(records)), records)
  records <- mendRoundedAges(records, timeScale %||% timeScaleOf(records$lastAge, startAge), read)
  checkAgeOrder(records, read)
  for (name in by) {
    read$log$add(which(is.na(records[[name]])), name, "is empty", "Give each animal a group, or leave it out.")
  }
  spells <- checkSpells(records, by, read)
  list(records = records, by = by, spells = spells, problems = read$log$all(), say = conversion$say)
}

checkBy <- function(by, records) {
  if (inherits(by, "formula")) by <- all.vars(by)
  checkArgument(by, is.character(by) && !anyNA(by), "names of columns", "by")
  by <- setdiff(by, "sex")
  others <- setdiff(names(records), lifeHistoryColumns)
  absent <- setdiff(by, c(others, "immigrant"))
  if (length(absent) > 0) {
    refuse("`by` cannot name ", listed(ticked(absent)), ". ",
           if (length(others) == 0) "The data have no column to group by." else
             paste0("It can name ", listed(ticked(others), 15, "or"), "."))
  }
  taken <- intersect(by, c(resultColumns, "origin", "total", fateNames))
  if (length(taken) > 0) refuse("Results have a column ", ticked(taken[1]), " of their own. Rename that `by` column.")
  for (name in by) checkArgument(records[[name]], is.atomic(records[[name]]), "a column of plain values", name)
  by
}

ageColumn <- function(read, age, date) {
  read$name(if (read$has("lastAge")) age else if (date == "departDate" && !read$has(date)) "deathDate" else date)
}

mendRoundedAges <- function(records, timeScale, read) {
  if (!any(records$firstAge > records$lastAge, na.rm = TRUE)) return(records)
  gap <- records$firstAge - records$lastAge
  rounded <- which(gap > 0 & gap < 0.01 * timeScale & records$lastAge >= 0)
  read$log$add(rounded, ageColumn(read, "lastAge", "departDate"), "is just before the first detection",
               "That was taken for rounding, and `firstAge` was set to `lastAge`.", blocks = FALSE)
  records$firstAge[rounded] <- records$lastAge[rounded]
  records
}

checkAgeOrder <- function(records, read) {
  columns <- c(firstAge = ageColumn(read, "firstAge", "entryDate"), lastAge = ageColumn(read, "lastAge", "departDate"))
  for (age in names(columns)) {
    values <- records[[age]]
    negative <- which(values < 0)
    origin <- if (read$has("departDate") && !read$has("birthDate")) "the start" else "birth"
    read$log$add(negative, columns[[age]], paste("is before", origin), "Correct it: an age cannot be negative.",
                 signif(values[negative], 4))
    read$log$add(which(values > 1e15), columns[[age]], "is not a possible age", "Give a finite age.")
  }
  read$log$add(which(records$lastAge < records$firstAge & records$lastAge >= 0), columns[["lastAge"]],
               "is before the first detection", paste0("Correct it or ", ticked(columns[["firstAge"]]), "."))
}

# Counts by group, sex and origin, with a column for each fate.
countRecords <- function(records, groups, group) {
  cell <- distinctRows(list(group, match(records$sex, curveSexes, 4), records$immigrant))
  cells <- length(cell$first)
  fates <- lapply(stats::setNames(nm = fateNames), function(fate) tabulate(cell$index[records$fate %in% fate], cells))
  counts <- data.frame(
    groups[group[cell$first], , drop = FALSE],
    sex = c(curveSexes, "unsexed")[match(records$sex[cell$first], curveSexes, 4)],
    origin = ifelse(records$immigrant[cell$first], "immigrant", "native"), fates, total = tabulate(cell$index, cells),
    check.names = FALSE
  )
  rownames(counts) <- NULL
  counts
}
