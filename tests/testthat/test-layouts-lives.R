# Files with a row for each animal. Every row is invented.

livesIn <- function(lines, ...) silently(readLifeHistories(fileOf(lines), ...))

ibex <- c("name,sex,birthdate,deathdate", "Alp,F,2002-05-01,2009-05-01", "Bim,M,2016-01-01,",
          "Cor,F,1994-01-01,2003-01-01")

test_that("a blank death date means alive at the end of the study, which is never guessed", {
  expectLives(livesIn(ibex, studyStart = "2000-01-01", studyEnd = "2020-01-01"), id = c("Alp", "Bim", "Cor"),
              firstAge = c(0, 0, 6), lastAge = c(7, 4, 9), fate = c("dead", "alive", "dead"))
  expectRefusal(readLifeHistories(fileOf(ibex)), "studyEnd")
})

test_that("follow-up stops for all at the end of the study", {
  expectLives(livesIn(ibex[-3], studyEnd = "2005-05-01"), lastAge = c(3, 9), fate = c("alive", "dead"))
})

test_that("a death date outranks the last sighting, and `missingAfter` ends follow-up early for all", {
  lives <- livesIn(c("Walrus.ID,Sex,Birth.Date,Death.Date,first.sight.date,last.sight.date",
                        "8,Female,2001-01-01,2006-01-01,2003-01-01,2005-03-01",
                        "3,Male,2001-01-01,NA,2001-01-01,2008-01-01",
                        "5,Unknown,2011-01-01,NA,2012-01-01,2019-10-10"), studyEnd = "2020-01-01", missingAfter = 1)
  expectLives(lives, id = c("8", "3", "5"), firstAge = c(2, 0, 1), lastAge = c(5, 7, 8),
              fate = c("dead", "missing", "alive"))
})

test_that("a studbook's transfers need a meaning, and the error's remedy supplies one", {
  studbook <- c("id,sire,dam,sex,birth,exit,status", "A,,,M,1991-01-01,1997-01-01,SOLD",
                "B,,,F,1992-01-01,2003-01-01,DECEASED", "C,A,B,F,1997-01-01,,ALIVE")
  expectRefusal(readLifeHistories(fileOf(studbook), studyEnd = "2010-01-01"), '"SOLD" = "alive"')
  expectLives(livesIn(studbook, studyEnd = "2010-01-01", codes = list(fate = c(SOLD = "alive"))),
              lastAge = c(6, 11, 13), fate = c("alive", "dead", "alive"))
})

test_that("whole years stand for any day in them, and no life has length 0", {
  read <- told(readLifeHistories(fileOf(c("animal,birth,death,sex", "W1,1960,2005,m", "W2,1995,NA,f",
                                          "W3,2001,2001,f")), studyStart = 1980, studyEnd = 2020))
  expectNear(read$value$firstAge, c(20, 0, 0), 0.6)
  expectNear(read$value$lastAge, c(45, 25, 0.3), 0.6)
  expect_gt(read$value$lastAge[3], 0)
  expect_match(read$noted, "any day in it")
})

test_that("the survival package's columns and objects are read", {
  expected <- list(firstAge = c(0, 1), lastAge = c(2.5, 7), fate = c("dead", "alive"))
  do.call(expectLives, c(list(livesIn(c("id,sex,start,stop,event", "a,f,0,2.5,1", "b,m,1,7,0"))), expected))
  table <- data.frame(sex = c("f", "m"), life = survival::Surv(c(0, 1), c(2.5, 7), c(1, 0)))
  do.call(expectLives, c(list(silently(asLifeHistories(table))), expected))
})

test_that("BaSTA's Entry.Type marks immigrants", {
  lives <- livesIn(c("ID,Sex,Birth.Date,Entry.Date,Entry.Type,Depart.Date,Depart.Type",
                        "a,M,2001-01-01,2001-01-01,B,2002-01-01,D", "b,M,1997-01-01,2003-01-01,I,2007-01-01,D",
                        "c,F,1992-01-01,2001-01-01,O,2009-01-01,O"))
  expectLives(lives, immigrant = c(FALSE, TRUE, FALSE))
})

test_that("an unused column that looks like the entry is named, as dates or as ages", {
  withr::local_seed(1)
  born <- as.Date("2001-01-01") + sample(2500, 50)
  met <- born + sample(20:800, 50)
  dates <- data.frame(sex = "f", DOB = born, Met = met, lastSeen = met + sample(2500, 50), fate = "dead")
  expect_match(told(asLifeHistories(dates))$warned, "Met")
  expect_identical(told(asLifeHistories(dates, columns = c(entryDate = "Met")))$warned, "")
  entry <- runif(50, 0, 3) * rbinom(50, 1, 0.5)
  ages <- data.frame(sex = "f", left.cut = entry, lastAge = entry + rexp(50), fate = "dead")
  expect_match(told(asLifeHistories(ages))$warned, "left.cut")
})

