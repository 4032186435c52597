# From a user's table to the records, groups and covariates that are fitted.

# `options` has the arguments of fitDispersal() that concern the data.
dispersalStudy <- function(data, settings, options) {
  options$reader <- if (isText(data)) "read" else "as"
  source <- animalsOf(data, settings, options)
  table <- source$table
  if (identical(table$sex[1], "all")) settings$dispersingSex <- "all"
  study <- list(records = withReportColumns(recordsOf(table, !is.null(source$survey)), table, settings), groups = NULL,
                settings = settings, dropped = 0)
  study$survey <- source$survey
  study$timeAxis <- timeAxisOf(table, source$survey$times)
  study <- withSubclass(study)
  study$records <- withSimulatedOrigins(study$records, data)
  study <- fromStartAge(study)
  if (study$dropped > 0) {
    note("Left out ", counted(study$dropped, "record"), " last seen before `startAge` = ",
         format(settings$startAge), ".")
    table <- takeRows(table, attr(study, "kept"))
  }
  records <- withLeaversSexed(study$records, settings, source$survey$step)
  study$settings$timeScale <- settings$timeScale %||% max(studyTimeScale(records, settings), source$survey$step)
  settings <- study$settings
  checkFittable(records, settings, source$survey$step)
  adviseOnCauses(records, settings)
  # A formula sees each animal's sex and origin as the likelihood does, and the ages that sightings imply.
  derived <- c("sex", "immigrant", if (isSighted(study)) setdiff(names(records), names(table)))
  table[derived] <- records[derived]

  grouping <- groupRecords(table[source$by])
  records$group <- grouping$index
  if (!is.null(records[["animal"]])) {
    own <- seq_len(nrow(records))
    records$later <- perAnimal(own, records$animal, TRUE, -records$firstAge)[records$animal] != own
  }
  study[c("records", "groups", "extra")] <- list(records, grouping$groups, clusterColumns(table, names(records)))
  attr(study, "kept") <- NULL
  formulas <- checkParts(options$covariates, settings, "covariates")
  checkCombinations(settings, c(episodes = !is.null(options$episodes),
                                "covariates of other parts than the hazard" = any(names(formulas) != "hazard")))
  formulas <- c(formulas, causeFormulas(checkNamedCauses(options[["causes"]])))
  checkCauseIsNoCovariate(formulas, source$by, settings)
  study <- withCovariates(study, table, formulas, c("sex", source$by), "covariates",
                          episodeSpells(options$episodes, table, source$table, formulas, study))
  withObservation(study, table, options)
}

# Adds what the likelihood needs to know of how the animals were watched.
withObservation <- function(study, table, options) UseMethod("withObservation")

#' @export
withObservation.default <- function(study, table, options) withOwnPast(study)

# The columns that could name the animals that die together, for checkFit(), and each record's `.row` in the data.
clusterColumns <- function(table, used) {
  spare <- table[setdiff(names(table), c(used, sightingColumns, ".animal", "freq"))]
  isLabel <- function(column) is.atomic(column) && is.null(dim(column)) && anyDuplicated(column) > 0
  list2DF(c(Filter(isLabel, spare[names(spare) != ".row"]), spare[".row"]))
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
    checkCombinations(settings, c("sighting histories" = TRUE))
    return(sightedAnimals(data, options$by, replace(options, "reader", paste0(options$reader, "Sightings()"))))
  }
  checkCombinations(settings, c("life histories" = TRUE, recapturePeriods = !is.null(options$recapturePeriods),
                                recapture = length(all.vars(checkFormula(options$recapture, "recapture"))) > 0))
  inspection <- viaReader(paste0(options$reader, "LifeHistories()"), {
    inspection <- inspectLifeHistories(data, options$by, settings$startAge, settings$timeScale,
                                       c(options[c("columns", "codes")], quiet = NA))
    reportReading(inspection$problems)
    inspection
  })
  inspection$say(inspection$records)
  inspection$records$.row <- seq_len(nrow(inspection$records))
  list(table = withAnimals(inspection$records, inspection$spells), by = inspection$by)
}

# `step` is that of sightings.
checkFittable <- function(table, settings, step = NULL) {
  if (settings$timeScale == 0) {
    refuse("No animal was followed beyond `startAge`, so there is no lifetime to fit. Check `lastAge`.")
  }
  checkFarAges(table, settings)
  checkAgeBounds(table, settings)
  if (settings$model == "classes") {
    checkClassesWatched(settings$classBreaks, oldestAges(table, "lastAge") + lossIntervals(table, settings))
  }
  checkCombinations(settings, recordFeatures(table, settings))
  if (hasDeathAtBirth(settings)) checkBirthsWatched(table, settings$startAge)
  checkDeathsFitCauses(table, settings, step)
  if (all(is.na(table$sex))) {
    refuse("No animal's `sex` is known, so the sexes cannot be told apart. To fit one curve for all, leave out that ",
           "column.")
  }
  atStart <- table$lastAge == settings$startAge & table$fate != "alive"
  if (settings$likelihood == "published" && any(atStart) && hazardOf(settings)$isSingular == 1) {
    refuse("The ", familyOf(settings$model)$name, " hazard is 0 or infinite at `startAge`, where ",
           counted(sum(atStart), "animal"), " departed (", listed(quoted(table$id[atStart])),
           "). Use likelihood = \"exact\", or a slightly different `startAge`.")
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
