# A protocol watches a world, and writes the sheet that a field worker would. It knows nothing of the package but the
# names of columns.

ordinaryProtocol <- list(
  # Who is followed, and what can be told of those that were there at the start.
  followsStanding = FALSE, knowsOrigin = TRUE, births = "exact", losses = "exact", sexedAt = 0, seasons = FALSE,
  found = 0.3, confirmed = 0.1, columns = character(), episodes = function(lives, world, clock) NULL,
  # The chances that deaths of some causes are `reported` and a carcass is `identified`, and the share with collars.
  reported = c(), identified = 1, collared = 0
)

dateOf <- function(time) {
  year <- floor(time)
  opening <- function(years) as.Date(paste0(1900:2100, "-01-01"))[years - 1899]
  opening(year) + floor((time - year) * as.double(opening(year + 1) - opening(year)))
}

written <- function(time, format = "%Y-%m-%d") {
  dates <- dateOf(time)
  format(unique(dates), format)[match(dates, unique(dates))]
}

withCollars <- function(lives, protocol) {
  lives$collared <- if (protocol$collared > 0) stats::runif(nrow(lives)) < protocol$collared else FALSE
  lives
}

reportedFates <- function(lives, protocol) {
  chance <- stats::runif(nrow(lives)) * !lives$collared
  found <- c(protocol$reported, protocol$found)[match(lives$cause, names(protocol$reported),
                                                      length(protocol$reported) + 1)]
  ifelse(lives$left < lives$died, ifelse(chance < protocol$confirmed, "dispersed", "missing"),
         ifelse(chance < found, "dead", "missing"))
}

withCauses <- function(sheet, lives, world, protocol) {
  if (protocol$collared > 0) sheet$collared <- lives$collared
  if (length(world$causes) == 0) return(sheet)
  named <- ifelse(stats::runif(nrow(lives)) < protocol$identified, sub("other", "natural", lives$cause), "unknown")
  cbind(sheet, cause = ifelse(sheet$fate == "dead", named, NA))
}

originColumns <- function(lives, standing, protocol) {
  if (protocol$knowsOrigin) return(data.frame(immigrant = lives$immigrant, arrivedEarlier = standing & lives$immigrant))
  data.frame(immigrant = lives$immigrant & !standing, originUnknown = standing)
}

# A row an animal, or a row for each of its field seasons. `youngest` is the age below which anyone can be aged.
watchLives <- function(lives, world, protocol, youngest) {
  censuses <- seq(world$opens + 0.5, world$closes)
  end <- if (protocol$losses == "census") max(censuses) else world$closes - 1e-6
  lives <- withCollars(lives[lives$came < end & (protocol$followsStanding | lives$came >= world$opens), ], protocol)
  lives$met <- pmax(lives$came, world$opens)
  isLost <- lives$went < end
  lives$seen <- ifelse(!isLost, end, switch(
    protocol$losses, exact = lives$went, year = pmax(floor(lives$went), lives$met),
    census = pmax(c(-Inf, censuses)[findInterval(lives$went, censuses) + 1], lives$met)
  ))
  sheet <- data.frame(
    id = lives$id, sex = ifelse(lives$immigrant | lives$seen - lives$born >= protocol$sexedAt, lives$sex, NA),
    birthColumns(lives, protocol, youngest), entryDate = ifelse(lives$met > lives$born, written(lives$met), NA),
    departDate = ifelse(isLost & protocol$losses == "year", floor(lives$went), written(lives$seen)),
    fate = ifelse(isLost, reportedFates(lives, protocol), "alive"),
    originColumns(lives, lives$came < world$opens, protocol), lives[protocol$columns]
  )
  sheet <- withCauses(sheet, lives, world, protocol)
  if (protocol$losses == "census") {
    sheet$maxDeathDate <- ifelse(isLost, written(censuses[findInterval(pmin(lives$went, end), censuses) + isLost]), NA)
    # A young that no census saw was lost at some time since its birth, which may be known only roughly.
    opening <- c(year = "%Y-01-01", month = "%Y-%m-01")[protocol$births]
    unseen <- which(isLost & lives$seen == lives$born & !is.na(opening))
    lastCensus <- c(world$opens, censuses)[findInterval(lives$born[unseen], censuses) + 1]
    if (length(unseen) > 0) sheet$departDate[unseen] <- pmax(written(lives$born[unseen], opening), written(lastCensus))
    sheet$minDeathDate <- ifelse(isLost, sheet$departDate, NA)
  }
  if (protocol$seasons) for (time in rev(censuses[c(3, 6, 9)])) sheet <- withNewSeason(sheet, lives, time)
  list(sheet = sheet, lives = lives, end = written(end))
}

