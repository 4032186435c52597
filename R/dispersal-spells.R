# An animal's spells. A stay is a run of them in which each but the last ends with the animal alive. Where the age or
# the origin is uncertain, each spell is conditioned on the stay's earlier ones, so that one shift holds for all.

# The `rows` in order of animal and age, and for each of those the number of its `stay` and whether it `goesOn` one.
staysOf <- function(records) {
  rows <- order(records$animal, records$firstAge, records$lastAge, method = "radix")
  before <- c(NA, rows[-length(rows)])
  arrives <- records$immigrant[rows] & !records$immigrant[before]
  goesOn <- (records$animal[rows] == records$animal[before] & records$fate[before] == "alive" &
               (!arrives | flagOf(records, "originUnknown")[before])) %in% TRUE
  list(rows = rows, goesOn = goesOn, stay = cumsum(!goesOn))
}

# For each record, the `first` and `last` of its stay, and the `previous` one or NA.
stayEnds <- function(records) {
  own <- seq_len(nrow(records))
  if (is.null(records[["animal"]])) return(list(first = own, last = own, previous = rep(NA_integer_, length(own))))
  stays <- staysOf(records)
  rows <- stays$rows
  lapply(list(first = rows[!stays$goesOn][stays$stay], last = rows[c(!stays$goesOn[-1], TRUE)][stays$stay],
              previous = ifelse(stays$goesOn, c(NA, rows[-length(rows)]), NA)), `[`, order(rows))
}

# Gives a stay the origin of its first spell, and an animal the bounds that all its spells allow.
withSpells <- function(records) {
  first <- stayEnds(records)$first
  later <- first != seq_along(first)
  for (name in intersect(c("immigrant", originRoles), names(records))) records[[name]] <- records[[name]][first]
  for (side in intersect(c("ageBelow", "ageAbove"), names(records))) {
    records[[side]] <- perAnimal(records[[side]], records$animal, TRUE, -records[[side]])[records$animal]
  }
  records$resumes <- later & records$immigrant
  if (!is.null(c(records[["ageAbove"]], records[["originUnknown"]]))) {
    records$metAge <- ifelse(later, records$firstAge[first], NA)
  }
  records
}

# Whether each record's likelihood depends on the earlier spells of its stay.
remembersStay <- function(records, settings) isShifted(records, settings) | mayBeEither(records, settings)

# Gives such a record the covariates of its stay's earlier spells, as changes before its entry.
withOwnPast <- function(study) {
  records <- study$records
  if (is.null(records[["animal"]]) || max(records$pattern) == 1 && is.null(study[["changes"]])) return(study)
  stays <- staysOf(records)
  kept <- stays$stay %in% stays$stay[stays$goesOn & remembersStay(records, study$settings)[stays$rows]]
  if (!any(kept)) return(study)
  rows <- stays$rows[kept]
  study <- withUnsharedChanges(study)
  records <- study$records
  changes <- study[["changes"]] %||% list(variables = character())
  if (is.null(records[["changeCount"]])) records[c("changeCount", "firstChange")] <- list(0L, 1L)
  # Each spell's first covariates hold from the end of the one before.
  spell <- rep(seq_along(rows), records$changeCount[rows] + 1)
  opens <- !duplicated(spell)
  change <- sequence(records$changeCount[rows] + 1, records$firstChange[rows] - 1)[!opens]
  at <- ifelse(stays$goesOn[kept], c(NA, records$lastAge[rows[-length(rows)]]), -Inf)[spell]
  at[!opens] <- pmax(changes[["at"]][change], at[!opens])
  pattern <- replace(records$pattern[rows][spell], !opens, changes[["pattern"]][change])
  isChange <- is.finite(at) & c(TRUE, diff(pattern) != 0)
  passed <- cumsum(isChange)
  opening <- which(is.infinite(at))[cumsum(!stays$goesOn[kept])]
  records[rows, c("pattern", "firstChange", "changeCount")] <- list(
    pattern[opening], length(changes[["at"]]) + passed[opening] + 1L,
      passed[!duplicated(spell, fromLast = TRUE)] - passed[opening]
  )
  changes[c("at", "pattern")] <- list(c(changes[["at"]], at[isChange]), c(changes[["pattern"]], pattern[isChange]))
  if (length(changes$at) == 0) study else replace(study, c("records", "changes"), list(records, changes))
}

# The same total from fewer records: such spells that follow each other without a gap cancel down to one. The attribute
# `kept` has the record that each ends with.
joinedSpells <- function(records, settings) {
  whole <- structure(records, kept = seq_len(nrow(records)))
  if (is.null(records[["animal"]])) return(whole)
  stays <- staysOf(records)
  rows <- stays$rows
  joins <- stays$goesOn & remembersStay(records, settings)[rows] &
    abs(records$firstAge[rows] - c(0, records$lastAge[rows[-length(rows)]])) <= 1e-9 * settings$timeScale
  if (!any(joins)) return(whole)
  last <- rows[c(!joins[-1], TRUE)]
  joined <- takeRows(records, last)
  entry <- intersect(c("firstAge", "fromBirth", "resumes", "metAge", "later"), names(records))
  joined[entry] <- takeRows(records[entry], rows[!joins])
  structure(joined, kept = last)
}
