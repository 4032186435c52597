# The causes that the records give, against those that a fit names.

isUnidentified <- function(causes) {
  plain <- sub("[.]$", "", plainCode(causes))
  plain %in% c(NA, blankSpellings) | grepl(paste0(
    "^((cause|cod|death|mortality) )?([?]+|u|nd|n[./]d|none|nil|unk|unkn|unkn?own|unknwn|undet|undetermined|indet|",
    "indeterminate|unidentified|unspecified|unrecorded|unclear|uncertain|unsure|undiagnosed|inconclusive|missing|",
    "(not|no) (known|determined|identified|recorded|available|data|cause)|dead|died|death|found dead|unbekannt|",
    "inconnue?|desconocid[oa])( (cause|causes|cod|death|mortality|cause of death))?$"
  ), plain)
}

# For each record: 0 for "other", k for the kth named cause, and NA if it is not identified or the animal is not dead.
causeCodes <- function(records, settings) {
  distinct <- unique(records$cause)
  names <- namedCauses(settings)
  codes <- if (isFALSE(settings[["hasOther"]])) match(distinct, names) else
    replace(match(plainCode(distinct), plainCode(names), 0L), isUnidentified(distinct), NA)
  replace(codes[match(records$cause, distinct)], records$fate != "dead", NA)
}

# Adds the columns of a `table` of animals that say how endings came to be known.
withReportColumns <- function(records, table, settings) {
  if (is.logical(table[["tracked"]]) && any(table$tracked)) records$tracked <- table$tracked
  if (!hasCauses(settings)) return(records)
  if (is.null(table[["cause"]])) {
    refuse("`causes` needs a column with the cause of each death. Name it, as in columns = c(cause = \"its name\").")
  }
  distinct <- unique(table$cause)
  records$cause <- trimws(validText(distinct))[match(table$cause, distinct)]
  records
}

checkCauseIsNoCovariate <- function(formulas, by, settings) {
  if (hasCauses(settings) && "cause" %in% c(by, unlist(lapply(formulas, all.vars)))) {
    refuse("`cause` is an outcome, so it cannot be a covariate or a group.")
  }
}

checkDeathsFitCauses <- function(records, settings, step = NULL) {
  if (!hasCauses(settings) || isFALSE(settings[["hasOther"]])) return(invisible())
  codes <- causeCodes(records, settings)
  for (k in seq_along(settings$causes)) {
    cause <- settings$causes[[k]]
    if (length(cause$sexes) == 1 && settings$dispersingSex == "all") {
      refuse("The data have no `sex`, so ", quoted(cause$name), " cannot be limited to one. Leave out its `sex`.")
    }
    dead <- takeRows(records, which(codes == k))
    refuseDeaths <- function(wrong, problem, remedy) {
      if (!any(wrong)) return(invisible())
      refuse(counted(sum(wrong), "animal"), " (", listed(quoted(dead$id[wrong])), ") died of ", quoted(cause$name), " ",
             problem, ". Correct the data, or ", remedy, ".")
    }
    refuseDeaths(dead$sex %in% sexes[-cause$sexes], paste("though it strikes only", tolower(sexLabels[cause$sexes])),
                 "leave out its `sex`")
    ages <- agesAtDeath(dead, settings, step)
    isOutside <- ages$oldest < cause$from | ages$youngest > cause$to |
      (ages$youngest < ages$oldest & (ages$oldest == cause$from | ages$youngest == cause$to))
    refuseDeaths(isOutside, paste0("at age ", listed(signif(dead$lastAge[isOutside], 4)), ", though it strikes only",
                                   scopePhrase(NULL, c(cause$from, cause$to))), "widen its `ages`")
    refuseDeaths(hasDeathAtBirth(settings) & ages$oldest == settings$startAge,
                 "at birth, which deathAtBirth = TRUE counts as \"other\"", "leave out that argument")
    refuseDeaths(identical(cause[["reported"]], 0) & !flagOf(dead, "tracked"),
                 "and were found without being tracked, though reported = 0", "raise `reported`")
  }
}

