# Every column, value and argument is accounted for, and the result is checked against common sense.

test_that("the more precise of two columns wins where they agree, and otherwise the reader asks", {
  sheet <- data.frame(birthDate = "2000-01-01", deathDate = c("2003-02-01", NA, NA), deathYear = c(2003, 2005, NA))
  expectLives(unwarned(asLifeHistories(sheet, studyEnd = 2009)), lastAge = c(3.085, 5, 10),
              fate = c("dead", "dead", "alive"))
  sheet$deathYear[1] <- 2004
  expectLives(remedied(asLifeHistories, sheet, "`deathYear` could be it too", "columns", studyEnd = 2009),
              lastAge = c(4, 5, 10))
  ages <- data.frame(lastAge = c(2, 3), exitAge = c(2, 7), fate = "dead")
  expectLives(remedied(asLifeHistories, ages, "`exitAge`", "columns"), lastAge = c(2, 7))
  sexes <- data.frame(lastAge = 1:2, fate = "dead", sex = "f", gender = c("F", "M"))
  expectLives(remedied(asLifeHistories, sexes, "`gender`", "columns"), sex = c("f", "m"))
  fates <- data.frame(lastAge = 1:2, fate = "dead", status = c("alive", "dead"))
  expectLives(remedied(asLifeHistories, fates, "`status`", "columns"), fate = c("alive", "dead"))
  months <- data.frame(birthYear = 2000, deathYear = 2005, deathMonth = 3)
  expectLives(remedied(asLifeHistories, months, "`deathMonth`", "columns"), departWithin = 1)
  collars <- fileOf(c("id,start_date,end_of_tracking,end_year,cause", "a,2015-01-10,2015-02-10,2015,train",
                      "b,2015-03-01,2016-12-20,2016,"))
  expectLives(remedied(readKnownFates, collars, "`end_of_tracking`", "columns"), lastAge = c(0.085, 1.807))
})

test_that("dates that bracket the birth are used or named", {
  sheet <- data.frame(Birth.Date = c("1992-01-01", "1995-01-01"), from = c("1990-01-01", "1994-01-01"),
                      to = c("1994-01-01", "1996-01-01"), Death.Date = "2010-01-01")
  expectLives(remedied(asLifeHistories, sheet, "either side of the births", "columns"), ageAbove = 2:1, ageBelow = 2:1)
  names(sheet)[2:3] <- c("Birth.Date.Earliest", "Birth.Date.Latest")
  expectLives(unwarned(asLifeHistories(sheet)), ageAbove = 2:1, ageBelow = 2:1)
  guessed <- cbind(sheet[c(1, 4)], dob_accuracy = c(0.5, 0))
  expectLives(remedied(asLifeHistories, guessed, "`dob_accuracy`", "columns"), ageAbove = c(0.5, 0))
})

test_that("an unused column that tells of deaths is named, unless it agrees or is about others", {
  sheet <- data.frame(birthDate = "2000-01-01", lastSeen = "2003-01-01", status = c("missing", "alive", "dead"))
  found <- cbind(sheet, comment = c("found dead in 2004", "", "shot"))
  expect_match(complaintOf(asLifeHistories(found)), "`comment` tells of a death.*id \"1\",")
  agreeing <- cbind(sheet, comment = c("presumed dead", "", "shot"), mother = "dead")
  expect_identical(unwarned(asLifeHistories(agreeing))$fate, sheet$status)
  carcasses <- cbind(sheet[1:2], carcassFound = c("2004-01-01", NA, NA))
  expectLives(remedied(asLifeHistories, carcasses, "`carcassFound`", "columns", studyEnd = 2010), lastAge = c(4, 3, 3),
              fate = c("dead", "missing", "missing"))
  log <- data.frame(id = "a", event = c("born", "seen"), age = 0:1, notes = c("", "carcass"))
  expect_match(complaintOf(eventsToLifeHistories(log)), "`notes` tells of a death")
})

test_that("spells under another name are noticed", {
  path <- fileOf(c("name,sex,start,stop,lame,death", "Fig,F,3,6,0,0", "Fig,F,6,8,1,1", "Gum,M,3,9,0,0"))
  expect_identical(remedied(readLifeHistories, path, "`name`", "columns")$id, c("Fig", "Fig", "Gum"))
  spells <- data.frame(Tier = rep(1:3, each = 2), start = c(0, 2), stop = c(2, 5), event = 0:1)
  for (read in list(asLifeHistories, readKnownFates)) {
    expect_equal(remedied(read, spells, "`Tier`", "columns")$id, spells$Tier)
  }
})

