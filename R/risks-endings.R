# How each tracked animal's record ended. An ending is a death only on evidence.

livingWords <- c("alive", "still alive", "censored", "living", "survived")

trackingEvents <- list(dead = c("1", "true", "yes", "y", "died", "death", "deceased", "mort", "mortality"),
                       alive = c("0", "false", "no", "n", "cens", "censor", livingWords))

likeMissing <- "^([?]$|missing$|lost$|disappear|vanish|unknown fate|fate unknown)"

likeCensoring <- paste0(
  likeMissing, "|^(cens|alive|still |live|living|surviv|none$|0$|fade|emigra|dispers|active|ongoing|on air|left |shed|",
  "remov|releas|recaptur|transloc|reloc|malfunc|fail|expired|dropped)|off.?air|(fall|fell).?off|no signal|batter|",
  "equipment|end of (the )?(study|monitoring)|study end|drop.?off|slipped|lost (to|contact|signal)|",
  "(collar|transmitter|radio|signal|tag|gps|vhf).?(off|fail|drop|remov|los|shed|dead|died|expir|malf|stop)|",
  "(dropped|shed|failed|lost|removed) (collar|transmitter)"
)

# Each row's cause of death, or NA. `causes` are those that the user has named in `hazards`, if any.
readCauses <- function(read, codes, causes) {
  role <- if (read$has("cause")) "cause" else "event"
  column <- deathDatesAsFlags(read$column(role), read$name(role))
  distinct <- unique(column)
  written <- trimws(validText(distinct))
  renamed <- unlist(codes[["cause"]] %||% if (role == "event") codes[["event"]])
  endings <- meaningsOfEndings(written, read$name(role), renamed, causes)
  at <- match(column, distinct)
  cause <- endings$cause[at]
  event <- if (role == "cause" && read$has("event")) readTrackingEvents(read, codes$event, is.na(cause))
  cautionOnOverruledCauses(which(event %in% "alive" & !is.na(cause) & namesACause(written)[at]), event, read)
  cause[event %in% "alive"] <- NA
  cause[event %in% "dead" & is.na(cause)] <- "unknown"
  open <- !is.na(cause) & !endings$isSettled[at]
  remedy <- function(meanings) {
    meanings <- c(stats::setNames(paste(renamed), names(renamed)), meanings)
    codesArgument("cause", meanings)
  }
  asCensored <- function(rows) remedy(vapply(unique(written[at[rows]]), function(code) "NA", ""))
  if (!is.null(endings$proposed) && is.null(event)) {
    read$log$add(which(open), read$name(role), "does not say which of its codes is a death",
                 paste0("If the others are alive or censored, say ", remedy(endings$proposed), "."), written[at[open]])
    return(cause)
  }
  queried <- which(open & grepl(likeCensoring, plainCode(written))[at])
  read$log$add(queried, read$name(role), "looks like censoring, and not like a cause of death",
               paste0("If the animal was alive when last seen, write NA, or say ", asCensored(queried),
                      ". If it died, give that code itself there in place of NA."), written[at[queried]])
  strange <- setdiff(which(!is.null(causes) & !is.na(cause) & !cause %in% causes), queried)
  read$log$add(strange, read$name(role), "is not a cause in `hazards`",
               "Name it there, or write NA if the animal was alive when last seen.", cause[strange])
  unproven <- setdiff(which(open & !endings$isDeath[at] & !(event %||% NA) %in% "dead"), c(queried, strange))
  if (length(unproven) > 0 && length(queried) == 0) {
    counts <- table(cause[unproven])
    proposed <- ifelse(grepl("^d$|^(dead|died|kill|mort)", plainCode(names(counts))), names(counts), "NA")
    caution("In ", ticked(read$name(role)), ", ", listed(paste0(quoted(names(counts)), " (", counts, ")"), 20),
            " counted as deaths, though nothing shows that they are. Say what each is, starting from ",
            remedy(stats::setNames(proposed, names(counts))), ": NA if the animal was alive when last seen, and a ",
            "cause if it died.")
  }
  cause
}

deathDatesAsFlags <- function(column, name) {
  if (isNamedForDeath(name) && looksLikeDates(column)) tellsOfDeath(column, name) & !is.na(column) else column
}

