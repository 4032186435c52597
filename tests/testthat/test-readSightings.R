bastaBirds <- function() {
  data.frame(ID = c("007", "b", "c", "d"), birth = c(2001, 0, NA, 2002), death = c(0, 2003, NA, 0),
             X2001 = c(0, 1, 0, 0),
             X2002 = c(1, 0, 1, 0), X2003 = c(1, 1, 0, 0), X2004 = c(1, 0, 0, 0), sex = c("f", "m", "f", "m"),
             mass = 1:4 + 0.5)
}

expectBirds <- function(table) {
  expect_identical(table[c("id", "sex", "minBirth", "maxBirth", "markedAtBirth", "ch", "fate", "fateTime",
                           "occasions")], data.frame(
    id = c("007", "b", "c", "d"), sex = c("f", "m", "f", "m"), minBirth = c(2001, -Inf, -Inf, 2002),
                             maxBirth = c(2001, Inf, Inf, 2002),
    markedAtBirth = c(TRUE, FALSE, FALSE, TRUE), ch = c("0111", "1010", "0100", "0000"),
                             fate = c("missing", "dead", "missing", "missing"),
    fateTime = c(NA, 2003, NA, NA), occasions = "2001 to 2004"
  ))
}

test_that("BaSTA's layout, rows of sightings and strings give the same animals", {
  birds <- bastaBirds()
  read <- told(asSightings(birds))
  expectBirds(read$value)
  expect_match(read$noted, "4 animals on 4 occasions from 2001 to 2004; 2 of known birth.*count as marked at birth")
  expect_identical(attr(read$value, "occasions"), c(2001, 2002, 2003, 2004))
  expectBirds(silently(asSightings(read$value)))
  path <- tempfile(fileext = ".csv")
  utils::write.csv(read$value, path, row.names = FALSE)
  expectBirds(silently(readSightings(path)))
  utils::write.csv2(stats::setNames(birds, c("ring", "realBirth", "realDeath", 2001:2004, "Sex", "mass")), path,
                    row.names = FALSE)
  expectBirds(silently(readSightings(path)))
  expectBirds(silently(asSightings(cbind(birds[1:7], SexFemale = c(1, 0, 1, 0), SexMale = c(0, 1, 0, 1)))))
  seen <- data.frame(id = rep(c("007", "b", "c"), 3:1), year = c(2002:2004, 2001, 2003, 2002))
  expectBirds(silently(asSightings(seen, birds[c(1:3, 8)])))
  expectBirds(silently(asSightings(data.frame(id = seen$id, date = paste0(seen$year, "-06-01")), birds[c(1:3, 8)])))
  expectBirds(silently(asSightings(cbind(birds[c(1, 2, 8)], ch = c("0111", "1012", "0100", "0000")), occasions = 2001)))
})

test_that("who was marked at birth follows the table, or the user", {
  seenAgain <- bastaBirds()[1:3, ]
  read <- told(asSightings(seenAgain))
  expect_identical(read$value$markedAtBirth, c(FALSE, FALSE, FALSE))
  expect_match(read$noted, "enter at their first sighting.*markedAtBirth = TRUE")
  expect_identical(silently(asSightings(seenAgain, markedAtBirth = TRUE))$markedAtBirth, c(TRUE, FALSE, FALSE))
  seenAgain$X2001[1] <- 1
  expect_identical(silently(asSightings(seenAgain, markedAtBirth = FALSE))$markedAtBirth, c(TRUE, FALSE, FALSE))
})

test_that("BaSTA's codes, bounds and gaps are understood", {
  birds <- bastaBirds()
  expect_identical(silently(asSightings(replace(birds, "X2002", list(c(1, 0, 2, 0)))))$fate[3], "alive")
  counts <- told(asSightings(replace(birds, "X2002", list(c(12, 0, 2, 0)))))
  expectBirds(counts$value)
  expect_match(counts$noted, "counts of sightings")
  bounded <- silently(asSightings(cbind(birds, Min.Birth = c(NA, 1995, NA, NA), Max.Birth = c(NA, NA, 2000, NA))))
  expect_identical(c(bounded$minBirth[2:3], bounded$maxBirth[2:3]), c(1995, -Inf, Inf, 2000))
  expect_identical(silently(asSightings(birds[-6]))$ch[1], "01.1")
  birds$X2003 <- 0
  expect_match(told(asSightings(birds))$warned, "Nobody was seen in 2003.*unsurveyed = c\\(2003\\)")
  expect_identical(silently(asSightings(birds, unsurveyed = 2003))$ch[1], "01.1")
})

test_that("an impossible history is refused with its animal and a remedy", {
  changed <- function(column, row, value) {
    birds <- bastaBirds()
    birds[row, column] <- value
    birds
  }
  expectRefusal(asSightings(changed("birth", 2, 2002)), "comes after a sighting: id \"b\".*before its birth")
  expectRefusal(asSightings(changed("death", 2, 2002)), "comes before a sighting: id \"b\".*after its death")
  expectRefusal(asSightings(changed("birth", 4, NA)), "no sighting, and was not marked at birth: id \"d\".*Remove it")
  expectRefusal(asSightings(cbind(bastaBirds(), minBirth = 1999, maxBirth = 1990)), "reversed: id \"b\".*swap")
  expectRefusal(asSightings(changed("X2003", 3, "seen")), "`X2003` is not 0 or 1: id \"c\"")
  expectRefusal(asSightings(data.frame(id = 1:3, ch = c("0110", "110", "1000"))), "4 occasions.*id \"2\".*leading 0")
  expectRefusal(fitDispersal(changed("birth", 4, NA), Inf), "faulty = \"drop\".*Give that to asSightings")
  expect_identical(silently(asSightings(changed("birth", 4, NA), faulty = "drop"))$id, c("007", "b", "c"))
})
