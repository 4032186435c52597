#' Read sighting histories
#'
#' Turns a file or a table of yearly, or other evenly spaced, sightings into the table that [fitDispersal()] fits, and
#' says what it understood. [fitDispersal()] reads BaSTA's layout and `ch` strings by itself.
#'
#' @section Layouts:
#' * **BaSTA's**: an id, `birth`, `death`, a column of 0 and 1 for each year, then covariates. 0 or a blank is an
#'   unknown year. `Min.Birth` and `Max.Birth` bound an unknown birth. A number above 1 is a sighting after which
#'   follow-up stopped; if any is followed by another sighting, they are all counts.
#' * **A row for each sighting**, with `id`, `year` or `occasion`, and optionally an `event` that is alive or dead. The
#'   table `animals` has the rest, and may hold animals that were never seen.
#' * **A column `ch`** of strings such as `"0110"`. `.` is an occasion with no survey, and `2` a death since the
#'   occasion before, as in [readEncounters()].
#'
#' Each may have `sex`, as a column or as two dummies such as `Female` and `Male`; `immigrant`; `freq`;
#' `arrivedEarlier`, `originUnknown`, `cause` and `tracked`, as in [readLifeHistories()]; and the columns of the result.
#' A year that has no column, or an empty one, had no survey.
#'
#' An animal with a `death` of k died between occasions k and k + 1. With `fate = "dispersed"` it left then. With no
#' time, a death or leaving lies anywhere between the last sighting and the last occasion. `"alive"` means that
#' follow-up stopped at the last sighting. All others are `"missing"`: they may be dead, gone, or still there unseen.
#' So is an animal whose death or leaving came after the last occasion, unless `reportedUntil` covers it. A
#' `tracked` animal's death or leaving is always reported, so without a report it is there to the end, seen or not.
#'
#' @section Who was marked at birth:
#' An animal that was marked at birth is followed from then, even if it is never seen. Any other enters at its first
#' sighting. Many files hold only the animals that were seen again, and entering those at birth would make every
#' juvenile survive. So by default the animals with a known birth within the study count as marked only if some of them
#' were never seen. A sighting on the occasion of birth always marks that animal.
#'
#' An unknown birth may be any before the first sighting. If you marked every young of the study area, an unmarked
#' native was born before the study: say so in `maxBirth`.
#'
#' @inheritSection readEncounters Logs with a row for each capture
#' @inheritParams readLifeHistories
#' @param deaths For a row for each sighting: whether a death came `"after"` or `"before"` the survey of its year.
#' @param data A data frame or a matrix.
#' @param animals For a row for each sighting: a data frame or a file's path, with a row for each `id`.
#' @param markedAtBirth Whether the animals with a known birth within the study were marked then; or one such value for
#'   each animal; or the name of a column of them.
#' @param occasions The time of each occasion, or of the first alone, where the columns' names do not give them. Times
#'   are in the unit of age. For a row for each sighting, all the times at which there was a survey.
#' @param unsurveyed The times of occasions on which nobody looked.
#' @param reportedUntil The time until which deaths and leavings were reported for all animals, if that went on after
#'   the last occasion. It adds occasions with no survey. A death in 2010 lies between the occasions of 2010 and 2011,
#'   so it needs `reportedUntil = 2011`.
#' @param columns Other names for `id`, `sex`, `immigrant`, `birth`, `minBirth`, `maxBirth`, `death`, `fate`,
#'   `fateTime`, `markedAtBirth`, `ch`, `freq`, `arrivedEarlier`, `originUnknown`, `occasion`, `event`,
#'   `detected`, `cause` and `tracked`.
#' @param ... For `readSightings()`, the options of `asSightings()`.
#' @return A data frame with a row for each animal: `id`, `sex`, `immigrant`, `minBirth`, `maxBirth`, `markedAtBirth`,
#'   `ch`, `fate`, `fateTime`, `occasions` and the covariates. The column `occasions` gives the first and last time, as
#'   in `"2001 to 2010"`, and so survives subsetting and saving. The attribute `occasions` has every time.
#' @seealso [simulateSightings()], `vignette("from-basta", "DeadOrGoneR")`
#' @examples
#' birds <- data.frame(ID = c("a", "b", "c"), birth = c(2001, 0, 2002), death = c(0, 2003, 0), X2001 = c(0, 1, 0),
#'                     X2002 = c(1, 0, 0), X2003 = c(1, 1, 0), X2004 = c(1, 0, 0), sex = c("f", "m", "f"))
#' asSightings(birds)
#'
#' seen <- data.frame(id = c("a", "a", "b", "b"), year = c(2001, 2003, 2002, 2003))
#' asSightings(seen, animals = data.frame(id = c("a", "b"), sex = c("f", "m"), birth = c(1999, NA)))
#' @export
readSightings <- function(path, ..., sheet = NULL, encoding = NULL, columns = NULL, decimalMark = NULL) {
  checkArgument(path, isText(path), "the path of one file; for a data frame use asSightings()", "path")
  asSightings(sightingsTable(path, columns, sheet, encoding, decimalMark), ..., columns = columns,
              decimalMark = decimalMark)
}

#' @rdname readSightings
#' @export
asSightings <- function(data, animals = NULL, markedAtBirth = NULL, occasions = NULL, unsurveyed = NULL, columns = NULL,
                        codes = NULL, decimalMark = NULL, faulty = c("stop", "drop"), quiet = FALSE,
                        reportedUntil = NULL, deaths = NULL, dateFormat = NULL) {
  convertSightings(data, animals, markedAtBirth, occasions, unsurveyed, columns, codes, decimalMark,
                   checkChoice(faulty), checkFlag(quiet), reportedUntil, deaths, dateFormat)
}