test_that("a workbook's error cells and dates of 0 are not taken for data", {
  skip_if_not_installed("readxl")
  expect_match(complaintOf(readLifeHistories(test_path("fixtures", "error-cells.xlsx"), studyEnd = 2020)),
               "`deathDate` is not a date.*#VALUE!.*#REF!")
  expect_match(complaintOf(readLifeHistories(test_path("fixtures", "zero-date.xlsx"), studyEnd = 2020)),
               "`birthDate` is what a spreadsheet shows for a date of 0")
  expect_match(complaintOf(asLifeHistories(data.frame(lastAge = 1:2, fate = "dead", mass = c("#DIV/0!", "3")))),
               "`mass` holds a spreadsheet's error")
  old <- data.frame(birthDate = c("1900-01-01", "1903-05-01"), deathDate = "1950-01-01")
  expectLives(unwarned(asLifeHistories(old)), lastAge = c(50, 46.67))
})

test_that("an age many times the rest is named, and a long tail is not", {
  lives <- data.frame(id = paste0("b", 1:200), lastAge = withr::with_seed(1, rweibull(200, 0.6)), fate = "dead")
  expect_identical(nrow(unwarned(asLifeHistories(lives))), 200L)
  lives$lastAge[c(7, 9)] <- c(999, 2004)
  for (read in list(asLifeHistories, readKnownFates)) {
    expect_match(complaintOf(read(lives)), "\"b7\" \\(999\\) and id \"b9\"")
  }
  birds <- data.frame(id = paste0("b", 1:20), ch = c("11010", "10111"), birth = c(199, rep(1999, 19)))
  expectRefusal(suppressWarnings(asSightings(birds, occasions = 2001)), "centuries before the study: id \"b1\"")
})

test_that("dropping records that are unlike the rest says so", {
  lives <- data.frame(id = 1:60, firstAge = 0, lastAge = c(rep(-0.1, 10), 1:50),
                      fate = rep(c("dead", "alive"), each = 30))
  for (read in list(asLifeHistories, readKnownFates)) {
    expect_match(complaintOf(read(lives, faulty = "drop")), "100% of them died, against 40%.*younger")
  }
  lives$lastAge <- replace(1:60, c(10, 50), NA)
  expect_no_match(complaintOf(asLifeHistories(lives, faulty = "drop")), "differ")
  log <- data.frame(id = rep(1:2, 2), event = rep(c("born", "died"), each = 2), date = c(rep("2000-01-01", 3), "soon"))
  expect_equal(silently(eventsToLifeHistories(log, faulty = "drop"))$id, 1)
})

test_that("no argument is ignored", {
  ages <- data.frame(lastAge = 1:2, fate = "dead", gender = c("a", "b"))
  expect_identical(unwarned(asLifeHistories(ages, columns = c(sex = NA)))$sex, c("all", "all"))
  ages$gender <- NULL
  expect_match(complaintOf(asLifeHistories(ages, codes = list(sex = c(a = "f")))), "`codes` names `sex`")
  expect_match(complaintOf(asLifeHistories(ages, unit = "days")), "`unit` is for")
  expectRefusal(asLifeHistories(ages, dateFormat = "dmy"), "`dateFormat` needs")
  expectRefusal(readKnownFates(ages, studyEnd = 2000), "`studyEnd` needs")
  expectRefusal(readKnownFates(ages, encoding = "latin1"), "`encoding` is for a file")
  expectRefusal(readLifeHistories(fileOf(c("lastAge,fate", "1,dead")), sheet = 2), "`sheet` is for a workbook")
  histories <- data.frame(ch = "101", when = 1)
  expectRefusal(readEncounters(histories, groups = 2), "`groups` is for MARK")
  expectRefusal(readEncounters(histories, deaths = "after"), "`deaths` is for a log")
  expect_match(complaintOf(readEncounters(histories, columns = c(occasion = "when"))), "`columns` names `occasion`")
})

test_that("BaSTA's entry by truncation is no immigration, and a log with no births says nothing of them", {
  sheet <- data.frame(Birth.Date = "1990-01-01", Entry.Date = "1995-01-01", Entry.Type = c("T", "I"),
                      Depart.Date = "1999-01-01", Depart.Type = "D")
  expect_identical(unwarned(asLifeHistories(sheet))$immigrant, c(FALSE, TRUE))
  seen <- as.Date("2012-01-01") + 1:40
  log <- data.frame(id = rep(1:40, 2), event = rep(c("seen", "died"), each = 40), date = c(seen, seen + 400:439))
  expect_identical(nrow(unwarned(eventsToLifeHistories(log))), 40L)
})

