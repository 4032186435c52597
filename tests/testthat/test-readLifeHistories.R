born <- as.Date(c("2001-03-25", "1999-01-02"))
entered <- as.Date(c("2001-03-25", "2003-06-07"))
left <- as.Date(c("2010-11-04", "2008-02-01"))
dated <- function(write) {
  data.frame(Sex = c("F", "M"), "Birth date" = write(born), "Entry date" = write(entered), "Depart date" = write(left),
             Fate = c("dead", "missing"), Immigrant = c("no", "yes"), check.names = FALSE)
}
trueAges <- data.frame(firstAge = as.numeric(entered - born) / 365.25, lastAge = as.numeric(left - born) / 365.25)

test_that("dates give the same ages however they are written", {
  withr::local_locale(LC_TIME = "C")
  patterns <- c("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%Y%m%d",
                "%Y-%m-%d 00:00:00", "%A, %d %B %Y")
  writers <- c(lapply(patterns, function(pattern) function(date) format(date, pattern)), identity, as.POSIXlt,
               function(date) as.numeric(date - as.Date("1899-12-30")))
  for (write in writers) expect_equal(quietly(asLifeHistories(dated(write)))[names(trueAges)], trueAges)
  expect_equal(asLifeHistories(dated(identity), unit = "days")$lastAge, as.numeric(left - born))
})

test_that("an order of day and month that nothing settles is asked for", {
  second <- dated(function(date) format(date, "%d/%m/%Y"))[2, ]
  expectRefusal(asLifeHistories(second), "`dateFormat`")
  expect_equal(asLifeHistories(second, dateFormat = "dmy")$lastAge, trueAges$lastAge[2])
  expect_equal(asLifeHistories(second, dateFormat = "%d/%m/%Y")$lastAge, trueAges$lastAge[2])
  second[c("Birth date", "Depart date")] <- list("25/01/1999", "02/26/2008")
  expectRefusal(asLifeHistories(second), "not all in one order")
  second[["Depart date"]] <- "31/02/2008"
  expectRefusal(asLifeHistories(second), "`Depart date` is not a date")
})

test_that("BaSTA's census layout is read, and an unknown departure code is never a death", {
  census <- data.frame(ID = c("a", "b"), Birth.Date = c(born[1], NA), Min.Birth.Date = born - 10,
                       Max.Birth.Date = born + 10, Entry.Date = entered, Depart.Date = left, Depart.Type = c("D", "C"),
                       Sex = "Female")
  notes <- capture_messages(records <- asLifeHistories(census))
  expect_match(notes, "2 with an age within bounds")
  expect_equal(records[c("firstAge", "lastAge", "fate")], cbind(trueAges, fate = c("dead", "alive")))
  census$Depart.Type[2] <- "L"
  expectRefusal(asLifeHistories(census), "`Depart.Type` has an unknown code: id \"b\"")
  expect_identical(quietly(asLifeHistories(census, codes = list(fate = c(L = "missing"))))$fate, c("dead", "missing"))
})

test_that("the authors' layout is recognised", {
  records <- readLifeHistories(fileOf(c(
    "id sex dead cens xli xti loc potEm im unsex outMigr", "1 m 1 0 9.5 3.2 s 0 1 0 0", "2 u 0 0 0.3 0 h 0 0 1 0",
    "3 f 0 1 4 0 s 0 0 0 0", "4 m 0 0 2.8 0 s 1 0 0 1"
  ), ".txt"))
  expect_identical(records, data.frame(
    id = c("1", "2", "3", "4"), sex = c("m", NA, "f", "m"), firstAge = c(3.2, 0, 0, 0), lastAge = c(9.5, 0.3, 4, 2.8),
    fate = c("dead", "missing", "alive", "missing"), immigrant = c(TRUE, FALSE, FALSE, FALSE),
    likelyDispersed = c(FALSE, FALSE, FALSE, TRUE), population = c("s", "h", "s", "s")
  ))
})

