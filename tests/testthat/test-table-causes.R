collars <- data.frame(id = c("a", "b", "c"), sex = "f", lastAge = 1:3, fate = c("dead", "missing", "alive"),
                      Cause.of.death = c("Snare", "", ""), collared = c("yes", "no", ""))

test_that("life histories pass on causes, and take `tracked` only when told", {
  plain <- asLifeHistories(collars, quiet = TRUE)
  expect_identical(plain$cause, collars$Cause.of.death)
  expect_false("tracked" %in% names(plain))
  told <- asLifeHistories(collars, c(tracked = "collared"), list(cause = c(snare = "snared")), quiet = TRUE)
  expect_identical(as.list(told[c("cause", "tracked")]),
                   list(cause = c("snared", "", ""), tracked = c(TRUE, FALSE, FALSE)))
  expect_identical(asLifeHistories(told, quiet = TRUE), told)
  expect_identical(asLifeHistories(cbind(collars, tracked = c(30, 2, 41)), quiet = TRUE)$tracked, c(30, 2, 41))
})

test_that("a tracked animal cannot be missing", {
  expectRefusal(asLifeHistories(cbind(collars, tracked = TRUE)), "is set for a missing animal.*call it alive")
  expect_false("tracked" %in% names(asLifeHistories(cbind(collars, tracked = TRUE), c(tracked = NA), quiet = TRUE)))
})

test_that("in sighting histories a tracked animal with no report is there to the end", {
  birds <- data.frame(id = 1:3, ch = c("1100", "1100", "1011"), fate = c("", "alive", ""), gps = c(1, 1, 0))
  fit <- constantFit(birds, columns = c(tracked = "gps"), chains = 1, draws = 4, warmup = 0)
  terms <- log_lik(atParameters(fit, c("b0[all]" = 0.3, recapture = 0.6)))[1, ]
  expectNear(terms[1] - terms[2], 2 * (log(0.4) - 0.3), 1e-6)
  birds <- data.frame(id = 1:31, ch = c("11000000", rep("11111111", 30)), tracked = TRUE)
  expect_warning(asSightings(birds, quiet = TRUE), "1 such animal \\(\"1\"\\) went unseen for too long")
})

test_that("words for an unknown cause are known", {
  expect_true(all(isUnidentified(c(NA, "", "Unknown", "UNK", "?", "undetermined", "cause unknown",
                                   "Not known", "n/a"))))
  expect_false(any(isUnidentified(c("other", "unknown predator", "natural", "0"))))
})

test_that("a log of events gives each spell its cause and its last word on tracking", {
  log <- data.frame(id = c("a", "a", "a", "b", "b", "b"), age = c(0, 1, 2, 0, 1, 3),
                    event = c("born", "seen", "died", "born", "seen", "last seen"),
                    causeOfDeath = c("", "", "shot", "", "", ""), collar = c("no", "yes", "", "", "yes", "no"))
  lives <- quietly(eventsToLifeHistories(log, columns = c(tracked = "collar")))
  expect_identical(as.list(lives[c("cause", "tracked")]), list(cause = c("shot", NA), tracked = c(TRUE, FALSE)))
  animals <- data.frame(id = c("a", "b"), why = c("shot", NA), gps = c(1, 0))
  expect_identical(quietly(eventsToLifeHistories(log[1:3], columns = c(cause = "why", tracked = "gps"),
                                                 animals = animals))[c("cause", "tracked")],
                   lives[c("cause", "tracked")])
  log$collar[6] <- "yes"
  expectRefusal(eventsToLifeHistories(log, columns = c(tracked = "collar")), "is set for a missing animal")
})

test_that("a log of sightings keeps the cause of a death", {
  log <- data.frame(id = c("a", "a", "b", "b"), year = c(2001, 2002, 2001, 2003),
                    event = c("alive", "dead", "alive", "alive"),
                    causeOfDeath = c(NA, "shot", NA, NA))
  expect_identical(silently(asSightings(log, deaths = "after"))$cause, c("shot", NA))
})

test_that("known fates are tracked life histories", {
  known <- readKnownFates(data.frame(lastAge = 1:3, cause = c("shot", NA, "unknown"),
                                     status = c("alpha", "beta", "beta")),
                          quiet = TRUE)
  lives <- quietly(asLifeHistories(known))
  expect_identical(as.list(lives[c("fate", "tracked")]),
                   list(fate = c("dead", "alive", "dead"), tracked = rep(TRUE, 3)))
})
