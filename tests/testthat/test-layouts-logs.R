# Logs with a row for each capture, in all three of their readers. Every row is invented.

# A row for each animal and spring from its marking on. Yearly survival is 0.6, and half of the living are met.
springs <- function(n, last = 8) {
  withr::local_seed(1)
  marked <- sample(last - 1, n, TRUE)
  final <- marked + rgeom(n, 0.4)
  log <- data.frame(id = rep(seq_len(n), last - marked + 1), year = sequence(last - marked + 1, marked))
  log$met <- as.integer(log$year == marked[log$id] | (log$year <= final[log$id] & runif(nrow(log)) < 0.5))
  log$dies <- log$year == final[log$id]
  log$year <- log$year + 2010
  log
}

# What each reader makes of a log's live captures.
logReaders <- list(
  function(...) gsub("2", "0", readEncounters(...)$ch),
  function(...) asSightings(...)$ch,
  function(...) with(readCaptures(...), unname(joined(table(id, occasion) > 0)))
)

capturesIn <- function(log) unname(joined(table(log$id, log$year, log$met)[, , "1"] > 0))

test_that("rows for animals that were not met are no captures, whatever the column is called", {
  log <- springs(80)
  marks <- list(detected = log$met, obs = log$met, gesehen = log$met == 1, x.mark = ifelse(log$met == 1, "x", NA),
                nSightings = log$met * (1 + log$id %% 12))
  for (read in logReaders) {
    expect_identical(unwarned(read(cbind(log[1:2], marks[1]))), capturesIn(log))
    for (name in names(marks)[-1]) {
      expect_identical(remedied(read, cbind(log[1:2], marks[name]), name, "columns"), capturesIn(log))
    }
    worded <- cbind(log[1:2], result = ifelse(log$met == 1, "here", "not seen"))
    expect_identical(remedied(read, worded, "`result`", c("columns", "codes")), capturesIn(log))
    expect_match(complaintOf(read(log[1:2])), "No animal was ever missed")
    expect_length(unwarned(read(log[1:2], columns = c(detected = NA))), 80)
  }
})

test_that("measures, places and constant columns bring no warning", {
  log <- subset(springs(80), met == 1)
  log <- cbind(log[1:2], mass = 20 + seq_len(nrow(log)) %% 3, tarsus = sqrt(seq_len(nrow(log))), morph = log$id %% 2,
               site = c("N", "S")[1 + log$year %% 2], date = as.Date(paste0(log$year, "-05-01")))
  for (read in logReaders) expect_length(unwarned(read(log)), 80)
})

test_that("a carcass is no live capture", {
  log <- data.frame(id = c("a", "a", "b", "b", "b", "b"), year = c(2011, 2013, 2011, 2012, 2013, 2014))
  log$date <- paste0(log$year, c("-05-01", "-09-01", rep("-05-01", 4)))
  tells <- list(type = c("ringed", "found dead", "ringed", rep("again", 3)), dead = c(0, 1, 0, 0, 0, 0),
                remarks = c(NA, "Roadkill on A9", NA, NA, "limps", NA), flag = c(0, 1, 0, 0, 0, 0))
  for (read in logReaders) {
    for (name in names(tells)) {
      expect_identical(remedied(read, cbind(log, tells[name]), name, c("columns", "codes")), c("1000", "1111"))
    }
    expect_identical(unwarned(read(cbind(log, status = sub("again", "alive", tells$type)))), c("1000", "1111"))
  }
  fates <- cbind(log, fate = rep(c("dead", "alive"), c(2, 4)))
  for (read in logReaders) expect_identical(unwarned(read(fates)), c("1010", "1111"))
  numbered <- data.frame(id = 1:6, year = 2011:2013, status = c(0, 0, 0, 0, 0, 1))
  numbered <- rbind(transform(numbered, year = 2010, status = 0), numbered)
  expect_identical(remedied(readEncounters, numbered, "If 1 is a death", "codes", deaths = "before")$ch[6], "1002")
})

