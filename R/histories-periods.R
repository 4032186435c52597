# From dates to ages, where a date may stand for a period: a whole year, a month, or the span between two bounds.
# A period is held as its middle and its width, in days. Lives have a `birth` from `earliest` to `latest`, an `entry`,
# an `exit` with its `exitWidth`, a `fate`, and the id of their `animal`.

# Years and months have their mean length, so their edges miss the calendar's by up to this many days.
calendarSlack <- 2.5

widthOf <- function(dates) attr(dates, "width") %||% numeric(length(dates))

# The periods that straddle `day` keep only their part before it.
endingBy <- function(dates, day) {
  width <- attr(dates, "width") %||% 0
  excess <- dates + width / 2 - day
  cut <- which(excess > 0 & excess < width - calendarSlack)
  if (length(cut) == 0) return(dates)
  structure(replace(dates, cut, (dates - excess / 2)[cut]), width = replace(width, cut, (width - excess)[cut]))
}

# The ages at entry and exit, and the columns that say how well they are known. `window` is from studyWindow().
agesOfLives <- function(lives, window) {
  lives <- lossPeriods(withinStudy(orderedWithinPeriods(lives), window), window)
  age <- function(date) replace((date - lives$birth) / window$unit, is.na(date + lives$birth), NaN)
  list(first = age(lives$entry), last = age(lives$exit), fate = lives$fate, outside = lives$outside,
       extra = c(lossColumn(lives$within / window$unit),
                 birthBounds(lives$birth, lives$earliest, lives$latest, lives$fromBirth, window$unit),
                 birthColumns(lives$birth, window$unit)))
}

# Numbers the animals. Two populations may use one id, for animals with different births.
sameBirths <- function(ids, births) distinctRows(list(animalNumbers(ids), match(births, births)))$index

# Moves the stated birth of the animals in `rows` back, in all their spells. Their bounds stay.
withBirthsAt <- function(lives, rows, days) {
  if (length(rows) == 0) return(lives)
  days <- replace(lives$birth, rows, days[rows])
  animal <- sameBirths(lives$animal, lives$birth)
  moved <- perAnimal(days, animal, seq_along(days) %in% rows, -days)[animal]
  atBirth <- which(lives$entry == lives$birth & !is.na(moved))
  lives$birth <- firstKnown(moved, lives$birth)
  lives$entry[atBirth] <- lives$birth[atBirth]
  lives
}

# The middles of periods can put a life's dates out of order, or give it no length.
orderedWithinPeriods <- function(lives) {
  if (!any(lives$exitWidth > 0, lives$earliest < lives$birth, na.rm = TRUE)) return(lives)
  following <- pmin(ifelse(lives$entry == lives$birth, Inf, lives$entry), ifelse(lives$exitWidth > 0, Inf, lives$exit))
  early <- which(following <= lives$birth & following >= lives$earliest & lives$earliest < lives$birth &
                   is.finite(lives$earliest))
  lives <- withBirthsAt(lives, early, (lives$earliest + following) / 2)
  closes <- lives$exit + lives$exitWidth / 2
  short <- which(lives$fate == "alive" & lives$exitWidth > 0 & lives$exit <= lives$entry & closes > lives$entry)
  # Two times that are spread evenly over one year lie a third of it apart on average.
  lives$exit[short] <- (lives$entry +
                          ifelse(lives$exit == lives$entry, lives$exitWidth / 3, (closes - lives$entry) / 2))[short]
  lives$exitWidth[short] <- 2 * (closes - lives$exit)[short]
  lives
}

# A loss lies `within` so many days of its `exit`, which becomes the start of its period. No period starts before the
# entry or ends after follow-up. An animal that was censored in a period stays at its middle.
lossPeriods <- function(lives, window) {
  if (is.null(lives$within) && !any(lives$exitWidth > 0)) return(lives)
  stated <- (lives$within %||% NA_real_) * window$unit
  lost <- lives$fate != "alive" & (lives$exitWidth > 0 | !is.na(stated))
  lives$within <- rep(NA_real_, length(lost))
  if (!any(lost, na.rm = TRUE)) return(lives)
  opens <- lives$exit - lives$exitWidth / 2
  closes <- pmin(opens + lives$exitWidth + replace(stated, is.na(stated), 0), window$horizon)
  start <- pmax(opens, lives$earliest)
  newborn <- which(lost & lives$entry == lives$birth & is.finite(lives$earliest) & lives$earliest < lives$latest &
                     start <= lives$birth & start < closes)
  lives <- withBirthsAt(lives, newborn, start)
  # A life of no length would look like an error. Next to the uncertain birth, one minute changes nothing.
  opens[newborn] <- (start + pmin(1 / 1440, (closes - start) / 2))[newborn]
  rows <- which(lost & (closes > lives$entry | lives$exit >= lives$entry))
  lives$exit[rows] <- pmax(opens, lives$entry)[rows]
  lives$within[rows] <- pmax(closes - lives$exit, 0)[rows]
  lives
}

lossColumn <- function(within) if (!all(is.na(within))) list(departWithin = nanAsNa(within))

readDepartWithin <- function(read) {
  if (!read$has("departWithin")) return(NULL)
  within <- read$bounds("departWithin")
  faulty <- which(within < 0 | is.infinite(within))
  read$log$add(faulty, read$name("departWithin"), "is not a length of time",
               "Give the time from the last detection until the loss was noticed, as 0 or more, or leave it empty.",
               within[faulty])
  within
}
