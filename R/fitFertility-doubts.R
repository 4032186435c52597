# Young whose mothers are not known or seem too young, and young that may have died unseen.

# Those that were born in the study. An animal with no known mother that is first seen as an adult may be from anywhere.
youngOfStudy <- function(young, curves) {
  onset <- vapply(curves, `[[`, 1, "adultAge")[young$group]
  young[young$isBornInStudy & young$weight > 0 & !young$isOutsider & (!is.na(young$mother) | young$firstAge < onset), ]
}

# For each group the share of the young whose mother is `known`, the `count` of the others, and a `doubt`.
unknownMothers <- function(young, groups) {
  isUnknown <- is.na(young$mother)
  known <- vapply(seq_len(groups), function(group) {
    own <- young$group == group
    if (any(own & !isUnknown)) 1 - stats::weighted.mean(isUnknown[own], young$weight[own]) else 1
  }, 1)
  if (any(isUnknown)) {
    note(number(sum(isUnknown)), " of the ", number(nrow(young)), " young born in the study have no known mother. ",
         "Everyone's fertility is raised in proportion.")
  }
  isEarly <- young$born - young$opens <= stats::quantile(young$born - young$opens, 0.2)
  shares <- c(mean(isUnknown[isEarly]), mean(isUnknown[!isEarly]))
  isUneven <- isTRUE(shares[1] - shares[2] > 0.15 + 2.5 / sqrt(sum(isEarly)))
  list(known = known, count = sum(isUnknown), doubt = if (isUneven) {
    sprintf(paste("The mother is unknown for %.0f%% of the earliest young and %.0f%% of the rest. If those mothers are",
                  "not in the data, fertility is too high: add them, or set a later `studyStart` in the reader."),
            100 * shares[1], 100 * shares[2])
  })
}

# Whether each birth is among a few, at most one litter or 1% of them, whose mothers are far younger than all the rest.
hasStrayMother <- function(births, year) {
  limits <- vapply(seq_len(max(births$group)), function(group) {
    ages <- sort(births$to[births$group == group & !duplicated(births$litter)])
    if (length(ages) < 20) return(-Inf)
    few <- seq_len(max(length(ages) %/% 100, 1))
    gaps <- ages[few + 1] - ages[few]
    # Where births come once a year, a few females may well start a year early.
    isSeasonEarly <- abs(gaps / year - 1) < 0.15 & ages[few] > 0.75 * year
    max(ages[few][gaps > 0.25 * ages[few + 1] & gaps > 2 * (ages[few + 6] - ages[few + 1]) & !isSeasonEarly], -Inf)
  }, 1)
  births$litter %in% births$litter[births$to <= limits[births$group]]
}

strayMotherDoubt <- function(births, lives) {
  if (nrow(births) == 0) return(NULL)
  paste0("The mother ", listed(quoted(unique(lives$id[match(births$mother, lives$animal)]))), " (of ",
         listed(quoted(births$id)), ") gave birth at age ", listed(unique(as.character(signif(births$age, 2)))),
         ", far younger than any other. Check the mother and the dates. The birth counts towards fertility, but does ",
         "not set the age of adults.")
}

lateYoungDoubt <- function(young, startAge) {
  seen <- ifelse(young$fromBirth, 0, young$firstAge)
  isLate <- seen > 1.05 * startAge + 2 * young$slack
  if (!isTRUE(mean(isLate) > 0.1)) return(NULL)
  safe <- stats::quantile(seen, 0.9, names = FALSE) - young$slack[1]
  digit <- 10^(floor(log10(safe)) - 1)
  sprintf(paste("%.0f%% of the young were first seen after `startAge` = %s. Those that died before then are missing,",
                "so fertility is too low. Use startAge = %s, in the fits of both mortality and fertility."),
          100 * mean(isLate), format(startAge), format(ceiling(safe / digit) * digit))
}

unclearYoungDoubt <- function(young, startAge) {
  isUnclear <- young$reached < 1 & young$fate != "alive"
  if (mean(isUnclear) < 0.1) return(NULL)
  sprintf(paste("For %.0f%% of the young, the dates cannot tell whether they reached `startAge` = %s, so fertility is",
                "rough. Use startAge = 0 if young are seen from birth."), 100 * mean(isUnclear), format(startAge))
}
