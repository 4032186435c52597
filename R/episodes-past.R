# Covariates before an animal's entry. They matter only where they weigh its unknown age, sex or origin.

# For each record: the `earliest` point from which episodes are used, whether its life `isCut` there, and whether it
# `averages` a covariate of the calendar before the rows that are used. An arrival has its first values until then.
pastNeeded <- function(study, from) {
  records <- study$records
  settings <- study$settings
  reach <- 3 * settings$timeScale
  arrived <- wasSeenArriving(records, settings)
  amongUnsexed <- !records$immigrant &
    any(is.na(records$sex) & !records$immigrant & records$firstAge > settings$startAge)
  weighs <- !arrived & (remembersStay(records, settings) | (amongUnsexed & records$firstAge > settings$startAge))
  born <- settings$startAge - usesAgeBounds(settings) * boundsOf(records, "ageAbove")
  earliest <- ifelse(weighs, pmax(born, from - reach), ifelse(isShifted(records, settings), metAges(records), from))
  # A later spell takes the rest from the earlier ones.
  previous <- ifelse(remembersStay(records, settings), stayEnds(records)$previous, NA)
  list(earliest = pmin(firstKnown(records$lastAge[previous], earliest), from), averages = weighs & is.na(previous),
       isCut = born < from - reach)
}

# A table's values with one more row, at its mean. A value that has none is marked as averaged, and ignored.
withMeanRow <- function(values) {
  rows <- takeRows(values, c(seq_len(nrow(values)), 1L))
  for (name in names(Filter(is.numeric, values))) rows[[name]][nrow(rows)] <- mean(values[[name]])
  rows
}

# Whether each record's likelihood weighs its age over a wide range.
restsOnOwnPast <- function(study) UseMethod("restsOnOwnPast")

#' @export
restsOnOwnPast.default <- function(study) {
  records <- study$records
  hasUnknownAge(records) & !wasSeenArriving(records, study$settings) & !flagOf(records, "later")
}

# The variables of animals' own tables whose first values say little of the past. Even their earliest rows differ
# between the animals whose age they weigh.
variablesOfUnknownPast <- function(spells, own, study) {
  first <- which(!duplicated(spells$record) & restsOnOwnPast(study)[spells$record])
  Filter(function(name) length(unique(spells$table[[name]][first])) > 1, own)
}

# Adds to a design the rows of the spells before follow-up, and gives every spell its `pattern`.
withPastRows <- function(design, spells) {
  if (!any(spells$isPast)) return(design)
  pattern <- replace(integer(length(spells$isPast)), !spells$isPast, design$pattern)
  if (length(design$names) == 0) return(replace(design, "pattern", list(pmax(pattern, 1L))))
  past <- patternsOf(design, spells, which(spells$isPast))
  design$pattern <- replace(pattern, spells$isPast, length(design$columns[[1]]) + past$index)
  replace(design, "columns", list(Map(c, design$columns, flatColumns(list(unname(past$rowsAt(NULL)))))))
}

# The `index` of the `chosen` spells among their distinct rows, and `rowsAt(age)`, which centres those rows. A class
# that is averaged, or that no watched spell has, takes the average effect.
patternsOf <- function(design, spells, chosen) {
  chosen[(spells[["isSpared"]] %||% FALSE)[chosen] %in% TRUE] <- match(FALSE, spells$isPast)
  table <- takeRows(spells$table[design$recipe$variables], chosen)
  classes <- setdiff(intersect(spells$variables, names(table)), design$typical$numeric)
  watched <- takeRows(spells$table[classes], which(!spells$isPast))
  isUnknown <- Reduce(`|`, Map(function(name, seen) !table[[name]] %in% seen | spells$averaged[[name]][chosen],
                               classes, watched), logical(nrow(table)))
  distinct <- distinctRows(c(flatColumns(table), list(isUnknown)))
  table <- takeRows(table, distinct$first)
  isUnknown <- isUnknown[distinct$first]
  kinds <- if (any(isUnknown)) distinctRows(watched) else list(first = 1L, index = 1L)
  list(index = distinct$index, rowsAt = function(age) {
    Reduce(`+`, Map(function(row, share) {
      for (name in classes) table[[name]][isUnknown] <- watched[[name]][row]
      share * centredRows(design, atAge(table, age), "episodes")
    }, kinds$first, tabulate(kinds$index) / length(kinds$index)))
  })
}

# A random term's level for every spell. Before follow-up it may be 0, for no effect.
levelsOfSpells <- function(term, spells) {
  past <- matchRows(takeRows(spells$table[term$variables], which(spells$isPast)), term$levels)
  isAveraged <- Reduce(`|`, spells$averaged[intersect(term$variables, spells$variables)],
                       logical(length(spells$isPast)))
  past[is.na(past) | isAveraged[spells$isPast]] <- 0L
  replace(replace(integer(length(spells$isPast)), !spells$isPast, term$index), spells$isPast, past)
}
