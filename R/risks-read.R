#' Read known fates
#'
#' Reads tracked animals for [fitCompetingRisks()], which does this by itself unless you need the options here.
#'
#' Times are `firstAge` and `lastAge`, the survival package's `start` and `stop`, or dates. With a birth date they
#' become ages; without one, time counts from each animal's start. The `cause` is empty for an animal that was alive
#' when last seen. A column `fate` or `status` will do, where "alive" and "censored" mean that too; and an `event` of 0
#' overrides a cause. A cause that looks like censoring, such as "collar off", must be explained in `codes`.
#'
#' @param data A data frame, a file's path or a `Surv` object.
#' @param columns Other names for the columns. It can name `id`, `firstAge`, `lastAge`, `birthDate`, `entryDate`,
#'   `departDate`, `cause`, `event`, `freq` and `departWithin`.
#' @param codes New names for causes, with `NA` for censoring: `list(cause = c(Cens = NA, Snare = "harvest"))`.
#' @inheritParams readLifeHistories
#' @return A data frame with `id`, `firstAge`, `lastAge`, `cause` and the other columns.
#' @examples
#' collars <- data.frame(start = c("2010-03-01", "2011-02-15"), end = c("2012-06-01", "2011-11-20"),
#'                       fate = c("Wolf", "collar off"))
#' readKnownFates(collars, codes = list(cause = c("collar off" = NA)))
#' @export
readKnownFates <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years", decimalMark = NULL,
                           sheet = NULL, encoding = NULL, quiet = FALSE) {
  knownFates(data, NULL, columns, codes, dateFormat, unit, decimalMark, sheet, encoding, checkFlag(quiet))
}

# `causes` are those that the user has named, if any.
knownFates <- function(data, causes, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years",
                       decimalMark = NULL,
                       sheet = NULL, encoding = NULL, quiet = NA) {
  shared <- c(rolesFor("id", "cause", "freq", "departWithin"), list(event = c("status", "dead", "died")))
  aliases <- c(shared, rolesFor("firstAge", "lastAge", "birthDate", "entryDate", "departDate"))
  columns <- checkColumnMap(columns, aliases)
  checkCodes(codes, c("cause", "event"))
  table <- tableFrom(data, c(allNames(aliases, columns), unlist(survivalRoles(NULL))),
                     allNames(aliases, columns, c("id", "cause")),
                     sheet, encoding, decimalMark)
  where <- locateTrackingColumns(table, shared, columns)
  read <- columnReader(table, where, decimalMark, codes)
  cause <- readCauses(read, codes$cause, causes)
  ages <- if (read$has("lastAge")) c(agesOfTracked(table, read), list(within = readDepartWithin(read))) else
    timesOfTracked(read, cause, dateFormat, checkChoice(unit, names(daysInUnit)))
  cautionOnCounts(table, where)
  records <- withOtherColumns(c(list(id = read$ids, firstAge = ages$first, lastAge = ages$last, cause = cause),
                                readFreq(read), lossColumn(ages$within)),
                              table, usedColumns(table, where, columns))
  records <- mendRoundedAges(records, timeScaleOf(records$lastAge, 0), read)
  checkAgeOrder(records, read)
  reportProblems(read$log$all())
  cautionOnLookalikes(cause, read$name("cause"))
  layout <- if (read$has("lastAge")) "ages" else if (read$has("birthDate")) "dates" else
    paste("dates, as", unit, "from each start")
  noteReading(layout, table, where,
              countsOf(replace(cause, is.na(cause), "censored"), c(sort(unique(cause)), "censored"),
                       records[["freq"]]), quiet)
  records
}

locateTrackingColumns <- function(table, shared, columns) {
  locate <- function(own) locateColumns(table, c(shared, own), columns[names(columns) %in% names(c(shared, own))])
  dated <- locate(datedRoles(table, c("birthDate", "entryDate", "departDate")))
  where <- locate(rolesFor("firstAge", "lastAge"))
  if (any(dateRoles %in% names(columns)) || (!"lastAge" %in% names(where) && "departDate" %in% names(dated))) {
    where <- dated
    requireColumns(table, where, c(if (!"birthDate" %in% names(where)) "entryDate", "departDate"))
  } else {
    if (!"lastAge" %in% names(where)) where <- locate(Map(c, rolesFor("firstAge", "lastAge"), survivalRoles(table)))
    requireColumns(table, where, "lastAge", " Dates are `entryDate` and `departDate`.")
  }
  if (!"event" %in% names(where)) requireColumns(table, where, "cause")
  # Beside a cause, a `status` that is not life or death is a covariate.
  if (all(c("event", "cause") %in% names(where)) && !"event" %in% names(columns)) {
    spelt <- plainCode(unique(table[[where[["event"]]]]))
    if (!all(spelt %in% c(NA, unlist(trackingEvents), names(trackingEvents)))) where <- where[names(where) != "event"]
  }
  where
}

