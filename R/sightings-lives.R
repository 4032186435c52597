# From a layout's marks and columns to births, fates and evenly spaced occasions, and the faults that they can have.

holdsDates <- function(values) {
  inherits(values, c("Date", "POSIXt")) ||
    (!is.numeric(values) && any(grepl("[0-9][-/. ].*[-/. ][0-9]", utils::head(values[!is.na(values)], 200))))
}

yearsOf <- function(read, role, dateFormat) {
  days <- readDates(read, role, dateFormat)[[role]]
  ifelse(is.na(days), days, as.POSIXlt(as.Date(floor(as.vector(days)), "1970-01-01"))$year + 1900)
}

# Each animal's `minBirth`, `maxBirth`, `fate` and `fateTime`.
readLifeTimes <- function(read, laid, dateFormat) {
  none <- rep(NA_real_, ncol(laid$marks))
  time <- function(role, zeroIsUnknown = min(laid$times) > 0) {
    if (!read$has(role)) return(none)
    times <- if (holdsDates(read$column(role))) yearsOf(read, role, dateFormat) else read$bounds(role)
    replace(times, (zeroIsUnknown & times %in% 0) | (is.infinite(times) & !role %in% c("minBirth", "maxBirth")), NA)
  }
  birth <- time("birth")
  bound <- function(role, otherwise) firstKnown(birth, time(role, read$has("birth") && min(laid$times) > 0), otherwise)
  step <- if (length(laid$times) > 1) min(diff(laid$times)) else 1
  fateTime <- firstKnown(time("fateTime", FALSE), time("death"), laid[["death"]] %||% NA,
                         c(laid$times[1] - step, laid$times)[(laid$diedAfter %||% NA_real_) + 1])
  fate <- if (read$has("fate")) readFates(read, mayBeEmpty = rep(TRUE, length(none))) else
    rep(NA_character_, length(none))
  read$log$add(which(fate %in% c("alive", "missing") & !is.na(fateTime)), read$name("fate"),
               "is alive or missing, though a death has a time",
               "Correct the fate, or leave the time empty.")
  fate <- firstKnown(fate, ifelse(is.na(fateTime), "missing", "dead"))
  lastSeen <- laid$times[max.col(t(isMark(laid$marks, "1")), "last")]
  stopped <- which((laid$stopped %||% FALSE) & !(fateTime <= lastSeen) %in% TRUE)
  if (any(c("mindeath", "maxdeath") %in% plainName(names(laid$table)))) {
    caution("Bounds on an unknown death are not used: such an animal counts as missing since its last sighting.")
  }
  list(minBirth = bound("minBirth", -Inf), maxBirth = bound("maxBirth", Inf), fate = replace(fate, stopped, "alive"),
       fateTime = replace(fateTime, stopped, NA))
}

isWhole <- function(x) all(abs(x - round(x)) < 1e-6)

# Fills gaps with occasions that had no survey, and moves births and fates back to the occasion before them.
onEvenOccasions <- function(laid, lives, unsurveyed) {
  times <- laid$times
  if (length(times) < 2) refuse("Sighting histories need at least two occasions, and these have one.")
  known <- Filter(is.finite, unique(unlist(lives[c("minBirth", "maxBirth", "fateTime")], use.names = FALSE)))
  step <- min(diff(times))
  if (isWhole(times) && !isWhole((c(times, floor(known)) - times[1]) / step)) step <- 1
  places <- (times - times[1]) / step
  if (!isWhole(places) || max(places) > 2000) {
    refuse("The occasions must be evenly spaced, apart from gaps, and they are at ", listed(times, 8), ". Pool the ",
           "sightings by year or season, and give the times as `occasions`.")
  }
  even <- times[1] + step * (0:round(max(places)))
  marks <- matrix(charToRaw("."), length(even), ncol(laid$marks))
  marks[round(places) + 1, ] <- laid$marks
  skipped <- match(round((unsurveyed - times[1]) / step, 6), seq_along(even) - 1)
  if (anyNA(skipped) || any(isMark(marks[skipped, ], "1"))) {
    refuse("`unsurveyed` must name occasions on which nobody was seen, and it is ", listed(unsurveyed), ".")
  }
  marks[skipped, ] <- charToRaw(".")
  if (!isWhole((known - times[1]) / step)) {
    note("A birth or a fate between two occasions was placed at the earlier one.")
  }
  onGrid <- function(time) times[1] + step * floor((time - times[1]) / step + 1e-6)
  seen <- t(isMark(marks, "1"))
  ever <- rowSums(seen) > 0
  c(lapply(lives[c("minBirth", "maxBirth", "fateTime")], onGrid), list(
    fate = lives$fate, ch = chOf(marks), times = even, surveyed = !isMark(marks[, 1], "."), sightings = colSums(seen),
    firstSeen = ifelse(ever, even[max.col(seen, "first")], NA), lastSeen = ifelse(ever, even[max.col(seen, "last")], NA)
  ))
}