test_that("a death's year is placed by the evidence, alike for histories and sightings", {
  log <- springs(3000)
  found <- log[log$dies & log$year < 2018 & log$id %% 5 < 3, 1:2]
  for (shift in 0:1) {
    rows <- rbind(cbind(log[log$met == 1, 1:2], event = "alive"), transform(found, year = year + shift, event = "dead"))
    histories <- unwarned(readEncounters(rows))
    expect_equal(as.vector(regexpr("2", histories$ch[found$id])), found$year - 2009)
    expect_equal(unwarned(asSightings(rows, deaths = if (shift == 1) "before"))$fateTime[found$id], found$year)
    expect_equal(silently(asSightings(rows))$fateTime[found$id], found$year)
  }
  fit <- silently(fitCauseSpecific(histories, list(all = ~ 1), recovery = list(all = ~ 1)))
  expectNear(predict(fit, "survival")$estimate[1], 0.6, 0.02)
})

test_that("where nothing places a death, the reader asks, or uses the dates", {
  log <- data.frame(id = c("a", "a", "b", "b", "b"), year = c(2011, 2012, 2011:2013),
                    event = c("alive", "dead", "alive", "alive", "alive"))
  expect_identical(remedied(readEncounters, log, "before or after the survey", "deaths")$ch[1], "102")
  expect_identical(unwarned(readEncounters(log, deaths = "before"))$ch[1], "120")
  for (month in c(2, 9)) {
    log$date <- sprintf("%d-%02d-10", log$year, c(5, month, 5, 5, 5))
    for (rows in list(log, log[-2])) {
      expect_identical(unwarned(readEncounters(rows))$ch[1], if (month == 2) "120" else "102")
      expect_equal(unwarned(asSightings(rows))$fateTime[1], if (month == 2) 2011 else 2012)
    }
  }
})

test_that("a death after the last survey is reported, and kept with reportedUntil", {
  log <- data.frame(id = c("a", "a", "b", "b", "b"), year = c(2011, 2012, 2011, 2013, 2013),
                    event = c(rep("alive", 4), "dead"))
  read <- told(readEncounters(log))
  expect_identical(read$value$ch, c("110", "101"))
  longer <- do.call(readEncounters, c(list(log, quiet = TRUE), proposedIn(read$noted, "reportedUntil")))
  expect_identical(longer$ch, c("110.", "1012"))
})

test_that("occasions that start again in each period are noticed", {
  log <- subset(springs(300), met == 1)
  nights <- data.frame(id = log$id, occasion = withr::with_seed(1, sample(3, nrow(log), TRUE)))
  clocks <- list(period = log$year - 2010, Fangaktion = paste0("K", log$year - 2010),
                 when = as.Date(paste0(log$year, "-05-0", nights$occasion)))
  for (read in logReaders) {
    for (name in names(clocks)) {
      expect_identical(remedied(read, cbind(nights, clocks[name]), name, "columns"), capturesIn(log))
    }
    expect_identical(unwarned(read(cbind(nights, session = log$year))), capturesIn(log))
  }
})

test_that("seasons within years are not pooled in silence", {
  log <- data.frame(id = rep(1:2, each = 3), year = c(2011, 2011, 2012), season = c("spring", "autumn", "spring"))
  for (read in logReaders) expect_identical(remedied(read, log, "`season`.*pooled", "columns"), c("11", "11"))
})

test_that("dates become yearly surveys, also across the new year", {
  spring <- data.frame(id = c("a", "a", "b", "b"), date = c("2011-05-02", "2013-05-20", "2012-05-11", "2013-06-01"))
  winter <- replace(spring, "date", list(c("2011-12-02", "2014-01-20", "2013-02-11", "2013-11-21")))
  for (read in logReaders) for (log in list(spring, winter)) expect_identical(unwarned(read(log)), c("101", "011"))
  always <- data.frame(id = 1:2, date = as.Date("2011-01-15") + 30 * 0:23)
  expect_match(complaintOf(readEncounters(always)), "most of the year")
})

