# A study's `changes` say `at` which age, or occasion, a record takes another `pattern`. Each record points to a run of
# them. Records may share a run, and then each has a `changeShift` that turns the run's times into its own.

changeShifts <- function(records) records[["changeShift"]] %||% numeric(nrow(records))

# Every change of some records, in order: whose `record` it is, where it is `at`, and the new `pattern`.
changesOf <- function(records, changes) {
  record <- rep(seq_len(nrow(records)), records$changeCount)
  change <- sequence(records$changeCount, records$firstChange)
  list(record = record, at = changes$at[change] + changeShifts(records)[record], pattern = changes$pattern[change])
}

changeNotes <- function(spells) {
  list(variables = spells$variables, unknownPast = spells$unknownPast, stopsAtLoss = spells$stopsAtLoss)
}

# Gives each record its first spell's pattern, and a run of its own for the later ones.
withChanges <- function(study, spells, pattern) {
  isFirst <- !duplicated(spells$record)
  counts <- tabulate(spells$record[!isFirst], nrow(study$records))
  study$records[c("pattern", "changeCount", "firstChange")] <- list(pattern[isFirst], counts,
                                                                    cumsum(counts) - counts + 1L)
  replace(study, "changes", list(c(list(at = spells$at[!isFirst], pattern = pattern[!isFirst]), changeNotes(spells))))
}

withUnsharedChanges <- function(study) {
  records <- study$records
  if (is.null(records[["changeShift"]])) return(study)
  study$changes[c("at", "pattern")] <- changesOf(records, study$changes)[c("at", "pattern")]
  study$records$firstChange <- cumsum(records$changeCount) - records$changeCount + 1L
  study$records$changeShift <- NULL
  study
}

# The records without the changes that come before a later start age.
changesFromStart <- function(records, changes, startAge) {
  own <- changesOf(records, changes)
  passed <- tabulate(own$record[own$at <= startAge & !hasUncertainAge(records)[own$record]], nrow(records))
  records$pattern[passed > 0] <- changes$pattern[(records$firstChange + passed - 1)[passed > 0]]
  replace(records, c("changeCount", "firstChange"), list(records$changeCount - passed, records$firstChange + passed))
}

# A record for each spell, as the checks count them. `moved` is how far each record's ages lie from the stated ones.
# Changes before the entry only set the first covariates.
splitAtChanges <- function(records, changes, moved) {
  records$origin <- records$firstAge
  if (is.null(changes)) return(records)
  own <- changesOf(records, changes)
  record <- rep(seq_len(nrow(records)), records$changeCount + 1)
  later <- duplicated(record)
  at <- replace(rep(-Inf, length(record)), later, own$at + moved[own$record])
  pattern <- replace(records$pattern[record], later, own$pattern)
  kept <- which(!(c(later[-1], FALSE) & c(at[-1], 0) <= records$firstAge[record]))
  later <- duplicated(record[kept])
  spells <- replace(takeRows(records, record[kept]), "pattern", list(pattern[kept]))
  at <- pmin(at[kept][later], spells$lastAge[later])
  spells[later, c("firstAge", "arrived")] <- list(at, FALSE)
  spells[duplicated(record[kept], fromLast = TRUE), c("lastAge", "fate", "departed")] <- list(at, "alive", FALSE)
  spells
}