# One late report does not show that all deaths were still being reported, so only `until` extends the study.
withinReports <- function(lives, until) {
  last <- max(lives$times)
  step <- diff(lives$times[1:2])
  added <- occasionsUntil(until, last, step)
  if (added > 0) {
    lives$times <- c(lives$times, last + step * seq_len(added))
    lives$ch <- paste0(lives$ch, strrep(".", added))
    lives$surveyed <- c(lives$surveyed, logical(added))
    lives$sightings <- c(lives$sightings, numeric(added))
  }
  late <- which(lives$fateTime > max(lives$times) - step / 2)
  if (length(late) == 0) return(lives)
  tellOfLateReports(lives$fateTime[late], sum(!is.na(lives$fateTime)), max(lives$times), step, "missing")
  lives$fate[late] <- "missing"
  lives$fateTime[late] <- NA
  lives
}

# Adds `markedAtBirth`, and a sentence on `marking` if that was decided here.
withMarks <- function(lives, read, chosen) {
  count <- length(lives$ch)
  checkArgument(chosen, is.null(chosen) || (is.logical(chosen) && !anyNA(chosen) && length(chosen) %in% c(1, count)),
                "TRUE or FALSE, one such value for each animal, or the name of a column", "markedAtBirth")
  seenAtBirth <- (lives$firstSeen == lives$minBirth & lives$minBirth <= lives$maxBirth) %in% TRUE
  lives$maxBirth[seenAtBirth] <- lives$minBirth[seenAtBirth]
  eligible <- (lives$minBirth == lives$maxBirth & !Reduce(`|`, lives$origins, lives$immigrant) &
                 lives$minBirth >= lives$times[1] & lives$minBirth <= max(lives$times)) %in% TRUE
  if (is.null(chosen) && !read$has("markedAtBirth")) {
    neverSeen <- sum(eligible & is.na(lives$firstSeen))
    chosen <- neverSeen > 0
    lives$marking <- describeMarking(sum(eligible & !seenAtBirth), neverSeen, sum(seenAtBirth))
  }
  marked <- if (is.null(chosen)) readYesNo(read, "markedAtBirth", count) else if (length(chosen) == 1) chosen &
    eligible else chosen
  c(lives, list(markedAtBirth = marked | seenAtBirth))
}

describeMarking <- function(undecided, neverSeen, seenAtBirth) {
  who <- paste0("The animals with a known birth within the study (", number(undecided), ")")
  text <- c(
    if (seenAtBirth > 0) paste0("A sighting on the occasion of birth marks ", counted(seenAtBirth, "animal"),
                                " at birth."),
    if (neverSeen > 0) {
      paste0(who, " count as marked at birth, since ", number(neverSeen), " of them were never seen. To enter them at ",
             "their first sighting, say markedAtBirth = FALSE.")
    } else if (undecided > 0) {
      paste(who, "were all seen later, so they enter at their first sighting, and not as marked at birth. If the table",
            "holds every young that was marked, say markedAtBirth = TRUE.")
    }
  )
  if (length(text) > 0) paste(text, collapse = " ")
}

