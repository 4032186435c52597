# What could make a row of a capture log something other than a live capture on its occasion.

cautionOnLog <- function(log, read) {
  spare <- read$spare()
  told <- if (!read$isChosen("event")) {
    # A death that stands in several of an animal's rows is its later fate, and not what happened in each.
    cautionOnDeathWords(read, function(rows) {
      isFate <- length(rows) > 0 && all(which(log$animal %in% log$animal[rows]) %in% rows) &&
        anyDuplicated(log$animal[rows]) > 0
      log$event[rows] %in% "alive" & !isFate
    }, eventRemedy)
  }
  spare <- spare[!names(spare) %in% told & !grepl(harmlessInLogs, plainName(names(spare)))]
  # Whole animals are judged, since a column matters by how it changes between their rows.
  rows <- which(replace(logical(length(log$animal)), log$animal[judgedRows(length(log$animal))], TRUE)[log$animal])
  some <- lapply(log[c("animal", "time", "event")], `[`, rows)
  some$animal <- animalNumbers(some$animal)
  for (name in names(spare)) {
    values <- spare[[name]][rows]
    if (countDistinct(list(some$animal, values)) == length(unique(some$animal))) next
    advice <- adviseOnClock(values, name, some, read) %||% adviseOnFlag(values, name, some, read)
    if (!is.null(advice)) caution(ticked(name), " changes between an animal's rows, and was not used. ", advice)
    told <- c(told, if (!is.null(advice)) name)
  }
  if (length(told) == 0 && !read$isChosen("detected")) cautionOnNoMisses(some)
}

# Places, measures, classes and finer clocks are expected to change, and leave a capture a capture.
harmlessInLogs <- paste0(
  "^(x|y|z|easting|northing|lat|latitude|lon|long|lng|longitude|sex|gender|secondary|occasion1?|night|day|hour|time)$|",
  "^(trap|detector|station|site|plot|grid|location|habitat|observer|age|stage|mass|weight|wing|length)(id|no|class)?$"
)

# `isDead` says which of a column's distinct values to propose as deaths.
eventRemedy <- function(name, values, isDead = function(distinct) tellsOfDeath(distinct, name)) {
  distinct <- utils::head(unique(values[!is.na(values)]), 60)
  isUnseen <- grepl("^(not?|un)\\W?[a-z]*(seen|found|met|detected|observed|caught|captured)$|^(absent|missed)$",
                    plainCode(distinct))
  meanings <- stats::setNames(c("alive", "dead", "unseen")[1 + pmax(isDead(distinct), 2 * isUnseen)], distinct)
  paste0("If it says what happened, give each value as \"alive\", \"dead\" or \"unseen\", starting from columns = ",
         "c(event = ", quoted(name), "), ", codesArgument("event", c(meanings, if (anyNA(values)) c("NA" = "alive"))),
         ". If not, say columns = c(event = NA).")
}

isNamedLikeClock <- function(name) grepl("period|round|trip|bout|campaign|season|session|month|week", plainName(name))

adviseOnClock <- function(values, name, log, read) {
  if (read$isChosen("occasion") || read$has("secondary")) return(NULL)
  occasion <- read$name("occasion")
  areYears <- min(log$time) > 1000
  advice <- if (areYears) {
    if (isNamedLikeClock(name) && countDistinct(list(log$time, values)) > length(unique(log$time))) {
      "Each year was pooled into one survey. If it holds several, add a column `occasion` with their times"
    }
  } else if (isCoarserClock(values, name, log, occasion)) {
    paste0("If ", ticked(occasion), " starts again in each of its periods, survival runs between those: say columns = ",
           "c(occasion = ", quoted(name), ")")
  }
  if (!is.null(advice)) paste0(advice, ". If not, say columns = c(occasion = ", quoted(occasion), ").")
}

# Occasions that start again in each period put an animal twice on one occasion, or dates out of order.
isCoarserClock <- function(values, name, log, occasion) {
  known <- unique(values[!is.na(values)])
  days <- if (!is.numeric(values) || areYears(known)) datesIn(values, NULL)
  if (!is.null(days)) return(!isTRUE(suppressWarnings(stats::cor(days, log$time, "na.or.complete", "spearman")) > 0.8))
  partsRepeats <- countDistinct(list(log$animal, log$time, values)) > countDistinct(log[c("animal", "time")])
  all(length(known) <= 100, if (is.numeric(values)) isWhole(known), plainName(occasion) %in% c("occasion", "survey"),
      partsRepeats | isNamedLikeClock(name), !all(plainCode(known) %in% unlist(yesNoSpellings)),
      countDistinct(list(log$time, values)) > max(length(unique(log$time)), length(known)))
}

adviseOnFlag <- function(values, name, log, read) {
  if (any(read$isChosen(c("detected", "event")), inherits(values, c("Date", "POSIXt")), isNamedLikeClock(name))) {
    return(NULL)
  }
  codes <- setdiff(plainCode(unique(values)), c(NA, blankSpellings))
  isYesNo <- all(codes %in% unlist(yesNoSpellings))
  isCount <- all(is.numeric(values), codes %in% 0:99, mean(values %in% 0) > 0.1)
  isFew <- all(length(codes) <= min(5, length(values) / 2), if (is.numeric(values)) codes %in% -1:9)
  if (!any(isYesNo, isCount, isFew)) return(NULL)
  isLast <- log$time == perAnimal(log$time, log$animal, TRUE, log$time)[log$animal]
  isYes <- !plainCode(values) %in% c(NA, blankSpellings, yesNoSpellings[["FALSE"]])
  if ((isYesNo || isCount) && !all(isLast[isYes])) {
    return(paste0("Every row counts as a capture. If it says whether the animal was met, say columns = c(detected = ",
                  quoted(name), "). If not, say columns = c(detected = NA)."))
  }
  paste("Every row counts as a live capture.", eventRemedy(name, values, function(distinct) {
    isYesNo & vapply(distinct, function(value) all(isLast[values %in% value]), TRUE)
  }))
}

cautionOnNoMisses <- function(log) {
  met <- which(log$event == "alive")
  occasion <- match(log$time, sort(unique(log$time)))
  met <- met[!duplicated(log$animal[met] * (max(occasion) + 1) + occasion[met])]
  if (length(met) == 0) return(invisible())
  edge <- function(side) perAnimal(occasion[met], log$animal[met], TRUE, side * occasion[met])
  spans <- stats::na.omit(edge(1) - edge(-1) + 1)
  if (sum(spans) == length(met) && sum(pmax(spans - 2, 0)) >= 50) {
    caution("No animal was ever missed between its first row and its last. If the log has rows for animals that were ",
            "not met, say which column shows that, as `detected` in `columns`. If all were met, say columns = ",
            "c(detected = NA).")
  }
}