test_that("the id is found by the end of its name, and a row of units is skipped with a note", {
  expectLives(livesIn(c("Lynx.ID,sex,lastAge,fate", "21,f,2,dead", "6,m,3,alive")), id = c("21", "6"))
  read <- told(readLifeHistories(fileOf(c("id,sex,lastAge,fate", ",,years,", "a,f,4,dead", "b,m,1,dead"))))
  expectLives(read$value, lastAge = c(4, 1))
  expect_match(read$noted, "units")
})

test_that("the note says what was understood, and `quiet` drops it", {
  path <- fileOf(ibex)
  read <- told(readLifeHistories(path, studyStart = "2000-01-01", studyEnd = "2020-01-01"))
  expect_match(read$noted, "deathdate")
  expect_match(read$noted, "2 dead")
  expect_silent(readLifeHistories(path, studyStart = "2000-01-01", studyEnd = "2020-01-01", quiet = TRUE))
})

test_that("a file and a data frame of the same content give the same lives", {
  frame <- utils::read.csv(text = ibex)
  expect_equal(as.data.frame(silently(asLifeHistories(frame, studyEnd = "2020-01-01"))),
               as.data.frame(livesIn(ibex, studyEnd = "2020-01-01")), ignore_attr = TRUE)
})

test_that("encodings go by the names that R gives them", {
  idIn <- function(id, encoding, name, ...) {
    silently(readLifeHistories(fileOf(c("id,sex,lastAge,fate", paste0(id, ",f,2,dead")), encoding = encoding, ...),
                               encoding = name))$id
  }
  expect_identical(idIn("Ren\u00e9e", "UTF-8", "UTF-8-BOM", prefix = as.raw(c(0xef, 0xbb, 0xbf))), "Ren\u00e9e")
  expect_identical(idIn("Ren\u00e9e", "MACINTOSH", "macroman"), "Ren\u00e9e")
  expect_identical(idIn("\u592a\u90ce", "CP932", "CP932"), "\u592a\u90ce")
})

test_that("a row with `freq` counts as that many animals", {
  counted <- data.frame(sex = "f", lastAge = c(1, 2, 4, 4), fate = c("dead", "dead", "dead", "alive"),
                        freq = c(60, 40, 20, 80))
  fit <- constantFit(counted)
  expectNear(posteriorMeans(fit)[["b0[f]"]], 120 / 540, 0.005)
  expect_equal(as.matrix(fit), as.matrix(constantFit(counted[rep(1:4, counted$freq), 1:3])))
  names(counted)[4] <- "count"
  expect_match(told(asLifeHistories(counted))$warned, "count")
})

test_that("lives with no sex give one curve, which every method shows", {
  withr::local_seed(1)
  lives <- exponentialLives(rep(0.25, 2000))
  fit <- constantFit(lives)
  expectancy <- lifeExpectancy(fit)
  expect_identical(as.character(expectancy$sex), "all")
  expectNear(expectancy$mean, mean(lives$lastAge), 0.03)
  expect_output(print(fit), "all")
  expectDraws(plot(fit))
  expect_identical(ncol(log_lik(fit)), 2000L)
  expect_true(file.exists(silently(report(fit, tempfile(fileext = ".html")))))
})

test_that("with no sex, every animal may leave", {
  males <- simulateDispersal(800, probFemale = 0, seed = 1)
  known <- males[!is.na(males$sex), c("sex", "firstAge", "lastAge", "fate", "immigrant")]
  sexed <- lifeExpectancy(silently(fitDispersal(known, 1.75, seed = 1)))
  sexless <- lifeExpectancy(silently(fitDispersal(known[-1], 1.75, seed = 1)))
  expectNear(sexless$mean, sexed$mean[sexed$sex == "m"], 0.03)
})

test_that("spells of one animal are fitted as records, and left out together", {
  withr::local_seed(1)
  whole <- exponentialLives(rep(0.3, 200), id = 1:200, sex = "f")
  spells <- rbind(transform(whole, lastAge = lastAge / 3, fate = "alive"), transform(whole, firstAge = lastAge / 3))
  values <- c("b0[f]" = 0.3, "found[f]" = 0.5)
  pointwise <- function(data) log_lik(atParameters(constantFit(data), values))[1, ]
  expect_equal(pointwise(spells), pointwise(whole))
  expectRefusal(fitDispersal(rbind(whole, whole[1, ]), Inf), "overlap")
})

test_that("the fitter takes the remedy that its error prints", {
  withr::local_seed(1)
  lives <- data.frame(sex = "f", Years = rexp(300, 0.25), fate = "dead")
  expectRefusal(fitDispersal(lives, Inf), "columns")
  expectNear(posteriorMeans(constantFit(lives, columns = c(lastAge = "Years")))[["b0[f]"]], 1 / mean(lives$Years),
             0.005)
})