test_that("other names and codes can be mapped, and a near miss is pointed out", {
  sheet <- data.frame(Ring = "007", Sex = 2, Age = 4.5, Fate = "K")
  records <- asLifeHistories(sheet, c(id = "Ring", lastAge = "Age"), list(fate = c(K = "dead"), sex = c("2" = "m")))
  expect_identical(records[1:5], data.frame(id = "007", sex = "m", firstAge = 0, lastAge = 4.5, fate = "dead"))
  expect_warning(asLifeHistories(data.frame(sex = "m", lastAge = 3, fate = "dead", imigrant = TRUE)), "`imigrant`")
})

test_that("a fit takes a file of dates directly", {
  path <- system.file("extdata", "field-dates.csv", package = "DeadOrGoneR")
  fits <- silently(lapply(list(path, readLifeHistories(path)), fitDispersal, 1.5, draws = 20, seed = 1))
  expect_identical(as.matrix(fits[[1]]), as.matrix(fits[[2]]))
  expect_identical(fates(fits[[1]])$id[1], "007")
})

test_that("the check lists every problem at once, and counts the records", {
  faulty <- data.frame(id = c("a", "b", "c", "c", "e"), sex = c("f", "w", "m", "m", "m"), firstAge = c(5, 0, 0, 2, 0),
                       lastAge = c("3", "2", "old", "4", "-1"), fate = c("dead", "eaten", "dead", "alive", "dead"),
                       immigrant = c(FALSE, FALSE, FALSE, TRUE, FALSE))
  expect_output(problems <- checkLifeHistories(faulty), "5 records")
  expect_named(problems, c("id", "row", "column", "problem", "remedy"))
  expect_setequal(paste(problems$row, problems$column),
                  c("1 lastAge", "2 sex", "2 fate", "3 lastAge", "3 id", "4 id", "5 lastAge"))
  counts <- attr(problems, "counts")
  expect_equal(counts[counts$sex == "m", c("dead", "alive")], data.frame(dead = c(2, 0), alive = 0:1),
               ignore_attr = TRUE)
  expect_output(expect_equal(nrow(checkLifeHistories(simulatedLions)), 0), "No problem")
})

events <- utils::read.csv(text = "id,sex,event,date,pride
a,f,B,2001-01-01,river
b,m,B,1998-01-01,
a,,died,2005-01-01,
b,m,immigrated,2002-01-01,ridge
b,m,last seen,2006-01-01,
c,m,B,2002-01-01,river
c,m,emigrated,2006-01-01,
d,f,B,1998-01-01,river
d,f,first seen,2002-01-01,
d,f,seen,2010-01-01,", na.strings = "")

test_that("an event log becomes life histories", {
  expect_equal(eventsToLifeHistories(events, c(B = "born"), studyEnd = "2010-01-01"), data.frame(
    id = letters[1:4], sex = c("f", "m", "m", "f"), firstAge = c(0, 4, 0, 4), lastAge = c(4, 8, 4, 12),
    fate = c("dead", "missing", "dispersed", "alive"), immigrant = c(FALSE, TRUE, FALSE, FALSE),
    likelyDispersed = FALSE, pride = c("river", "ridge", "river", "river"),
    birthDate = as.Date(c("2001-01-01", "1998-01-01", "2002-01-01", "1998-01-01"))
  ))
  expect_message(eventsToLifeHistories(events, c(B = "born")), "give `studyEnd`")
  expectRefusal(eventsToLifeHistories(events), "unknown code")
})

test_that("events that contradict each other are reported by animal", {
  events <- rbind(events, list("a", "f", "seen", "2007-01-01", NA), list("c", "f", "seen", "2003-01-01", NA))
  expectRefusal(eventsToLifeHistories(events, c(B = "born")), "after the death: id \"a\".*differs.*id \"c\"")
  expect_warning(kept <- eventsToLifeHistories(events, c(B = "born"), studyEnd = "2010-01-01", contradictions = "drop"),
                 "Dropped 2 animals")
  expect_identical(kept$id, c("b", "d"))
  expect_setequal(attr(kept, "problems")$id, c("a", "c"))
})