logImpossibleSightings <- function(lives, read) {
  birth <- read$name(if (read$has("birth") || !read$has("minBirth")) "birth" else "minBirth")
  death <- read$name(if (read$has("fateTime")) "fateTime" else "death")
  add <- function(faulty, column, problem, remedy) read$log$add(which(faulty), column, problem, remedy)
  reversed <- lives$minBirth > lives$maxBirth | lives$minBirth == Inf | lives$maxBirth == -Inf
  add(reversed, read$name("minBirth"), "is after the latest birth, so the bounds are reversed", "Correct or swap them.")
  early <- !reversed & lives$firstSeen < lives$minBirth
  add(early, birth, "comes after a sighting", paste0(
    "An animal cannot be seen before its birth: correct one of them.",
    if (isTRUE(min(lives$minBirth[which(early)], Inf) > max(lives$times))) {
      paste0(" The occasions were taken to be ", lives$times[1], " to ", max(lives$times),
             "; give their times as `occasions`.")
    }
  ))
  add(lives$lastSeen > lives$fateTime, death, "comes before a sighting",
      "An animal cannot be seen after its death or leaving: correct one of them.")
  add(is.na(lives$firstSeen) & lives$fateTime < lives$minBirth, death, "comes before the birth", "Correct one of them.")
  span <- 5 * length(lives$times) * diff(lives$times[1:2])
  add(lives$fateTime > max(lives$times) + max(span, 100) |
        (lives$markedAtBirth & is.finite(lives$minBirth) & abs(lives$minBirth - lives$times[1]) > max(span, 100)),
      death, "or the birth lies far outside the study", "Correct it, or give the times of the surveys as `occasions`.")
  add(!lives$markedAtBirth & !reversed & areYears(lives$times) & lives$maxBirth < lives$times[1] - 300, birth,
      "lies centuries before the study", "Write the year in full, or leave it empty if it is unknown.")
  add(is.na(lives$firstSeen) & !lives$markedAtBirth, read$name("id"), "has no sighting, and was not marked at birth",
      "Such an animal never entered the study. Remove it, or give its birth and say so with markedAtBirth = TRUE.")
  add(lives$markedAtBirth & !reversed & lives$minBirth != lives$maxBirth, birth,
      "is not known for an animal that was marked at birth",
      "Give the birth, or set `markedAtBirth` to FALSE for it.")
  origins <- c(lives["immigrant"], lives$origins)
  for (role in names(origins)) {
    add(lives$markedAtBirth & origins[[role]], read$name(role),
        "is set for an animal that was marked or seen here at birth", "Correct one of them.")
  }
  if (!read$has("id")) return(invisible())
  add(!is.na(read$ids) & (duplicated(read$ids) | duplicated(read$ids, fromLast = TRUE)), read$name("id"), "is repeated",
      "Keep one row for each animal, or give different animals different ids.")
}

cautionOnSurveys <- function(lives) {
  # Nobody can be seen on an occasion before the first animal was marked.
  entry <- ifelse(lives$markedAtBirth, lives$minBirth, -Inf)
  empty <- lives$times[lives$surveyed & lives$sightings == 0 & lives$times > min(entry, na.rm = TRUE)]
  if (length(empty) > 0) {
    caution("Nobody was seen in ", listed(empty, 10),
            ". If there was no survey then, the chance of a sighting will come out too ",
            "low: say unsurveyed = c(", toString(empty), ").")
  }
}

cautionOnDeathYears <- function(lives) {
  onSurvey <- function(back) {
    lives$fate == "dead" & (lives$fateTime - back) %in% lives$times[lives$surveyed] &
      lives$fateTime - back > lives$minBirth
  }
  step <- diff(lives$times[1:2])
  before <- mean(((lives$lastSeen == lives$fateTime - step) %in% TRUE)[which(onSurvey(step))])
  if (!any((lives$lastSeen == lives$fateTime)[which(onSurvey(0))], na.rm = TRUE) &&
        isTRUE((1 - before)^sum(onSurvey(0), na.rm = TRUE) < 0.001)) {
    caution("No animal was seen on the occasion of its death, though ", round(100 * before),
            "% were on the one before. A ",
            "death in year k counts as after that year's survey. If yours came before it, subtract ", format(step),
            " from them.")
  }
}
