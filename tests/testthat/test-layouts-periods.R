# Dates that stand for periods, losses within an interval, and animals that were there when the study began.

test_that("a loss known to the year or month starts its interval, and a loss on a day has none", {
  sheet <- data.frame(birthDate = "2000-01-01", deathDate = c("2004", "2003-02", "2002-07-02", NA))
  lives <- silently(asLifeHistories(sheet, studyEnd = 2009))
  expectLives(lives, firstAge = 0, lastAge = c(4, 3.085, 2.5, 10))
  expect_equal(lives$departWithin, c(1, 1 / 12, NA, NA))
  expect_identical(silently(asLifeHistories(lives))$departWithin, lives$departWithin)
  expect_false("departWithin" %in% names(silently(asLifeHistories(sheet[3:4, ], studyEnd = 2009))))
})

test_that("an interval begins no earlier than the entry, and ends with follow-up", {
  sheet <- data.frame(birthDate = "2000-01-01", entryDate = c("2003-10-01", "2003", "2001-01-01", "2001-01-01"),
                      deathDate = c(2003, 2003, 2006, 2007))
  lives <- silently(asLifeHistories(sheet, studyEnd = "2006-04-01"))
  expectLives(lives, firstAge = c(3.75, 3.5, 1, 1), lastAge = c(3.75, 3.5, 6, 6.25), fate = c(rep("dead", 3), "alive"))
  expectNear(lives$departWithin[1:3], c(0.25, 0.5, 0.25), 0.01)
  expectLives(silently(asLifeHistories(sheet[4, ], studyEnd = 2006)), lastAge = 7, fate = "alive")
  early <- data.frame(birthDate = 1990, deathDate = c(1999, 2000))
  expectLives(silently(asLifeHistories(early, studyStart = "2000-01-01")), firstAge = 9.5, departWithin = 1)
})

test_that("an animal lost in the period of its birth has its birth restated, within the same bounds", {
  sheet <- data.frame(id = 1:3, birth = c("2003", "2003-07", "2003"), death = c("2003", "2003", "2003-04"))
  lives <- silently(asLifeHistories(sheet))
  expectLives(lives, firstAge = 0, lastAge = 0, departWithin = c(1, 0.5, 0.082), ageAbove = c(0, 0, 0.246),
              ageBelow = c(1, 0.085, 0.754), fromBirth = rep(TRUE, 3))
  expectNear(as.double(lives$birthDate), as.double(as.Date(c("2003-01-01", "2003-07-01", "2003-04-01"))), 1)
  log <- data.frame(id = rep(1:3, 2), event = rep(c("born", "died"), each = 3), date = c(sheet$birth, sheet$death))
  expect_equal(silently(eventsToLifeHistories(log)), lives)
})

test_that("the living leave at the end of the study's last year, and in the middle of any other", {
  sheet <- data.frame(birthDate = "2000-01-01", departDate = c(2004, 2002, 2004), fate = c("alive", "alive", "dead"))
  for (end in list(2004, "2004-12-31", NULL)) {
    expectLives(silently(asLifeHistories(sheet, studyEnd = end)), lastAge = c(5, 2.5, 4))
  }
  expect_match(told(asLifeHistories(sheet[rep(1:3, 10), ]))$warned, "studyEnd = \"2004-12-31\"")
  entered <- data.frame(birthDate = "1995-01-01", entryDate = c(2000, 2001), deathDate = "2005-01-01")
  expectLives(silently(asLifeHistories(entered, studyStart = 2000)), firstAge = c(5, 6.5))
})

test_that("bounds on a death, an interval Surv and a column all give departWithin", {
  sheet <- data.frame(Birth.Date = "2000-01-01", Min.Death = c("2003-01-01", "2004", NA),
                      Max.Death = c("2003-07-02", "2005", NA))
  lives <- silently(asLifeHistories(sheet, studyEnd = 2009))
  expectLives(lives, lastAge = c(3, 4, 10), fate = c("dead", "dead", "alive"))
  expectNear(lives$departWithin[1:2], c(0.5, 2), 0.01)
  expectRefusal(asLifeHistories(stats::setNames(sheet, names(sheet)[c(1, 3, 2)]), studyEnd = 2009), "swap")

  gaps <- data.frame(lastAge = 1:3, fate = "dead", cause = "shot", gap = c(0.5, NA, 0))
  for (read in list(asLifeHistories, readKnownFates)) {
    expect_identical(silently(read(gaps, columns = c(departWithin = "gap")))$departWithin, gaps$gap)
    expectRefusal(read(cbind(gaps, departWithin = -1)), "`departWithin` is not a length of time")
  }
  collars <- data.frame(start = "2001-01-01", end = c("2003", "2002-01-01"), cause = c("shot", NA))
  expect_equal(silently(readKnownFates(collars))$departWithin, c(1, NA))

  skip_if_not_installed("survival")
  lives <- silently(asLifeHistories(survival::Surv(c(1, 2, NA, 4), c(3, NA, 5, 4), type = "interval2")))
  expectLives(lives, lastAge = c(1, 2, 0, 4), fate = c("dead", "alive", "dead", "dead"))
  expect_identical(lives$departWithin, c(2, NA, 5, NA))
})