sightingColumns <- c("id", "sex", "immigrant", "minBirth", "maxBirth", "markedAtBirth", "ch", "fate", "fateTime",
                     "occasions")

sightingAliases <- function() {
  c(rolesFor("id", "sex", "immigrant", "ch", "freq", originRoles), list(
    birth = c("birthDate", roleAliases$birthDate, "cohort"),
    minBirth = c("minBirthDate", "minBirthYear", roleAliases$minBirthDate),
    maxBirth = c("maxBirthDate", "maxBirthYear", roleAliases$maxBirthDate),
    death = c("deathDate", roleAliases$deathDate),
    fate = c("status", "outcome"), fateTime = character(), markedAtBirth = character(), occasions = "surveys",
    occasion = c(logAliases()$occasion, "time"), event = logAliases()$event, detected = logAliases()$detected
  ))
}

sightingsTable <- function(data, columns, sheet = NULL, encoding = NULL, decimalMark = NULL) {
  columns <- checkColumnMap(columns, c(sightingAliases(), reportAliases()))
  tableFrom(data, c(allNames(sightingAliases(), columns), headingsOf(data, sheet, encoding)),
            allNames(sightingAliases(), columns, c("id", "ch")), sheet, encoding, decimalMark, columns)
}

# The names of a file's columns of occasions, which find its header where no other name is known.
headingsOf <- function(data, sheet, encoding) {
  if (!isText(data) || is.matrix(data)) return(NULL)
  lines <- readTextLines(data, encoding, sheet, most = 30)$lines
  Find(Negate(is.null), lapply(strsplit(trimws(gsub("\"", "", lines)), "[,;|[:space:]]+"), numberedHeadings))
}

convertSightings <- function(data, animals = NULL, markedAtBirth = NULL, occasions = NULL, unsurveyed = NULL,
                             columns = NULL, codes = NULL, decimalMark = NULL, faulty = "stop", quiet = NA,
                             reportedUntil = NULL, deaths = NULL, dateFormat = NULL) {
  checkCodes(codes, c("fate", "sex", "immigrant", "event", "detected", "occasion", "markedAtBirth", originRoles,
                      reportRoles))
  for (name in c("occasions", "unsurveyed")) {
    checkArgument(get(name), is.null(get(name)) || (is.numeric(get(name)) && all(is.finite(get(name)))),
                  "times, such as years", name)
  }
  columns <- c(checkColumnMap(columns, c(sightingAliases(), reportAliases())),
               markedAtBirth = if (isText(markedAtBirth)) markedAtBirth)
  source <- sightingsTable(data, if (length(columns) > 0) columns, decimalMark = decimalMark)
  laid <- layOutSightings(source, animals, occasions, withoutReportRoles(columns), withoutReportRoles(codes),
                          list(decimalMark = decimalMark, faulty = faulty, deaths = deaths, dateFormat = dateFormat))
  read <- laid$read
  reports <- locateReports(laid$table, columns, laid$used)
  cautionOnUnusedArguments(columns, codes, c(names(c(laid$used, laid$named, reports)), laid$recoded), laid$name)
  lives <- onEvenOccasions(laid, readLifeTimes(read, laid, dateFormat), unsurveyed)
  lives$immigrant <- readYesNo(read, "immigrant", nrow(laid$table))
  lives$origins <- readOrigins(read, nrow(laid$table))
  checkOrigins(lives$origins, lives$immigrant, read)
  lives <- withMarks(lives, read, if (!isText(markedAtBirth)) markedAtBirth)
  logImpossibleSightings(lives, read)
  cautionOnUnusedDeaths(read, lives$fate != "missing", "fate")
  cautionOnOldAges(lives$lastSeen - ifelse(is.finite(lives$maxBirth), lives$maxBirth, NA), read$ids)
  lives <- withinReports(lives, reportedUntil)
  cautionOnSpareColumns(laid$table, laid$used)
  span <- paste(sprintf("%.15g", range(lives$times)), collapse = " to ")
  ours <- c(list(id = read$ids, sex = laid$sex %||% readSex(read, nrow(laid$table))), lives[sightingColumns[3:9]],
            list(occasions = rep(span, nrow(laid$table))), laid$freq, lives$origins)
  records <- withOtherColumns(ours, laid$table, usedColumns(laid$table, laid$used, columns))
  if (length(reports) > 0) records <- withReports(records, readReports(laid$table, reports, codes, read$log))
  cautionOnSilentTracked(records)
  if (faulty == "stop") reportProblems(read$log$all(), "faulty = \"drop\" leaves those animals out.") else
    records <- dropFaulty(records, read$log$all(), "whose histories are faulty")
  noteReading(laid$name, source, laid$named, describeSightings(records, lives), quiet, laid$isClean)
  if (!isTRUE(quiet) && !is.null(lives$marking)) note(lives$marking)
  cautionOnSurveys(lives)
  if (!any(is.finite(laid[["death"]]))) cautionOnDeathYears(lives)
  structure(records, occasions = lives$times, problems = rbind(laid$problems, attr(records, "problems")))
}

describeSightings <- function(records, lives) {
  freq <- records[["freq"]] %||% rep(1, nrow(records))
  skipped <- lives$times[!lives$surveyed]
  paste0(counted(sum(freq), "animal"), " on ", length(lives$times), " occasions from ", records$occasions[1],
         if (length(skipped) > 0) paste0(" (no survey in ", listed(skipped), ")"), "; ",
         number(sum(freq[records$minBirth == records$maxBirth])), " of known birth; ",
         countsOf(records$fate, fateNames, freq))
}
