# Mothers may be unknown more often in some places or at some times, which a formula would take for lower fertility.

# The share of the young whose mother is `known` in each piece of exposure, the variables `within` whose classes it was
# found, and `doubts`. `overall` is each group's share.
knownShares <- function(overall, young, study, table, lives, dispersion) {
  pieces <- study$pieces
  known <- overall[pieces$group]
  if (!anyNA(young$mother)) return(list(known = known))
  names <- intersect(intersect(study$plan$variables, names(study$table)), setdiff(names(table), study$plan$strata))
  classes <- lapply(stats::setNames(nm = names), classesOfColumn, young, study, table, lives)
  if (study$goesByDate) classes <- c(classes, classesOfDates(young, pieces, lives, daysInAge(table)))
  classes <- Filter(function(class) {
    count <- length(unique(stats::na.omit(class$young)))
    count > 1 && sum(!is.na(class$young)) >= 3 * count
  }, classes)
  isShared <- vapply(classes, `[[`, TRUE, "isShared")
  expected <- overall[young$group]
  for (class in rep(classes[isShared], 3)) {
    ratios <- knownRatios(young, class$young, expected)
    expected <- expected * firstKnown(ratios[class$young], 1)
    known <- known * firstKnown(ratios[class$pieces], 1)
  }
  uneven <- Filter(function(class) isUnevenlyKnown(young, class$young, expected, dispersion), classes[!isShared])
  list(known = unname(known), within = names(classes)[isShared], doubts = sprintf(paste(
    "Unknown mothers are commoner at some values of the young's own `%s`, which often differs from the mother's. Its",
    "effect on fertility may be false. If it is a class, record the one in which each young was born, and use `by =`."
  ), names(uneven)))
}

# A young's own value stands for its mother's if the two mostly agree where she is known.
classesOfColumn <- function(name, young, study, table, lives) {
  values <- table[[name]]
  isMeasured <- is.numeric(values) && length(unique(values)) > 20
  breaks <- if (isMeasured) stats::quantile(values, 1:4 / 5, na.rm = TRUE)
  classOf <- function(each) as.character(if (isMeasured) findInterval(each, breaks) else each)
  own <- classOf(values[young$record])
  agreement <- mean(own == classOf(values[match(young$mother, lives$animal)]), na.rm = TRUE)
  list(young = own, pieces = classOf(study$table[[name]]), isShared = isTRUE(agreement >= 0.8))
}

classesOfDates <- function(young, pieces, lives, unit) {
  times <- list(young = young$born,
                pieces = lives$born[match(pieces$animal, lives$animal)] + (pieces$from + pieces$to) / 2)
  dates <- lapply(times, function(time) as.POSIXlt(.Date(time * unit + 1e-6)))
  lapply(c(year = "year", month = "mon"), function(part) {
    c(lapply(dates, function(date) as.character(unclass(date)[[part]])), isShared = TRUE)
  })
}

# For each class, its young with a known mother over those `expected`. Young with no class are spread over all.
knownRatios <- function(young, class, expected) {
  sums <- rowsum((young$weight * cbind(!is.na(young$mother), expected))[!is.na(class), ], class[!is.na(class)])
  # The quarter keeps some exposure in a class with no known mother.
  (sums[, 1] * sum(sums[, 2]) / max(sum(sums[, 1]), 0.25) + 0.25) / (sums[, 2] + 0.25)
}

isUnevenlyKnown <- function(young, class, expected, dispersion) {
  sums <- rowsum(cbind((!is.na(young$mother)) - expected, expected * (1 - expected))[!is.na(class), ],
                 class[!is.na(class)])
  stats::pchisq(sum(sums[, 1]^2 / (sums[, 2] + 1)) / dispersion, nrow(sums), lower.tail = FALSE) < 0.001
}