# The young of the study have the date that is kept for all. Those met later may be guessed at, or not aged at all.
birthColumns <- function(lives, protocol, youngest) {
  isLate <- lives$met > lives$born
  guess <- lives$born + stats::runif(nrow(lives), -1, 1)
  switch(
    protocol$births,
    exact = list(birthDate = written(lives$born)),
    month = list(birthDate = written(lives$born, "%Y-%m")),
    year = list(birthDate = written(lives$born, "%Y")),
    guessed = list(birthDate = written(ifelse(isLate, pmin(guess, lives$met), lives$born)),
                   minBirthDate = written(ifelse(isLate, guess - 1, lives$born)),
                   maxBirthDate = written(ifelse(isLate, pmin(guess + 1, lives$met), lives$born))),
    unknown = list(birthDate = ifelse(lives$met - lives$born > youngest, NA, written(lives$born)))
  )
}

# Closes the first row of each animal that is seen at `time`, and opens another.
withNewSeason <- function(sheet, lives, time) {
  split <- which(lives$met < time - 0.01 & lives$seen > time + 0.01)
  later <- replace(sheet[split, ], "entryDate", written(time))
  sheet[split, c("departDate", "fate")] <- list(written(time), "alive")
  sheet[split, intersect(c("minDeathDate", "maxDeathDate", "cause"), names(sheet))] <- NA
  rbind(sheet, later)
}

# Surveys at the start of each year, with unequal effort. Most young are marked at birth, and others when first seen.
surveyLives <- function(lives, world, protocol, youngest) {
  years <- seq(world$opens, world$closes - 1)
  effort <- rep_len(c(0.35, 0.7, 0.5, 0.8, 0.45, 0.6), length(years))
  lives <- withCollars(lives, protocol)
  n <- nrow(lives)
  seen <- vapply(seq_along(years), function(k) {
    lives$came < years[k] & lives$went > years[k] & stats::runif(n) < effort[k]
  }, logical(n))
  marked <- !lives$immigrant & lives$born >= world$opens & stats::runif(n) < 0.7
  kept <- marked | (rowSums(seen) > 0 & (protocol$followsStanding | lives$immigrant))
  lives$met <- ifelse(marked, lives$born, years[max.col(seen, "first")])
  lastSeen <- ifelse(rowSums(seen) > 0, years[max.col(seen, "last")], lives$born)
  fate <- ifelse(lives$went < max(years), reportedFates(lives, protocol), "missing")
  isAged <- marked | !protocol$births %in% c("guessed", "unknown") |
    (protocol$births == "unknown" & lives$met - lives$born < youngest)
  guess <- lives$born + sample(-1:1, n, TRUE)
  reach <- if (protocol$births == "guessed") 1 else NA
  animals <- data.frame(
    id = lives$id, sex = ifelse(lives$immigrant | lastSeen - lives$born >= protocol$sexedAt, lives$sex, NA),
    minBirth = ifelse(isAged, lives$born, guess - reach), maxBirth = ifelse(isAged, lives$born, guess + reach),
    markedAtBirth = marked, fate, fateTime = ifelse(fate == "missing", NA, floor(lives$went)),
    if (protocol$knowsOrigin) originColumns(lives, FALSE, protocol) else originColumns(lives, !marked, protocol),
    lives[protocol$columns]
  )
  animals <- withCauses(animals, lives, world, protocol)
  list(sheet = animals[kept, ], seen = seen[kept, ], years = years, lives = lives[kept, ])
}
