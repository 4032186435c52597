# Remedies that the readers print, pasted as a user would. Others are tested beside the rules that print them.

# Reads again with the remedy that follows `pattern` in an error, a warning or a note.
pastedAfter <- function(reader, data, pattern, arguments, ...) {
  said <- tryCatch(toString(told(reader(data, ...))[c("warned", "noted")]), deadOrGoneError = conditionMessage)
  testthat::expect_match(said, pattern)
  remedy <- proposedIn(substring(said, regexpr(pattern, said)), arguments)
  told(do.call(reader, c(list(data), utils::modifyList(list(...), remedy))))$value
}

test_that("`missingAfter` keeps the lately unseen alive", {
  seen <- data.frame(birth = "2010-12-31", lastSeen = c("2015-12-31", "2020-06-01"))
  expectLives(remedied(asLifeHistories, seen, "only last sightings", c("studyEnd", "missingAfter")),
              lastAge = c(5, 9), fate = c("missing", "alive"))
  late <- data.frame(birth = "2010-12-31", lastSeen = as.Date("2020-12-31") - c(1:20, 400 + 150 * 1:20))
  read <- remedied(asLifeHistories, late, "not have been seen yet", "missingAfter", studyEnd = "2020-12-31")
  expectLives(read[1:20, ], lastAge = rep(9, 20))
  expectLives(read, fate = rep(c("alive", "missing"), each = 20))
})

test_that("`traps` takes the place of a table's positions", {
  log <- data.frame(id = "a", occasion = 1:2, trap = c("T2", "T1"), x = 0, y = 0)
  traps <- data.frame(trap = c("T1", "T2"), x = c(10, 20), y = c(5, 7))
  expectLives(remedied(readCaptures, log, "`traps` was not used", "columns", traps = traps), x = c(20, 10), y = c(7, 5))
})

test_that("`alive` turns other codes into captures", {
  histories <- data.frame(ch = c("1B0", "BC1", "101"))
  remedy <- proposedIn(complaintOf(fitCauseSpecific(histories)), "alive")
  expectLives(unwarned(readEncounters(histories, alive = remedy$alive)), ch = c("110", "111", "101"))
})

test_that("`faulty` and `contradictions` drop the faulty animal and keep the rest", {
  lives <- data.frame(id = c("a", "b"), lastAge = c("2", "old"), fate = "dead")
  expectLives(pastedAfter(asLifeHistories, lives, "faulty =", "faulty"), id = "a", lastAge = 2)
  log <- data.frame(id = c("a", "a", "b"), year = c(2001, 2002, NA))
  for (read in list(readEncounters, asSightings)) {
    expectLives(pastedAfter(read, log, "faulty =", "faulty"), id = "a", ch = "11")
  }
  expectLives(pastedAfter(readCaptures, log, "faulty =", "faulty"), occasion = 2001:2002)
  expectLives(pastedAfter(asSightings, data.frame(ch = c("110", "1x1", "101")), "faulty =", "faulty"),
              ch = c("110", "101"))
  events <- data.frame(id = c("a", "a", "b", "b"), event = c("born", "died", "died", "seen"), age = c(0, 2, 1, 3))
  expectLives(pastedAfter(eventsToLifeHistories, events, "contradictions =", "contradictions"), id = "a", lastAge = 2)
  events$age[4] <- NA
  expectLives(pastedAfter(eventsToLifeHistories, events, "faulty =", "faulty"), id = "a", lastAge = 2)
})

test_that("`format` settles whether histories are pairs", {
  pairs <- data.frame(ch = c("100000", "101000", "101010", "001000", "001010", "000010", "100010", "110000", "101100",
                             "100100"))
  expectLives(pastedAfter(readEncounters, pairs, "was read so", "format"), ch = pairs$ch)
  expectLives(pastedAfter(readEncounters, pairs[c(2, 8), , drop = FALSE], "If they are live-dead", "format"),
              ch = c("110.", "120."))
  odd <- rbind(pairs, "111111")
  expectLives(pastedAfter(readEncounters, odd, "If they are pairs", c("format", "faulty"))[9:10, ],
              ch = c("112.", "102."))
  expectLives(pastedAfter(readEncounters, odd, "If not", "format"), ch = odd$ch)
  expect_identical(nrow(pastedAfter(readEncounters, odd, "leave it out", "faulty", format = "LDLD")), 10L)
})

test_that("`markedAtBirth` decides where the young enter", {
  young <- data.frame(id = c("a", "b"), birth = 1, ch = c("011", "001"))
  expectLives(pastedAfter(asSightings, young, "every young", "markedAtBirth"), markedAtBirth = c(TRUE, TRUE))
  young$ch[2] <- "000"
  expectLives(pastedAfter(asSightings, young, "To enter them", "markedAtBirth", faulty = "drop"), id = "a",
              markedAtBirth = FALSE)
  expectLives(pastedAfter(asSightings, young, "never entered", "markedAtBirth", markedAtBirth = FALSE),
              markedAtBirth = c(TRUE, TRUE))
})

test_that("`colClasses` keeps a history's leading zeros", {
  text <- c("ch", "011", "101")
  remedy <- proposedIn(complaintOf(readEncounters(utils::read.csv(text = text))), "colClasses")
  expectLives(unwarned(readEncounters(utils::read.csv(text = text, colClasses = remedy$colClasses))), ch = text[-1])
})

test_that("a role can be denied or confirmed as the message says", {
  collars <- data.frame(id = c("a", "b"), lastAge = 1:2, fate = "dead", freq = c(150.2, 3.5))
  expectLives(remedied(asLifeHistories, collars, "not a whole number", "columns"), freq.unused = c(150.2, 3.5))
  expectLives(remedied(asSightings, data.frame(ch = c("110", "011"), freq = c(1.5, 2)), "whole number", "columns"),
              freq.unused = c(1.5, 2))
  collars$freq <- c(1500, 3)
  expectLives(pastedAfter(asLifeHistories, collars, "If it is a count", "columns"), freq = c(1500, 3))
  log <- data.frame(id = rep(1:30, each = 4), year = 2001:2004)
  expectLives(remedied(readEncounters, log, "ever missed", "columns"), ch = rep("1111", 30))
  short <- log[1:8, ]
  expectLives(pastedAfter(readEncounters, cbind(short, bred = c(1, 0)), "If not", "columns"), ch = rep("1111", 2))
  expectLives(pastedAfter(readEncounters, cbind(short, state = c("p", "q")), "If not", "columns"), ch = rep("1111", 2))
  nights <- data.frame(id = "a", session = c(1, 1, 2), occasion = c(1, 2, 3))
  expectLives(pastedAfter(readCaptures, nights, "all the same", "columns"), occasion = 1:3)
})

test_that("`deaths` overrules the reader's own conclusion", {
  log <- data.frame(id = rep(1:30, each = 2), year = 2001:2002, event = c("alive", "dead"))
  log <- rbind(log, data.frame(id = 31, year = 2001:2003, event = "alive"))
  expectLives(told(readEncounters(log))$value[1, ], ch = "120")
  expectLives(pastedAfter(readEncounters, log, "None of the dead", "deaths")[1, ], ch = "102")
})
