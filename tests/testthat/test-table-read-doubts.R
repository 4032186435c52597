# Columns and values that a reader must not pass over in silence. Every row is invented.

# Twelve animals, of which the even ones died. Each record ends after four years.
begun <- as.Date("2000-01-01") + 10 * 1:12
isDead <- 1:12 %% 2 == 0
book <- data.frame(id = paste0("a", 1:12), birth = begun, deathDate = replace(begun + 1461, !isDead, NA))
collars <- data.frame(id = book$id, start = begun, end = begun + 1461, fate = ifelse(isDead, "Wolf", "alive"))
afterAYear <- function(rows) replace(begun + 365, -rows, NA)

test_that("a death date ends a collar's record before the collar's own end", {
  for (name in c("death_date", "date died", "found")) {
    sheet <- replace(collars, name, list(afterAYear(which(isDead))))
    expectLives(remedied(readKnownFates, sheet, name, "columns")[1:2, ], lastAge = c(4, 1), cause = c(NA, "Wolf"))
    expectLives(unwarned(readKnownFates(sheet, columns = c(censorDate = NA)))[1:2, ], lastAge = c(4, 4))
  }
  movebank <- data.frame(
    "animal-id" = c("a", "b"), "deploy-on-date" = "2010-03-01", "deploy-off-date" = "2013-03-01",
    "deployment-end-type" = c("dead", "fall off"), "animal-mortality-type" = c("predation", NA),
    "animal-mortality-date" = c("2011-03-01", "2015-01-01"), check.names = FALSE
  )
  expectLives(unwarned(readKnownFates(movebank)), lastAge = c(1, 3), cause = c("predation", NA))
  movebank[2, "animal-mortality-type"] <- "car"
  expect_match(complaintOf(readKnownFates(movebank)), "is after `deploy-off-date` for id \"b\"")
})

test_that("a column of exits is offered with the fate that it suggests", {
  fates <- c(emigration_date = "dispersed", date_left = "dispersed", disappeared = "missing", sold = "alive",
             censor_date = "alive", ausgang = "alive")
  for (name in names(fates)) {
    read <- remedied(asLifeHistories, replace(book, name, list(afterAYear(c(1, 5, 7)))), name, "columns",
                     studyEnd = "2010-01-31")
    expectLives(read[1:3, ], firstAge = numeric(3), lastAge = c(1, 4, 10), fate = c(fates[[name]], "dead", "alive"))
  }
  moved <- cbind(collars, translocated = afterAYear(2))
  expectLives(remedied(readKnownFates, moved, "translocated", "columns")[1:2, ], lastAge = c(4, 1), cause = c(NA, NA))
})

test_that("dates that the living and the dead have alike are no ending", {
  expectLives(unwarned(readKnownFates(cbind(collars, recollared = afterAYear(1:4)))), lastAge = rep(4, 12))
})

test_that("a cause of death is queried where no death is recorded", {
  sheet <- cbind(book, cause_of_death = replace(ifelse(isDead, "lion", NA), 1, "snare"))
  expectLives(remedied(asLifeHistories, sheet, "\"snare\"\\) for id \"a1\"", "columns", studyEnd = 2010)[1:2, ],
              fate = c("alive", "dead"))
  sheet$cause_of_death[1] <- "unknown"
  early <- unwarned(asLifeHistories(sheet, studyStart = 2000, studyEnd = 2002))
  expectLives(unwarned(asLifeHistories(early)), fate = rep("alive", 12))
})

test_that("deaths in a table of animals join the log", {
  log <- data.frame(id = c("a", "b"), event = "seen", date = c("2003-01-01", "2004-01-01"))
  animals <- data.frame(id = c("b", "a"), birth = "2001-01-01", death = c(NA, "2005-01-01"))
  expectLives(unwarned(eventsToLifeHistories(log, animals = animals)), lastAge = c(4, 3), fate = c("dead", "missing"))
  expect_match(complaintOf(eventsToLifeHistories(rbind(log, c("a", "died", "2004-01-01")), animals = animals)),
               "another date of death than the log for id \"a\"")
  expect_match(complaintOf(eventsToLifeHistories(log, animals = cbind(animals, status = "dead"))),
               "`status` tells of a death .* for id \"b\",")
})

test_that("a blank end is not follow-up that went on, if the ending says otherwise", {
  collars[1, c("end", "fate")] <- list(NA, "collar failure")
  expectRefusal(readKnownFates(collars, studyEnd = 2020, codes = list(cause = c("collar failure" = NA))),
                "follow-up ended: id \"a1\"")
  collars$fate[!isDead] <- "CF"
  expect_match(complaintOf(readKnownFates(collars, studyEnd = 2020, codes = list(cause = c(CF = NA)))),
               "empty for id \"a1\"")
  studbook <- data.frame(id = c("a", "b"), birth = "2001-01-01", exit = c(NA, "2003-01-01"), status = c("sold", "dead"))
  expectRefusal(asLifeHistories(studbook, studyEnd = 2020, codes = list(fate = c(sold = "alive"))), "follow-up ended")
})

test_that("no life goes on after a death", {
  again <- rbind(collars, data.frame(id = "a2", start = begun[2] + 1500, end = begun[2] + 1865, fate = "Wolf"))
  expectLives(remedied(readKnownFates, again, "after the animal's death", "columns")[13, ], firstAge = 0, lastAge = 1)
  ages <- data.frame(id = "a", start = c(0, 2), stop = c(1, 3), cause = c("wolf", NA))
  expectRefusal(readKnownFates(ages), "after the animal's death")
  seen <- cbind(book, lastSeen = begun + replace(rep(1400, 12), 2, 3000))
  expect_match(complaintOf(asLifeHistories(seen, studyEnd = 2020)), "`lastSeen` is after `deathDate` for id \"a2\"\\.")
})

