# Files with a row for each event. Every row is invented.

eventLog <- function(...) utils::read.csv(text = c("id,sex,event,date", ...), colClasses = "character")
livesOf <- function(log, ...) silently(eventsToLifeHistories(log, ...))

test_that("a move between study groups does not end a life", {
  moved <- eventLog("k,m,born,2001-01-01", "k,m,emigrated,2003-01-01", "k,m,immigrated,2003-01-01",
                    "k,m,died,2007-01-01")
  expectLives(livesOf(moved), firstAge = 0, lastAge = 6, fate = "dead", immigrant = FALSE)
  moved$date[4] <- "2003-01-01"
  expectLives(livesOf(moved), firstAge = 0, lastAge = 2, fate = "dead", immigrant = FALSE)
  arrived <- eventLog("k,m,born,2001-01-01", "k,m,first seen,2001-07-02", "k,m,immigrated,2003-01-01",
                      "k,m,died,2007-01-01")
  expectLives(livesOf(arrived), firstAge = 0.5, lastAge = 6, fate = "dead")
})

test_that("a return after an absence starts a new spell", {
  log <- eventLog("k,m,born,2001-01-01", "k,m,emigrated,2003-01-01", "k,m,immigrated,2007-01-01", "k,m,died,2010-01-01")
  expectLives(livesOf(log), firstAge = c(0, 6), lastAge = c(2, 9), fate = c("dispersed", "dead"),
              immigrant = c(FALSE, TRUE))
})

test_that("animals seen just before the end are not counted as missing without a word", {
  withr::local_seed(1)
  daysAgo <- as.vector(rbind(sample(500:3000, 50), sample(25, 50, TRUE)))
  log <- data.frame(id = rep(1:50, each = 2), sex = "f", event = c("born", "seen"),
                    date = as.Date("2021-06-30") - daysAgo)
  expect_match(told(eventsToLifeHistories(log, studyEnd = "2021-06-30"))$warned, "missingAfter")
  expect_true(all(livesOf(log, studyEnd = "2021-06-30", missingAfter = 0.25)$fate == "alive"))
})

test_that("two codes that could both mean a birth are queried", {
  log <- eventLog("p,f,BORN,2001-01-01", "p,f,DIED,2008-01-01", "q,f,BIRTH,2005-01-01", "q,f,DIED,2007-01-01")
  expectRefusal(eventsToLifeHistories(log), "BIRTH")
})

test_that("events that say nothing of presence can be ignored, and unknown codes are listed with counts", {
  log <- eventLog("p,f,born,2001-01-01", "p,f,weighed,2001-05-01", "p,f,died,2008-01-01", "p,f,skull sent,2008-03-05")
  expectRefusal(eventsToLifeHistories(log), "skull sent")
  expectLives(livesOf(log, codes = c(weighed = "seen", "skull sent" = "ignore")), lastAge = 7, fate = "dead")
})

test_that("a second table gives sex and covariates", {
  log <- eventLog("p,,born,2001-01-01", "p,,died,2008-01-01")[-2]
  expectLives(livesOf(log, animals = data.frame(id = "p", sex = "f", troop = "river")), sex = "f", troop = "river")
})

test_that("the codes proposed for pasting do not hide deaths", {
  log <- eventLog("p,f,born,2001-01-01", "p,f,PDIED,2008-01-01", "q,f,born,2001-01-01", "q,f,LSEEN,2003-01-01")
  expectRefusal(eventsToLifeHistories(log), '"LSEEN" = "lastSeen", "PDIED" = "died"')
})
