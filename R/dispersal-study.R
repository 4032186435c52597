# From a user's table to the records, groups and covariates that are fitted.

dispersalStudy <- function(data, by, covariates, settings, options) {
  inspection <- viaReader(if (isText(data)) "readLifeHistories()" else "asLifeHistories()", {
    inspection <- inspectLifeHistories(data, by, settings$startAge, settings$timeScale, c(options, quiet = NA))
    reportReading(inspection$problems)
    inspection
  })
  inspection$say(inspection$records)
  table <- withAnimals(inspection$records, inspection$spells)
  if (identical(table$sex[1], "all")) settings$dispersingSex <- "all"
  kept <- which(table$lastAge >= settings$startAge)
  if (length(kept) == 0) {
    refuse("No animal was seen at or after `startAge` = ", settings$startAge, "; the oldest `lastAge` is ",
           format(max(table$lastAge)), ". Lower `startAge`, or check the unit of age.")
  }
  dropped <- nrow(table) - length(kept)
  if (dropped > 0) {
    note("Left out ", counted(dropped, "record"), " last seen before `startAge` = ", format(settings$startAge), ".")
    table <- takeRows(table, kept)
  }
  settings$timeScale <- settings$timeScale %||% timeScaleOf(animalsLastAges(table), settings$startAge)
  checkFittable(table, settings)

  grouping <- groupRecords(table[inspection$by])
  design <- covariateDesign(covariates, table, c("sex", inspection$by), settings$priors)
  if (length(design$names) > 0 && mostPerGroup * nrow(grouping$groups) + length(design$names) > limits$parameters) {
    refuse("Covariates tie all groups into one model, which could have over ", number(limits$parameters),
           " parameters here. Use fewer groups or covariates.")
  }
  records <- list2DF(c(table[lifeHistoryColumns], list(group = grouping$index, pattern = design$pattern)))
  if (!is.null(table$.animal)) {
    earliest <- perAnimal(seq_len(nrow(table)), table$.animal, TRUE, -table$firstAge)
    records[c("animal", "resumes", "later")] <- list(table$.animal, table$.resumes,
                                                     earliest[table$.animal] != seq_len(nrow(table)))
  }
  design$pattern <- NULL
  list(records = records, groups = grouping$groups, covariates = design, settings = settings, dropped = dropped)
}

animalsLastAges <- function(table) {
  if (is.null(table$.animal)) table$lastAge else perAnimal(table$lastAge, table$.animal, TRUE, table$lastAge)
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