test_that("the note lists the unknown words that were taken for causes", {
  sheet <- data.frame(lastAge = 1:16, cause = c(paste("agent", letters[1:14]), "wolf", ""))
  expect_match(told(readKnownFates(sheet))$noted, "Taken for causes of death: \"agent a\", .* and \"agent n\"\\.")
})

test_that("an accented remedy works in the C locale", {
  collars$fate[1] <- "Collier tomb\u00e9"
  withr::local_locale(c(LC_CTYPE = "C"))
  remedy <- suppressWarnings(proposedIn(complaintOf(readKnownFates(collars)), "codes"))
  expectLives(unwarned(readKnownFates(collars, codes = remedy$codes))[1:2, ], cause = c(NA, "Wolf"))
})

test_that("words for immigrants are noticed and read", {
  sheet <- data.frame(firstAge = c(0, 2), lastAge = 3:4, fate = "dead", origin = c("Natal", "immigrant"))
  expectLives(remedied(asLifeHistories, sheet, "`origin`", "columns"), immigrant = c(FALSE, TRUE))
})

test_that("an event log heeds whether the animal was met", {
  log <- data.frame(id = "a", event = c("born", "seen", "seen"), date = paste0(c(2001, 2003, 2005), "-01-01"))
  expectLives(unwarned(eventsToLifeHistories(cbind(log, detected = c(NA, 1, 0)))), lastAge = 2)
  log$present <- c("y", "y", "n")
  expectLives(remedied(eventsToLifeHistories, log, "`present`", "columns"), lastAge = 2)
  expectLives(unwarned(eventsToLifeHistories(log, columns = c(detected = NA))), lastAge = 4)
})

wide <- data.frame(id = c("a", "b", "c"), "2001" = 1, "2002" = c(0, 1, 0), "2003" = c(0, 1, 1), "2004" = c(0, 0, 1),
                   check.names = FALSE)

test_that("deaths beside capture histories are queried", {
  deaths <- list(death = 2003, death_year = 2003, year_of_death = 2003, died = 3, recovered = 1, fate = "dead")
  for (name in names(deaths)) {
    sheet <- replace(wide, name, list(c(deaths[[name]], NA, NA)))
    expectLives(remedied(readEncounters, sheet, paste0(name, "` tells of a death"), "columns"),
                ch = c("1000", "1110", "1011"))
  }
  expect_match(complaintOf(readEncounters(data.frame(ch = c("110", "101"), dead = 1:0))), "`dead` tells of a death")
  expectLives(unwarned(readEncounters(data.frame(ch = c("112", "101"), dead = 1:0))), ch = c("112", "101"))
})

test_that("a survey's column with a suffix is queried", {
  for (name in c("2002b", "2004*")) {
    sheet <- cbind(wide, stats::setNames(data.frame(c(1, 0, 1)), name))
    expectLives(remedied(readEncounters, sheet, "could hold sightings", "columns"), ch = c("10001", "11100", "10111"))
    expect_match(complaintOf(asSightings(sheet)), "could hold sightings")
  }
  expectLives(unwarned(readEncounters(cbind(wide, male = c(1, 0, 1)))), ch = c("1000", "1110", "1011"))
})

test_that("ids that split or join animals are queried in every log", {
  log <- data.frame(id = c("R1", "R1", "R2", "R2"), year = c(2001, 2002, 2001, 2003))
  asEvents <- function(log) eventsToLifeHistories(data.frame(id = log$id, event = "seen", date = log$year))
  for (read in list(readEncounters, readCaptures, asSightings, asEvents)) {
    expect_match(complaintOf(read(replace(log, "id", list(c("R1", "r1", "R2", "R2"))))), "\"R1\" and \"r1\"")
    for (word in c("unringed", "No tag", "UNK")) {
      expect_match(complaintOf(read(replace(log, "id", list(c("R1", "R1", word, word))))), "count as one animal")
    }
  }
})

test_that("a position far from the rest is queried, and a distant site is not", {
  log <- data.frame(id = rep(1:10, each = 2), year = 1:2, x = 512000 + 40 * 1:20, y = 4100000 + 30 * 20:1)
  expect_match(complaintOf(readCaptures(replace(log, cbind(3, 3:4), 0))), "id \"2\" \\(0, 0\\)")
  expect_match(complaintOf(readCaptures(replace(log, cbind(3, 4), 410000))), "id \"2\" \\(512120, 410000\\)")
  log$x[1:2] <- log$x[1:2] + 3e5
  expect_equal(unwarned(readCaptures(log))$x, log$x)
})

test_that("December and January are one step apart", {
  log <- data.frame(id = c("a", "a", "b", "b"), session = c(200111, 200112, 200112, 200202))
  expect_equal(diff(told(readCaptures(log))$value$occasion), c(1, 0, 2))
  expect_equal(diff(remedied(readCaptures, log, "a year and a month", "codes")$occasion), c(1, 0, 2))
})

test_that("long columns have their rare codes and accents read", {
  sheet <- data.frame(id = paste0("a", 1:3000), lastAge = 1, fate = "dead")
  sheet$fate[2] <- "alive"
  sheet$id[2:3] <- c(rawToChar(as.raw(c(0xc3, 0xa9))), iconv("\u00f8", "UTF-8", "latin1"))
  for (rows in list(-2, -3)) {
    read <- unwarned(asLifeHistories(sheet[rows, ]))
    expect_identical(Encoding(read$id[2]), "UTF-8")
  }
  expectLives(read[1:3, ], id = c("a1", "\u00e9", "a4"), fate = c("dead", "alive", "dead"))
})
