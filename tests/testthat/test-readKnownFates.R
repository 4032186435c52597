# Collar sheets. An ending is a death only on evidence. Every row is invented.

endedBy <- function(...) data.frame(lastAge = seq_along(c(...)), fate = c(...))

test_that("an ending that is not known to be a death is queried, and the remedy censors it", {
  ends <- c("No signal", "Shed", "Off air", "Battery died", "Malfunction", "removal", "Translocated", "Left study area",
            "Active", "Halsband ab", "LTF", "chewed through", "not dead", "E")
  for (end in ends) {
    read <- remedied(readKnownFates, endedBy("Lynx", end, end, "Hit by car"), end, "codes")
    expect_identical(read$cause, c("Lynx", NA, NA, "Hit by car"))
  }
})

test_that("a word of death, a flag, blanks for the living and codes are each evidence", {
  expect_identical(unwarned(readKnownFates(endedBy("Killed by wolves", "alive")))$cause, c("Killed by wolves", NA))
  flagged <- cbind(endedBy("Q", "Z"), dead = c(1, 0))
  expect_identical(unwarned(readKnownFates(flagged))$cause, c("Q", NA))
  expect_identical(unwarned(readKnownFates(data.frame(lastAge = 1:2, cause = c("Q", ""))))$cause, c("Q", NA))
  expect_identical(unwarned(readKnownFates(endedBy("Q", "alive"), codes = list(cause = c(Q = "fire"))))$cause,
                   c("fire", NA))
  expect_identical(unwarned(readKnownFates(data.frame(time = 1:3, status = 0:2)))$cause, c(NA, "1", "2"))
  living <- fileOf(c("id,lastAge,cause", "a,1,shot", "b,2,alive", "c,3,Alive"))
  expect_identical(unwarned(readKnownFates(living))$cause, c("shot", NA, NA))
})

test_that("a fate beside a cause says who died, and the missing are not censored in silence", {
  sheet <- data.frame(lastAge = 1:4, fate = c("dead", "dead", "alive", "Harvested"), cause = c("lynx", NA, NA, NA))
  expect_identical(unwarned(readKnownFates(sheet))$cause, c("lynx", "unknown", NA, "unknown"))
  sheet$fate[3:4] <- c("missing", "collar off")
  expect_identical(remedied(readKnownFates, sheet, "\"missing\" counted as alive", "codes")$cause,
                   c("lynx", "unknown", NA, NA))
  dated <- data.frame(id = 1:2, lastAge = 1:2, mortDate = c("2016-01-01", NA), cause = NA)
  expect_identical(remedied(readKnownFates, dated, "`mortDate`", "columns")$cause, c("unknown", NA))
  swapped <- data.frame(id = 1:2, lastAge = 1:2, status = 0:1, cause = c("wolf", NA))
  expect_identical(remedied(readKnownFates, swapped, "because of `status`", "columns")$cause, c("wolf", NA))
  noted <- data.frame(lastAge = 1:3, cause = c("lynx", NA, NA), remark = c("", "carcass in river", "fine"))
  expect_match(complaintOf(readKnownFates(noted)), "`remark` tells of a death")
})

test_that("flags in which 1 is not a death are asked about, with the right remedy", {
  deaths <- rep(c(NA, "death"), c(7, 3))
  status <- data.frame(time = 1:10, status = rep(1:2, c(7, 3)))
  expect_identical(remedied(readKnownFates, status, "censored", "codes")$cause, deaths)
  expect_identical(remedied(asLifeHistories, status, "unknown code", "codes")$fate, rep(c("alive", "dead"), c(7, 3)))
  for (name in c("censored", "survived", "is.alive")) {
    sheet <- stats::setNames(data.frame(1:10, rep(1:0, c(7, 3))), c("lastAge", name))
    expect_identical(remedied(readKnownFates, sheet, name, "codes", columns = c(event = name))$cause, deaths)
    expect_identical(remedied(asLifeHistories, sheet, name, "codes", columns = c(fate = name))$fate[7:8],
                     c("alive", "dead"))
  }
  both <- data.frame(lastAge = 1:3, censored = c(1, 0, 0), cause = c(NA, "lynx", NA))
  expect_identical(remedied(readKnownFates, both, "censored", "codes")$cause, c(NA, "lynx", "unknown"))
})

test_that("a Surv factor's first level is censoring only if it can be", {
  skip_if_not_installed("survival")
  states <- c("bear", "bear", "censored", "train")
  expect_identical(unwarned(readKnownFates(survival::Surv(1:4, factor(states))))$cause, c("bear", "bear", NA, "train"))
  expect_match(complaintOf(readKnownFates(survival::Surv(1:3, factor(states[-3])))), "first level.*\"bear\"")
})

test_that("collars that are still on, empty births and Movebank's names are read", {
  on <- fileOf(c("id,DOB,start,end,cause", "a,,2015-01-10,2016-02-10,train", "b,,2015-03-01,,"))
  expectLives(unwarned(readKnownFates(on, studyEnd = "2017-03-01")), lastAge = c(1.084, 2), cause = c("train", NA))
  expectLives(remedied(readKnownFates, on, "is empty", "studyEnd"), lastAge = c(1.084, 0.947))
  expectLives(unwarned(readKnownFates(on, studyStart = "2015-03-01", studyEnd = "2016-01-10")), firstAge = c(0.137, 0),
              lastAge = c(1, 0.862), cause = c(NA, NA))
  some <- data.frame(dob = c("2010-01-01", NA), start = "2015-01-01", end = "2016-01-01", cause = c("train", NA))
  expectLives(remedied(readKnownFates, some, "`dob` is empty", "columns"), lastAge = c(1, 1))
  movebank <- fileOf(c("tag-id,animal-id,deploy-on-date,deploy-off-date,deployment-end-type",
                       "71,Ivy,2015-01-01 00:00:00.000,2016-01-01 00:00:00.000,dead",
                       "72,Jet,2015-01-01 00:00:00.000,2017-01-01 00:00:00.000,fall off"))
  expectLives(remedied(readKnownFates, movebank, "fall off", "codes"), id = c("Ivy", "Jet"), lastAge = 1:2,
              cause = c("dead", NA))
})

test_that("a radio frequency is not a number of animals", {
  for (frequencies in list(c(151230, 151410, 164875), c(151.23, 151.41, 151.875), c(150, 151, 152))) {
    sheet <- data.frame(id = c("L1", "L2", "L3"), freq = frequencies, lastAge = 1:3, cause = c("train", NA, NA))
    read <- remedied(readKnownFates, sheet, "`freq`", "columns")
    expect_identical(nrow(trackedRecords(unwarned(readKnownFates(read)), 0)), 3L)
  }
  expect_identical(unwarned(readKnownFates(sheet, columns = c(freq = "freq")))$freq, c(150, 151, 152))
  counts <- unwarned(readKnownFates(data.frame(freq = c(5000, 20), lastAge = 1, cause = c(NA, "shot"))))
  expect_identical(unwarned(readKnownFates(counts))$freq, c(5000, 20))
})
