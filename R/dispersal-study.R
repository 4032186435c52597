# From a user's table to the records, groups and covariates that are fitted.

# `options` has the arguments of fitDispersal() that concern the data.
dispersalStudy <- function(data, settings, options) {
  options$reader <- if (isText(data)) "read" else "as"
  source <- animalsOf(data, settings, options)
  table <- source$table
  if (identical(table$sex[1], "all")) settings$dispersingSex <- "all"
  table <- fromStartAge(table, source$survey, settings$startAge)
  dropped <- nrow(source$table) - nrow(table)
  if (dropped > 0) {
    note("Left out ", counted(dropped, "record"), " last seen before `startAge` = ", format(settings$startAge), ".")
  }
  settings$timeScale <- settings$timeScale %||% max(timeScaleOf(animalsLastAges(table, settings), settings$startAge),
                                                    source$survey$step)
  checkFittable(table, settings)

  grouping <- groupRecords(table[source$by])
  kept <- c(lifeHistoryColumns, if (is.null(source$survey)) intersect(boundRoles, names(table)) else sightingFields)
  records <- list2DF(c(table[kept], list(group = grouping$index)))
  if (!is.null(table$.animal)) {
    earliest <- perAnimal(seq_len(nrow(table)), table$.animal, TRUE, -table$firstAge)
    records[c("animal", "resumes", "later")] <- list(table$.animal, table$.resumes,
                                                     earliest[table$.animal] != seq_len(nrow(table)))
  }
  study <- list(records = records, groups = grouping$groups, settings = settings, dropped = dropped)
  study$survey <- source$survey
  formulas <- checkParts(options$covariates, settings, "covariates")
  if (settings$likelihood == "published" && (any(names(formulas) != "hazard") || !is.null(options$episodes))) {
    refuse("The published likelihood has no `episodes`, and no `covariates` but the hazard's. Use likelihood = ",
           "\"exact\".")
  }
  study <- withCovariates(study, table, formulas, c("sex", source$by), "covariates",
                          episodeSpells(options$episodes, table, source$table, formulas, study))
  if (is.null(source$survey)) study else withRecapture(study, table, options$recapture, options$recapturePeriods)
}

# The `table` of animals and the columns that it is grouped `by`. Sighting histories add their `survey`.
animalsOf <- function(data, settings, options) {
  columns <- checkColumnMap(options$columns,
                            c(historyAliases(), sightingAliases()[setdiff(animalRoles(), historyRoles)]))
  if (isText(data)) {
    known <- c(historyNames(NULL), columns, "ch", "minBirth", headingsOf(data, NULL, NULL))
    data <- viaReader("readLifeHistories() or readSightings()",
                      tableFrom(data, known, allNames(sightingAliases(), columns, c("id", "ch"))))
  }
  if ((is.data.frame(data) || (is.matrix(data) && !inherits(data, "Surv"))) &&
        holdsSightings(as.data.frame(data), columns)) {
    checkSightingSettings(settings)
    return(sightedAnimals(data, options$by, replace(options, "reader", paste0(options$reader, "Sightings()"))))
  }
  if (length(all.vars(checkFormula(options$recapture, "recapture"))) > 0 || !is.null(options$recapturePeriods)) {
    refuse("`recapture` and `recapturePeriods` are for sighting histories, and these are life histories, in ",
           "which nobody ",
           "is missed. Leave them out, or see ?readSightings.")
  }
  inspection <- viaReader(paste0(options$reader, "LifeHistories()"), {
    inspection <- inspectLifeHistories(data, options$by, settings$startAge, settings$timeScale,
                                       c(options[c("columns", "codes")], quiet = NA))
    reportReading(inspection$problems)
    inspection
  })
  inspection$say(inspection$records)
  list(table = withAnimals(inspection$records, inspection$spells), by = inspection$by)
}

fromStartAge <- function(table, survey, startAge) {
  if (!is.null(survey)) table <- enterSightings(table, survey$step, startAge)
  kept <- which(if (is.null(survey)) reachesStart(table, startAge) else !is.na(table$entry))
  if (length(kept) == 0) {
    refuse("No animal was seen at or after `startAge` = ", startAge, "; the oldest `lastAge` is ",
           format(max(table$lastAge)), ". Lower `startAge`, or check the unit of age.")
  }
  if (length(kept) < nrow(table)) takeRows(table, kept) else table
}

animalsLastAges <- function(table, settings) {
  last <- table$lastAge
  if (!is.null(table[["ageAbove"]])) last <- last + hasUnknownAge(table) * pmax(settings$startAge - table$firstAge, 0)
  if (is.null(table$.animal)) last else perAnimal(last, table$.animal, TRUE, last)
}

timeScaleOf <- function(lastAge, startAge) {
  lived <- lastAge[which(is.finite(lastAge) & lastAge >= startAge)] - startAge
  if (length(lived) == 0) return(0)
  scale <- stats::quantile(lived, 0.95, names = FALSE)
  if (scale > 0) scale else max(lived)
}

checkFittable <- function(table, settings) {
  if (settings$timeScale == 0) {
    refuse("No animal was followed beyond `startAge`, so there is no lifetime to fit. Check `lastAge`.")
  }
  checkAgeBounds(table, settings)
  if (all(is.na(table$sex))) {
    refuse("No animal's `sex` is known, so the sexes cannot be told apart. To fit one curve for all, leave out that ",
           "column.")
  }
  atStart <- table$lastAge == settings$startAge & table$fate != "alive"
  if (settings$likelihood == "published" && settings$model == "WE" && any(atStart)) {
    refuse("The Weibull hazard is 0 or infinite at `startAge`, where ", counted(sum(atStart), "animal"), " departed (",
           listed(quoted(table$id[atStart])), "). Use likelihood = \"exact\", or a slightly different `startAge`.")
  }
}

groupRecords <- function(columns) {
  distinct <- distinctRows(columns, nrow(columns))
  if (length(distinct$first) > limits$groups) {
    refuse("`by` makes ", number(length(distinct$first)), " groups, and the limit is ", number(limits$groups),
           ". Group by fewer columns, or use `covariates` for a continuous one.")
  }
  groups <- droplevels(as.data.frame(columns)[distinct$first, , drop = FALSE])
  rownames(groups) <- NULL
  Map(cautionOnLookalikes, groups, names(groups))
  list(groups = groups, index = distinct$index)
}

# Equal rows get equal labels, and different rows different ones, even where a value holds the separator.
groupLabels <- function(groups) {
  if (ncol(groups) == 0) return(rep("", nrow(groups)))
  joined <- function(separator) do.call(paste, c(unname(lapply(groups, as.character)), sep = separator))
  keys <- joined("\r")
  make.unique(joined(":")[!duplicated(keys)])[match(keys, unique(keys))]
}
