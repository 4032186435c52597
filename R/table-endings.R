# Dates on which some animals' follow-up ended, in a column beside the one that ends everyone's.

# The fate that each role gives. A column takes one only through `columns`: an emigrant may have stayed in the study.
endingFates <- c(censorDate = "alive", emigrationDate = "dispersed", missingDate = "missing")

endingAliases <- function(roles = names(endingFates)) lapply(endingFates[roles], function(fate) character())

chosenEndings <- function(table) endingAliases(intersect(names(endingFates), names(attr(table, "columns"))))

# `ends` has each row's `exit`, `exitWidth` and `fate`. A death that came first stands.
withStatedEndings <- function(ends, dates) {
  for (role in intersect(names(endingFates), names(dates))) {
    day <- dates[[role]]
    rows <- which(!is.na(day) & (isEmpty(ends$exit) | day < ends$exit | (day == ends$exit & ends$fate != "dead") |
                                   (ends$fate == "missing" & !ends$isStated)))
    ends$exit[rows] <- day[rows]
    ends$exitWidth[rows] <- widthOf(day)[rows]
    ends$fate[rows] <- endingFates[[role]]
    ends$isStated[rows] <- TRUE
  }
  ends
}

endingHints <- c(emigrationDate = "emigr|dispers|left|leav", missingDate = "missing|disappear|vanish|lost",
                 censorDate = "cens(or|$|date)|transf|transloc|sold|shipp|export|remov|fail|drop|moved")

endingMeanings <- c(deathDate = "died", censorDate = "left the study alive", emigrationDate = "emigrated",
                    missingDate = "went missing", entryDate = "entered the study")

# An unused column of dates within follow-up, which is named like an ending or is filled only for animals of one fate.
# `lives` has each row's `entry`, `exit`, `exitWidth` and `fate`. Returns the names that it warned of.
cautionOnUnusedEndings <- function(read, lives, roles, dateFormat, explained = NULL) {
  if (read$isChosen("censorDate") && !read$has("censorDate")) return(character())
  spare <- read$spare()
  free <- Filter(Negate(read$has), c(roles, "entryDate"))
  Filter(function(name) {
    days <- if (!isAboutOthers(name)) filledDates(spare[[name]], dateFormat)
    if (is.null(days)) return(FALSE)
    filled <- which(!is.na(days))
    early <- which(days > lives$entry & days + (widthOf(days) + lives$exitWidth) / 2 + 1 <= lives$exit)
    role <- likelyEnding(name, lives$fate, filled, length(early), free)
    if (length(early) == 0 || !role %in% free) return(FALSE)
    offers <- paste0(endingMeanings[free], ", say columns = c(", free, " = ", quoted(name), ")")[order(free != role)]
    caution(ticked(name), " was not used, and has a date within the follow-up of id ",
            listed(quoted(unique(read$ids[early])), 3), ". ",
            paste0("If that is when they ", offers, ". ", collapse = ""),
            "If it ends nobody's follow-up, say columns = c(censorDate = NA).")
    TRUE
  }, setdiff(names(spare), explained))
}

# Numbers such as weights can pass for dates, so they count only as years.
filledDates <- function(values, dateFormat) {
  known <- values[!is.na(values)]
  if (length(known) == 0 || is.logical(values) || !looksLikeDates(known)) return(NULL)
  if (!is.numeric(values) || areYears(known) || min(known) > 20000) datesIn(values, dateFormat)
}

# The role to propose first, or NA if nothing suggests an ending.
likelyEnding <- function(name, fates, filled, early, free) {
  if (isNamedForDeath(name) && "deathDate" %in% free) return("deathDate")
  named <- names(Filter(function(hint) grepl(hint, plainName(name)), endingHints))
  if (length(named) > 0) return(intersect(c(named, "censorDate"), free)[1])
  shares <- vapply(c(deathDate = "dead", censorDate = "alive"), function(fate) mean(fates[filled] %in% fate), 1)
  isOfOneFate <- all(max(shares) >= 0.95, length(filled) < length(fates), early >= length(filled) / 2,
                     length(unique(fates)) > 1, !grepl("first|entr|arriv|birth|born|dob", plainName(name)))
  if (isOfOneFate) names(which.max(shares)) else NA
}

# A blank end means that follow-up went on. `open` are the rows that have one, and whose ending counts as alive.
queryOpenEndings <- function(read, open, role, dateName) {
  if (length(open) == 0 || !read$has(role)) return(invisible())
  written <- read$column(role)
  distinct <- unique(written[open])
  plain <- plainCode(distinct)
  goesOn <- plain %in% c(NA, blankSpellings, unlist(yesNoSpellings), "c", "o") |
    grepl("^(cens|alive$|still |live$|living|surviv|active|ongoing|on air)|end of|study end", plain)
  hasEnded <- !goesOn & grepl(paste0(likeCensoring, "|", meaningHints[["alive"]]), plain)
  ended <- open[written[open] %in% distinct[hasEnded]]
  read$log$add(ended, dateName, paste("is empty, though", ticked(read$name(role)), "says that follow-up ended"),
               "Give the date on which the animal was last known to be alive.", as.character(written[ended]))
  count <- function(values) tabulate(match(values, distinct), length(distinct))
  odd <- open[written[open] %in% distinct[!goesOn & !hasEnded & count(written[open]) < count(written) / 2]]
  if (length(odd) > 0) {
    caution(ticked(dateName), " is empty for id ", listed(quoted(read$ids[odd]), 3), ", which counts as followed ",
            "until `studyEnd`, though most rows with ", someValues(written[odd]), " have a date. Fill it in.")
  }
}

cautionOnSightingsAfterDeath <- function(read, seen, death, died) {
  if (!grepl("last|seen|sight|obs|alive", plainName(read$name("departDate")))) return(invisible())
  late <- which(died & seen > death & !datesAgree(seen, death))
  if (length(late) == 0) return(invisible())
  caution(ticked(read$name("departDate")), " is after ", ticked(read$name("deathDate")), " for id ",
          listed(quoted(read$ids[late]), 3), ". The death was kept. Correct one of them.")
}
