# The columns `cause` and `tracked`, which say how an ending came to be known. Every reader of lives passes them on.

reportRoles <- c("cause", "tracked")

# `tracked` has no other name, since a wrong guess would change the likelihood.
reportAliases <- function() {
  list(cause = c(setdiff(roleAliases$cause, c("fate", "outcome", "deploymentEndType")), "causeDeath", "killedBy"),
       tracked = character())
}

withoutReportRoles <- function(given) {
  kept <- given[!names(given) %in% reportRoles]
  if (length(kept) > 0 || is.character(given)) kept
}

# The place in `table` of each of the two columns that it has. `used` are those that have other roles.
locateReports <- function(table, columns, used = integer()) {
  plain <- replace(plainName(names(table)), used, NA)
  where <- vapply(columns[names(columns) %in% reportRoles & !is.na(columns)], columnNamed, 1L, table)
  isPlain <- function(k) is.atomic(table[[k]]) && NCOL(table[[k]]) == 1
  named <- Filter(isPlain, stats::na.omit(match(plainName(c("cause", reportAliases()$cause)), plain)))
  like <- Filter(isPlain, which(isNamedForCauses(plain) & !isAboutOthers(plain)))
  flags <- Filter(function(k) isPlain(k) && holdsYesNo(table[[k]]), which(plain %in% "tracked"))
  found <- c(cause = c(named, if (length(like) == 1) like, NA)[[1]], tracked = c(flags, NA)[[1]])
  c(where, found[!is.na(found) & !names(found) %in% names(columns)])
}

holdsYesNo <- function(values) {
  is.logical(values) || all(plainCode(unique(values)) %in% c(NA, blankSpellings, unlist(yesNoSpellings)))
}

# Those of the two columns that `where` has, for each row of `table`. What cannot be read goes to the `log`.
readReports <- function(table, where, codes, log) {
  read <- columnReader(table, where, isFirstLook = FALSE)
  tracked <- if (read$has("tracked")) read$column("tracked")
  if (!is.null(tracked) && !(is.logical(tracked) && !anyNA(tracked) && is.null(codes[["tracked"]]))) {
    tracked <- readCodes(tracked, read$name("tracked"), "tracked", yesNoSpellings, codes[["tracked"]], log) %in% "TRUE"
  }
  cause <- if (read$has("cause")) renamedCauses(read$column("cause"), codes[["cause"]])
  Filter(Negate(is.null), list(cause = cause, tracked = as.vector(tracked)))
}

renamedCauses <- function(causes, codes) {
  if (length(codes) == 0) return(causes)
  codes <- unlist(codes)
  checkArgument(codes, !is.null(names(codes)), "new names for causes, such as c(Snare = \"snared\")", "codes$cause")
  distinct <- unique(causes)
  at <- match(plainCode(distinct), plainCode(names(codes)))
  ifelse(is.na(at), as.character(distinct), validText(codes)[at])[match(causes, distinct)]
}

# The column that each came from stays under its own name, where a formula may use it.
withReports <- function(records, reports) {
  records[names(reports)] <- reports
  records
}

untrackedRemedy <- paste(
  "The ending of a tracked animal is always confirmed. If its collar failed or fell off, call it alive until then, or",
  "not tracked. If that column means something else, say columns = c(tracked = NA)."
)

logTrackedMissing <- function(records, log, name, rows = seq_len(nrow(records))) {
  if (!is.logical(records[["tracked"]])) return(invisible())
  log$add(rows[which(records$tracked & records$fate == "missing")], name, "is set for a missing animal",
          untrackedRemedy)
}

# In sighting histories a tracked animal with no report is still there. One that has long gone unseen belies that.
cautionOnSilentTracked <- function(records) {
  silent <- which(records[["tracked"]] %in% TRUE & records$fate == "missing")
  if (!is.logical(records[["tracked"]]) || length(silent) == 0) return(invisible())
  surveys <- gsub(".", "", records$ch[silent], fixed = TRUE)
  spans <- gsub("^0+|0+$", "", gsub(".", "", records$ch[records$tracked], fixed = TRUE))
  missed <- (sum(nchar(gsub("1", "", spans, fixed = TRUE))) + 1) / (sum(pmax(nchar(spans) - 2, 0)) + 2)
  unseen <- ifelse(grepl("1", surveys, fixed = TRUE), nchar(sub(".*1", "", surveys)), 0)
  lost <- silent[missed^unseen < 1e-4 / length(silent)]
  if (length(lost) == 0) return(invisible())
  caution("A tracked animal with no reported death or leaving counts as alive to the end, yet ",
          counted(length(lost), "such animal"), " (", listed(quoted(records$id[lost]), 3), ") went unseen for too ",
          "long. Where a collar failed, give the fate \"alive\".")
}