# An animal's cause is often repeated in its earlier spells, which is no contradiction.
cautionOnOverruledCauses <- function(rows, event, read) {
  rows <- rows[!read$ids[rows] %in% read$ids[event %in% "dead"]]
  if (length(rows) == 0 || !read$has("id")) return(invisible())
  caution(ticked(read$name("cause")), " has a cause of death for id ", listed(quoted(read$ids[rows]), 3), ", which ",
          "counts as alive because of ", ticked(read$name("event")), ". Correct one, or go by the causes alone with ",
          "columns = c(event = NA).")
}

# For each distinct ending: its `cause`, whether the user has settled it, and whether there is evidence of a death.
meaningsOfEndings <- function(written, name, renamed, causes) {
  plain <- plainCode(written)
  isBlank <- is.na(plain) | plain %in% setdiff(blankSpellings, "?")
  isCauses <- grepl("cause|^cod$|mortalitytype", plainName(name))
  mayBeFlag <- !isCauses & !isNamedForLife(name)
  isFlag <- all(mayBeFlag, isBlank | plain %in% unlist(trackingEvents))
  # Numbered causes with 0 for the living are the custom of the cmprsk package.
  isNumbered <- all(!isNamedForLife(name), "0" %in% plain, isBlank | plain %in% 0:99)
  cause <- replace(written, isBlank | plain %in% c(livingWords, if (isNumbered) "0"), NA)
  if (isFlag) cause[plain %in% trackingEvents$alive & !startsWith(plain, "cens")] <- NA
  if (isFlag) cause[plain %in% c("1", "true", "yes", "y")] <- "death"
  explained <- match(plain, plainCode(names(renamed)))
  cause[!is.na(explained)] <- validText(renamed)[explained[!is.na(explained)]]
  cause[plainCode(cause) %in% livingWords] <- NA
  isSettled <- !is.na(explained) | cause %in% causes
  list(cause = cause, isSettled = isSettled,
       isDeath = isFlag | isNumbered | namesACause(written) |
         (isCauses & (any(isBlank) | plain %in% c("other", "unknown"))),
       proposed = if (!any(isCauses, isFlag, isNumbered, isSettled)) proposedForFlag(written[!isBlank], name))
}

# The survival package reads 1 as alive beside a 2, and a column such as `censored` has 1 for the living.
proposedForFlag <- function(codes, name) {
  meanings <- flagMeanings(codes, name)
  if (!is.null(meanings)) stats::setNames(c(alive = "NA", dead = "death")[meanings], codes)
}

# "dead", "alive" or NA, from a column beside the causes.
readTrackingEvents <- function(read, given, hasNoCause) {
  column <- read$column("event")
  flags <- deathDatesAsFlags(column, read$name("event"))
  if (!identical(flags, column)) return(ifelse(flags, "dead", NA))
  distinct <- unique(column)
  if (length(given) == 0 && !is.null(flagMeanings(distinct[!is.na(distinct)], read$name("event")))) {
    return(read$codes("event", list(dead = character(), alive = character())))
  }
  event <- read$unlogged()$codes("event", trackingEvents)
  at <- match(column, distinct)
  unknown <- seq_along(event) %in% attr(event, "refused")
  event[unknown & namesACause(distinct)[at]] <- "dead"
  plain <- plainCode(distinct)
  isCensoring <- grepl(likeCensoring, plain) & !grepl(likeMissing, plain)
  doubtful <- which(unknown & is.na(event) & hasNoCause & !isCensoring[at])
  if (length(doubtful) > 0) {
    proposed <- vapply(as.character(unique(column[doubtful])), function(code) "alive", "")
    caution("The ", counted(length(doubtful), "record"), " whose ", ticked(read$name("event")), " is ",
            listed(quoted(names(proposed)), last = "or"), " counted as alive when last seen. If some died, mortality ",
            "comes out too low; fitDispersal() allows for the missing. Say \"alive\" or \"dead\" for each, starting ",
            "from ", codesArgument("event", c(codeMap(given, "event", names(trackingEvents)), proposed)), ".")
  }
  event
}