test_that("an event log allows a sighting late in the year of a death", {
  log <- data.frame(id = "a", event = c("born", "seen", "died"), date = c("2000-01-01", "2004-11-01", "2004"))
  expectLives(silently(eventsToLifeHistories(log)), lastAge = 4, departWithin = 1, fate = "dead")
  log$date[2] <- "2005-01-02"
  expectRefusal(eventsToLifeHistories(log), "after the death")
})

test_that("every reader keeps and checks the origins of animals that were already there", {
  origins <- data.frame(id = 1:3, before = c("yes", "no", "no"), originUnknown = c(0, 1, 0))
  log <- data.frame(id = 1:3, event = "died", age = 5)
  readers <- list(
    function(more, ...) asLifeHistories(cbind(more, lastAge = 5, fate = "dead"), ...),
    function(more, ...) eventsToLifeHistories(cbind(more, log[-1]), ...),
    function(more, ...) eventsToLifeHistories(log, animals = more, ...),
    function(more, ...) asSightings(cbind(more, ch = "101"), ...)
  )
  for (read in readers) {
    lives <- silently(read(origins, columns = c(arrivedEarlier = "before")))
    expect_identical(lives$arrivedEarlier, c(TRUE, FALSE, FALSE))
    expect_identical(lives$originUnknown, c(FALSE, TRUE, FALSE))
    expect_false(any(originRoles %in% names(silently(read(origins[1])))))
    expectRefusal(read(cbind(origins[-2], arrivedEarlier = TRUE)), "`originUnknown` is set for a known immigrant")
  }
  expectRefusal(readers[[1]](cbind(origins[-2], immigrant = TRUE, firstAge = 2)), "known immigrant")
})

test_that("an immigrant that arrived before the study enters at its start", {
  sheet <- data.frame(birthDate = "1995-01-01", entryDate = c("1998-01-01", "2001-01-01"), deathDate = "2005-01-01",
                      immigrant = TRUE)
  log <- data.frame(id = 1:2, event = rep(c("born", "immigrated", "died"), each = 2), date = unlist(sheet[1:3]))
  both <- silently(list(asLifeHistories(sheet, studyStart = 2000), eventsToLifeHistories(log, studyStart = 2000)))
  for (lives in both) {
    expectLives(lives, firstAge = c(5, 6), arrivedEarlier = c(TRUE, FALSE), immigrant = c(TRUE, TRUE))
  }
})

test_that("a death after the last occasion counts only where reports went on", {
  birds <- data.frame(id = 1:3, birth = 0, death = c(2002, 2003, 0), X2001 = 1, X2002 = c(1, 0, 1), X2003 = c(0, 1, 1))
  read <- told(asSightings(birds))
  expectLives(read$value, fate = c("dead", "missing", "missing"), ch = c("110", "101", "111"))
  expect_match(read$noted, "reportedUntil = 2004")
  longer <- silently(asSightings(birds, reportedUntil = 2004))
  expectLives(longer, fate = c("dead", "dead", "missing"), ch = c("110.", "101.", "111."))
  expect_identical(silently(asSightings(longer)), longer)
  expectRefusal(asSightings(birds, reportedUntil = 2002), "`reportedUntil` must be")
})

test_that("the spells of an animal share one birth and its bounds", {
  spells <- data.frame(id = c("a", "a", "b", "b", "c", "c"), birth = c(NA, NA, "1998-01-01", NA, "2000", "2000"),
                       entry = c("2003-01-01", "2000-01-01", "2000-01-01", "2003-01-01", "2000-03-01", "2003-01-01"),
                       exit = c("2005-01-01", "2002-01-01", "2002-01-01", "2005-01-01", "2002-01-01", "2005-01-01"),
                       fate = c("dead", "alive", "alive", "dead", "alive", "dead"))
  lives <- silently(asLifeHistories(spells, faulty = "drop"))
  expectLives(lives, firstAge = c(3, 0, 2, 5, 0.082, 2.92), ageBelow = rep(c(0, 0, 0.082), each = 2))
  expect_equal(lives$ageAbove, rep(lives$ageAbove[c(1, 3, 5)], each = 2))
  expect_identical(lives$birthDate, rep(lives$birthDate[c(1, 3, 5)], each = 2))
  namesakes <- data.frame(id = "a", birth = c("2000", "2004"), exit = c("2000", "2009-01-01"), fate = "dead")
  expectLives(silently(asLifeHistories(namesakes)), lastAge = c(0, 4.5))
})

test_that("a loss that the sheet states in the study's last period stays a loss", {
  sheet <- data.frame(birthDate = "2000-01-01", departDate = 2004, fate = "missing")
  bounded <- cbind(sheet[-2], minDeathDate = "2004-01-01", maxDeathDate = "2004-12-31")
  log <- data.frame(id = 1, event = c("born", "disappeared"), date = c("2000-01-01", "2004"))
  for (end in list(2004, "2004-12-31")) {
    for (lost in list(sheet, bounded)) {
      expectLives(silently(asLifeHistories(lost, studyEnd = end)), lastAge = 4, departWithin = 1, fate = "missing")
    }
    expectLives(silently(eventsToLifeHistories(log, studyEnd = end)), lastAge = 4, departWithin = 1, fate = "missing")
    expectLives(silently(asLifeHistories(sheet[1:2], studyEnd = end)), lastAge = 5, fate = "alive")
  }
  log$event[2] <- "last seen"
  expectLives(silently(eventsToLifeHistories(log, studyEnd = 2004)), lastAge = 5, fate = "alive")
})