test_that("ids that a spreadsheet rounded are named by every reader", {
  path <- fileOf(c("id,year", "9.85121E+14,2011", "9.85121E+14,2012", "9.85122E+14,2011", "9.85122E+14,2013"))
  for (read in logReaders) {
    for (log in list(path, utils::read.csv(path))) expect_match(complaintOf(read(log)), "9.85121E\\+14")
    expect_length(unwarned(read(data.frame(id = c("1e+05", "985121004417230"), year = rep(2011:2012, each = 2)))), 2)
  }
})

test_that("an animal that was sexed both ways is named, and the others keep their sex", {
  log <- data.frame(id = rep(c("a", "b", "c"), c(3, 2, 2)), year = c(2011:2013, 2011, 2013, 2012, 2013),
                    sex = c("f", "m", "f", "U", "m", "f", "m"))
  for (read in list(readEncounters, asSightings)) {
    got <- told(read(log))
    expect_match(got$warned, "both sexes for \"a\" and \"c\"")
    expect_identical(got$value$sex, c("f", "m", NA))
  }
  expect_match(complaintOf(readCaptures(log)), "both sexes")
})

test_that("faulty rows cost their animals only", {
  log <- data.frame(id = c("a", "a", "b", "b", "c", "c"), year = c("2011", "2012", "2011", "20l2", "2012", "2013"))
  for (read in logReaders) {
    got <- told(do.call(read, c(list(log), proposedIn(complaintOf(read(log)), "faulty"))))
    expect_identical(got$value, c("110", "011"))
    expect_match(got$warned, "Dropped 1 animal.*\"b\"")
  }
})

secrFile <- function(...) fileOf(c(...), ".txt")

test_that("secr's minus sign, empty sessions, named sessions and trap files for each are read", {
  died <- told(readCaptures(secrFile("S 4 1 5 10", "S 4 -3 25 40", "S 6 1 5 10", "S 6 2 5 10")))
  expect_equal(died$value$occasion, c(1, 3, 1, 2))
  expect_match(died$warned, "minus sign.*\"4\"")
  removed <- data.frame(id = c(4, 4, 6, 6), occasion = c(1, -2, 1, 3))
  expect_equal(unwarned(readEncounters(removed))$freq, c(-1, 1))
  expect_identical(unwarned(asSightings(removed))$fate, c("alive", "missing"))

  captures <- secrFile("2011 4 1 T1", "2012 NONE 5 0", "2013 4 1 T1", "2013 6 2 T2")
  traps <- c(secrFile("T1 5 10"), secrFile("T1 0 0"), secrFile("T1 7 10", "T2 25 40"))
  for (sets in list(traps, stats::setNames(as.list(rev(traps)), 2013:2011))) {
    expectLives(unwarned(readCaptures(captures, traps = sets)), id = c("4", "4", "6"), x = c(5, 7, 25))
  }
  expectRefusal(readCaptures(captures, traps = traps[1:2]), "2 files or tables.*3 sessions")

  named <- secrFile("spring 4 1 5 10", "spring 6 2 5 10", "autumn 4 1 25 40", "winter 6 1 5 10")
  expect_equal(remedied(readCaptures, named, "order of the rows", "codes")$occasion, c(1, 1, 2, 3))
  times <- list(occasion = c(spring = 0.25, autumn = 0.75, winter = 1))
  expect_equal(unwarned(readCaptures(named, codes = times))$occasion, c(0.25, 0.25, 0.75, 1))
  years <- secrFile("WM2012 4 1 5 10", "WM2010 4 2 5 10", "WM2010 6 1 5 10")
  expect_equal(unwarned(readCaptures(years))$occasion, c(2012, 2010, 2010))
})

test_that("uneven surveys keep their times under a decimal comma", {
  log <- data.frame(id = c(1, 1, 2, 2), year = c(2001, 2001.25, 2001.25, 2002))
  read <- withr::with_options(list(OutDec = ","), silently(readEncounters(log)))
  expect_equal(timesInTable(read), c(2001, 2001.25, 2002))
})