test_that("an accented file name opens in the C locale, in any encoding", {
  skip_on_os(c("windows", "mac"))
  withr::local_locale(c(LC_CTYPE = "C"))
  for (encoding in c("UTF-8", "latin1")) {
    path <- paste0(tempdir(), "/", rawToChar(iconv("donn\u00e9es.csv", "UTF-8", encoding, toRaw = TRUE)[[1]]))
    writeLines(c("lastAge,fate", "3,dead"), path)
    expect_equal(silently(readLifeHistories(path))$lastAge, 3)
    expect_true(file.remove(path))
  }
})

test_that("a full temporary folder never shortens a file", {
  skip_on_os("windows")
  path <- fileOf(c("id,lastAge,fate", paste0(10000:29999, "abc,1.5,dead")))
  code <- sprintf("nrow(DeadOrGoneR::readLifeHistories('%s', encoding = 'CP1250'))", path)
  command <- paste("trap '' XFSZ; ulimit -f 100;", shQuote(file.path(R.home("bin"), "Rscript")), "-e", shQuote(code))
  said <- withr::with_envvar(c(R_LIBS = paste(.libPaths(), collapse = ":")),
                             suppressWarnings(system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE)))
  expect_match(paste(said, collapse = " "), "Could not write a whole file")
})

test_that("the other remedies give the right data when pasted", {
  born <- as.Date("2000-01-01") + 100 * 1:20
  dated <- data.frame(birthDate = born, DFS = born + 30 * 1:20, deathDate = born + 3000)
  expectLives(remedied(asLifeHistories, dated, "`DFS`", "columns"), firstAge = 30 * 1:20 / 365.25)
  ages <- data.frame(lastAge = 1:3, fate = "dead")
  expectLives(remedied(asLifeHistories, cbind(ages, n = c(4, 2, 2)), "`n`", "columns"), freq = c(4, 2, 2))
  expectLives(remedied(asLifeHistories, cbind(ages, G = c("f", "m", "f")), "`G`", "columns"), sex = c("f", "m", "f"))
  expectLives(remedied(asLifeHistories, cbind(ages, immig = c(0, 0, 0)), "`immig`", "columns"), immigrant = logical(3))
  ages$fate <- c("killed", "sold", "dead")
  expectLives(remedied(asLifeHistories, ages, "unknown code", "codes"), fate = c("dead", "alive", "dead"))
  slashes <- data.frame(birthDate = "01/02/2000", deathDate = c("01/08/2000", NA))
  expectLives(remedied(asLifeHistories, slashes[1, ], "order of day and month", "dateFormat"), lastAge = 0.498)
  expectLives(remedied(asLifeHistories, slashes, "is empty", "studyEnd", dateFormat = "dmy"), fate = c("dead", "alive"))
  late <- data.frame(birthDate = as.Date("1980-01-01") + 150 * 0:39, deathDate = as.Date("2000-01-01") + 50 * 0:39)
  expectLives(remedied(asLifeHistories, late, "Births go back", "studyStart")[1, ], firstAge = 20)
  yearly <- data.frame(birthDate = "2000-01-01", departDate = 2004, fate = rep(c("alive", "dead"), 10))
  expectLives(remedied(asLifeHistories, yearly, "last year", "studyEnd", studyStart = 2000)[1:2, ], lastAge = 5:4)
  marked <- data.frame(lastAge = c("1,234", "2.5"), fate = "dead")
  expectLives(remedied(asLifeHistories, marked, "decimal", "decimalMark"), lastAge = c(1234, 2.5))
  log <- data.frame(id = c(1, 1, 1), event = c("BORN", "BIRTH", "DIED"), age = c(0, 4, 9))
  expectLives(remedied(eventsToLifeHistories, log, "BIRTH", "codes"), firstAge = 0, lastAge = 9)
  gap <- data.frame(id = 1:2, X2001 = 1, X2002 = 0, X2003 = 1:0)
  expectLives(remedied(asSightings, gap, "Nobody was seen", "unsurveyed"), ch = c("1.1", "1.0"))
  unnamed <- data.frame(a = 1, b = 0:1, c = 1)
  expectLives(remedied(readEncounters, unnamed, "taken for the occasions", "columns"), ch = c("101", "111"))
  tracked <- fileOf(c("101011 6;", "001010 5;"), ".inp")
  expectLives(remedied(readEncounters, tracked, "known fates", "format"), ch = c("1112", "0111"))
})