# For a table of lives with a row for each of the `records`.
withReportsOfRows <- function(records, table, where, codes, log) {
  if (length(where) == 0) return(records)
  records <- withReports(records, readReports(table, where, codes, log))
  if ("tracked" %in% names(where)) logTrackedMissing(records, log, names(table)[where[["tracked"]]])
  records
}

# For each spell of a log of `events`: the cause in the row of its death, and whether it was tracked in its last row
# that says. Without those, what the `records` have for the whole animal holds.
withReportsOfEvents <- function(records, events, read, table, where, columns, codes) {
  columns <- columns[names(columns) %in% reportRoles & (!names(columns) %in% names(where) | is.na(columns))]
  ofAnimals <- locateReports(records, c(columns, replace(where, TRUE, NA)), 1:7)
  spellRows <- events$row[!duplicated(events$spell)]
  logOfSpells <- list(add = function(rows, ...) read$log$add(spellRows[rows], ...))
  reports <- c(readReports(records, ofAnimals, codes, logOfSpells),
               Map(function(values, role) {
                 says <- !isBlankCode(table[[where[[role]]]])[events$row]
                 perAnimal(values[events$row], events$spell, says, order(order(events$event == "died")))
               }, readReports(table, where, codes, read$log), intersect(reportRoles, names(where))))
  if (!is.null(reports$cause)) reports$cause[records$fate != "dead"] <- NA
  if (!is.null(reports$tracked)) reports$tracked <- reports$tracked %in% TRUE
  records <- withReports(records, reports)
  if (!is.null(reports$tracked)) logTrackedMissing(records, read$log, "tracked", spellRows)
  records
}

isBlankCode <- function(values) {
  distinct <- unique(values)
  (plainCode(distinct) %in% c(NA, blankSpellings))[match(values, distinct)]
}

# Known fates, as readKnownFates() gives them, have no `fate`: an animal without a cause is alive, and all are tracked.
withFatesOfCauses <- function(table, columns, codes) {
  if (!holdsKnownFates(table, columns, codes)) return(table)
  read <- columnReader(table, c(locateColumns(table, rolesFor("id")), cause = match("cause", names(table))),
                       isFirstLook = FALSE)
  table$cause <- readCauses(read, codes, NULL)
  reportProblems(read$log$all())
  table$fate <- ifelse(is.na(table$cause), "alive", "dead")
  if (is.null(table[["tracked"]]) && !"tracked" %in% names(columns)) table$tracked <- TRUE
  table
}

# Beside the reader's own four columns, a `status` that holds no fate is a covariate.
holdsKnownFates <- function(table, columns, codes) {
  if (!all(c("lastAge", "cause") %in% names(table)) || any(c("fate", "cause") %in% names(columns))) return(FALSE)
  rivals <- which(plainName(names(table)) %in% plainName(c("fate", roleAliases$fate)))
  if (length(rivals) == 0) return(TRUE)
  if (!identical(names(table)[1:4], trackedColumns[1:4])) return(FALSE)
  fates <- c(fateNames, unlist(fateSpellings), 0:1, "true", "false")
  isFate <- function(k) any(plainCode(unique(table[[k]])) %in% fates)
  !any(!is.null(codes[["fate"]]), "fate" %in% plainName(names(table)), vapply(rivals, isFate, TRUE))
}

# Blank causes become NA, so that a cause beside blanks is one value for its animal.
withoutBlankCauses <- function(table, reports, used) {
  for (k in reports[names(reports) == "cause" & !reports %in% used]) table[[k]][isBlankCode(table[[k]])] <- NA
  table
}