trackingEvents <- list(dead = c("1", "true", "yes", "died", "mort", "mortality"),
                       alive = c("0", "false", "no", "censored", "cens", "censor"))

agesOfTracked <- function(table, read) {
  ages <- readAges(read, FALSE)
  if (length(cautionOnNearMisses(table, read$where, list(firstAge = "first|entr"))) == 0) {
    cautionOnUnusedEntry(table, read$where, "firstAge", numeric(nrow(table)), ages$last,
                         function(values) if (is.numeric(values)) values)
  }
  ages
}

timesOfTracked <- function(read, cause, dateFormat, unit) {
  roles <- Filter(read$has, c("birthDate", "entryDate", "departDate"))
  dates <- readDates(read, roles, dateFormat)
  for (role in roles) {
    read$log$add(whichEmpty(dates[[role]]), read$name(role), "is empty",
                 "Give the date, also for an animal that is still alive.")
  }
  entry <- as.vector(dates$entryDate %||% dates$birthDate)
  # An animal that was collared twice goes on counting from its first start.
  animal <- animalNumbers(read$ids)
  origin <- as.vector(dates$birthDate %||% perAnimal(entry, animal, TRUE, -entry)[animal])
  lives <- list(birth = origin, earliest = origin, latest = origin, entry = entry, exit = as.vector(dates$departDate),
                exitWidth = widthOf(dates$departDate), fate = ifelse(is.na(cause), "alive", "dead"), animal = animal,
                within = readDepartWithin(read))
  ages <- agesOfLives(lives, studyWindow(list(unit = unit)))
  c(ages, list(within = ages$extra$departWithin))
}

likeCensoring <- paste0(
  "^(cens|alive|still alive|live|living|surviv|none$|0$|[?]$|fade|missing$|lost$|emigra|dispers)|",
  "end of (the )?(study|monitoring)|study end|drop.?off|slipped|lost (to|contact|signal)|",
  "(collar|transmitter|radio|battery|signal|tag).?(off|fail|drop|remov|los|shed|dead|expir|malf)|",
  "(dropped|shed|failed|lost|removed) (collar|transmitter)"
)

readCauses <- function(read, renamed, causes) {
  role <- if (read$has("cause")) "cause" else "event"
  written <- trimws(validText(read$column(role)))
  distinct <- unique(written)
  plain <- plainCode(distinct)
  meaning <- replace(distinct, plain %in% setdiff(blankSpellings, "?"), NA)
  if (plainName(read$name(role)) %in% c("fate", "outcome", "status", "event", "dead", "died")) {
    if (all(plain %in% c(NA, "0", "1", "true", "false"))) meaning[plain %in% c("1", "true")] <- "death"
    meaning[plain %in% c("alive", "still alive", "censored", "0", "false")] <- NA
  }
  renamed <- unlist(renamed)
  explained <- match(plain, plainCode(names(renamed)))
  meaning[!is.na(explained)] <- as.character(renamed)[explained[!is.na(explained)]]
  cause <- meaning[match(written, distinct)]
  if (read$has("cause") && read$has("event")) {
    event <- read$codes("event", trackingEvents)
    cause[event %in% "alive"] <- NA
    cause[event %in% "dead" & is.na(cause)] <- "unknown"
  }
  doubtful <- distinct[is.na(explained) & !meaning %in% causes & grepl(likeCensoring, plain)]
  queried <- which(!is.na(cause) & written %in% doubtful)
  proposed <- c(vapply(renamed, function(x) paste(x), ""), vapply(unique(written[queried]), function(x) "NA", ""))
  read$log$add(queried, read$name(role), "looks like censoring, and not like a cause of death",
               paste0("If the animal was alive when last seen, write NA, or say ", codesArgument("cause", proposed),
                      ". If it died, give that code itself there in place of NA."), written[queried])
  strange <- setdiff(which(!is.null(causes) & !is.na(cause) & !cause %in% causes), queried)
  read$log$add(strange, read$name(role), "is not a cause in `hazards`",
               "Name it there, or write NA if the animal was alive when last seen.", cause[strange])
  cause
}

# The records from the start age on, a row for each animal that a `freq` stands for.
trackedRecords <- function(records, startAge) {
  spells <- spellsOf(records)
  # Rows of one id that overlap are on some other clock, such as the day of the year.
  if (!is.null(spells) && !any(overlaps(records, spells))) records$.animal <- spells$animal
  records <- repeatedByFreq(records)
  young <- records$lastAge < startAge
  if (any(young)) note("Left out ", counted(sum(young), "record"), " last seen before `startAge`.")
  takeRows(records, which(!young))
}