# The ages between which each death can have come. `step` is that of sightings.
agesAtDeath <- function(records, settings, step = NULL) {
  if (is.null(step)) {
    above <- if (usesAgeBounds(settings)) boundsOf(records, "ageAbove") else 0
    below <- if (usesAgeBounds(settings)) boundsOf(records, "ageBelow") else 0
    return(list(youngest = records$lastAge - below,
                oldest = records$lastAge + lossIntervals(records, settings) + above))
  }
  list(youngest = (firstKnown(records$fateTime, records$lastSeen) - records$latestBirth) * step,
       oldest = (firstKnown(records$fateTime + 1, nchar(records$ch)) - records$minBirth) * step)
}

# Says what became of the causes in the data, and stops at a name that is plainly misspelt.
adviseOnCauses <- function(records, settings) {
  if (!hasCauses(settings)) return(invisible())
  names <- namedCauses(settings)
  codes <- causeCodes(records, settings)
  others <- sort(table(records$cause[which(codes == 0)]), decreasing = TRUE)
  others <- others[plainCode(names(others)) != "other"]
  shown <- function(counts) listed(paste0(quoted(names(counts)), " (", number(as.vector(counts)), ")"), 12)
  deaths <- tabulate(codes, length(names))
  for (k in seq_along(names)) {
    near <- others[isNearName(names(others), names[k], loosely = deaths[k] == 0)]
    join <- codesArgument("cause", stats::setNames(rep(names[k], length(near)), names(near)))
    if (deaths[k] == 0 && length(near) > 0) {
      refuse("No animal died of ", quoted(names[k]), ", and the data have ", shown(near), ". Spell it so in `causes`, ",
             "or say ", join, ".")
    }
    if (length(near) > 0) {
      caution("The deaths of ", shown(near), " count as \"other\". If they are ", quoted(names[k]), ", say ", join, ".")
    }
  }
  if (any(deaths == 0)) {
    caution("No animal died of ", listed(quoted(names[deaths == 0]), last = "or"), ", so that hazard rests on its ",
            "prior and its reporting rate. ", if (length(others) > 0) paste0("The data have ", shown(others), ". "),
            "Check the spelling, or leave it out of `causes`.")
  } else if (length(others) > 0) {
    note("The deaths of ", shown(others), " count as \"other\".")
  }
  unconfirmed <- which(records$fate == "missing")
  unconfirmed <- unconfirmed[records$cause[unconfirmed] %in% c(names, records$cause[which(codes > 0)])]
  if (length(unconfirmed) > 0) {
    note("The `cause` of ", counted(length(unconfirmed), "missing animal"), " (",
         listed(quoted(records$id[unconfirmed]), 3), ") was not used. Only a confirmed death has one.")
  }
}

# Whether each of some `words` is a slip of the pen away from a name. Numbered causes are not.
isNearName <- function(words, name, loosely) {
  if (length(words) == 0) return(logical())
  words <- plainCode(words)
  name <- plainCode(name)
  slips <- (nchar(name) >= 5) + (nchar(name) >= 9) + (loosely && nchar(name) >= 4)
  swapped <- vapply(strsplit(words, ""), function(own) identical(sort(own), sort(strsplit(name, "")[[1]])), TRUE)
  hasStem <- nchar(name) >= 5 & sub("(ed|ing|ers?|e?s|e)$", "", words) == sub("(ed|ing|ers?|e?s|e)$", "", name)
  (utils::adist(words, name)[, 1] <= slips + swapped * (nchar(name) >= 4) * 2 | hasStem) &
    gsub("[0-9]", "", words) != gsub("[0-9]", "", name) & !startsWith(words, paste0("un", name)) &
    !startsWith(name, paste0("un", words)) & words != paste0("il", name) & name != paste0("il", words)
}
