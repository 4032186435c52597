maleOther <- replace(maleSiler, 3, 0.08)
maleCauses <- function(t) cbind(silerHazard(maleOther, t), 0.15 * (t >= 4), 0.06)
maleAlive <- function(t, hunting = 0.15) silerSurvival(maleOther, t) * exp(-0.06 * t - hunting * pmax(t - 4, 0))
inPieces <- function(f, to) area(f, 0, 4) + area(f, 4, to)

test_that("curves by cause, incidence and removed causes match their integrals", {
  fit <- causesAtKnownValues()
  males <- data.frame(sex = "m")
  expectNear(predict(fit, "causes", c(2, 6), males)$mean, as.vector(maleCauses(c(2, 6))), 1e-10)
  incidence <- vapply(1:3, function(k) inPieces(function(t) maleAlive(t) * maleCauses(t)[, k], 9), 1)
  expectNear(cumulativeIncidence(fit, 9, males)$mean, incidence, 2e-5)
  expectNear(lifeExpectancy(fit, newdata = males)$mean, inPieces(maleAlive, 60), 1e-6)
  spared <- inPieces(function(t) maleAlive(t, 0), 60)
  expectNear(lifeExpectancy(fit, newdata = males, without = "hunted")$mean, spared, 1e-6)
  expectNear(lifeTable(fit, newdata = males, without = "hunted")$ex[1], spared, 1e-6)
  expectNear(predict(fit, "survival", 9, males, without = c("Snared", "other"))$mean, exp(-0.75), 1e-10)
  expectRefusal(lifeExpectancy(fit, without = "shot"), "causes are \"other\", \"hunted\" and \"snared\"")
  expectRefusal(lifeExpectancy(smallFit(), without = "hunted"), "needs a fit with `causes`")
  expectRefusal(cumulativeIncidence(smallFit()), "needs a fit with `causes`")
})

test_that("the causes add up to the whole where leavers run another risk, and where some die at birth", {
  records <- rbind(causeRecords()[1:7], transform(causeRecords()[c(2, 21), 1:7], lastAge = 0))
  fit <- causesAtKnownValues(records, outsideRisk = 2, deathAtBirth = TRUE,
                             values = c("deathAtBirth[f]" = 0.1, "deathAtBirth[m]" = 0.2))
  total <- function(table) as.vector(tapply(table$mean, table$sex, sum))
  expectNear(total(predict(fit, "causes", 6)), predict(fit, "mortality", 6)$mean, 1e-10)
  expectNear(total(cumulativeIncidence(fit, 6)), 1 - predict(fit, "survival", 6)$mean, 1e-8)
  expectNear(cumulativeIncidence(fit, 1e-6)$mean, c(0.1, 0, 0, 0.2, 0, 0), 1e-5)
})

test_that("each animal's chance of each cause follows from the hazards and the reporting rates", {
  records <- causeRecords()
  states <- fates(causesAtKnownValues())
  died <- as.matrix(states[startsWith(names(states), "probDied")])
  expect_identical(colnames(died), c("probDied[other]", "probDied[hunted]", "probDied[snared]"))
  expectNear(rowSums(died) + states$probDispersed, records$fate != "alive", 1e-9)
  share <- function(x) as.vector(x / sum(x))
  old <- with(records, immigrant & lastAge == 6 & !tracked & is.na(cause))
  expectNear(died[old & records$fate == "missing", ], share(maleCauses(6) * c(0.8, 0, 0.6)), 1e-9)
  expectNear(died[old & records$fate == "dead", ], share(maleCauses(6) * c(0.2, 1, 0.4)), 1e-9)
})

test_that("the estimated deaths cover the true ones", {
  table <- deathsByCause(huntedFit(), 0.99)
  lives <- attr(huntedData(), "lives")
  count <- function(sex, cause) as.vector(table(factor(paste(sex, cause), paste(table$sex, table$cause))))
  expect_equal(table$recorded, count(huntedData()$sex, huntedData()$cause))
  truth <- count(lives$sex, lives$end)
  expect_true(all(table$recorded <= table$lower & table$lower <= truth & truth <= table$upper))
  expectNear(sum(table$mean[table$sex == "f"]), sum(lives$sex == "f" & lives$end != "alive"), 1e-6)
})

test_that("an interval holds the chance in who died of what", {
  expect_equal(countInterval(rep(10 + 30, 5), 10, rep(0.3, 100), 0.9), 10 + qbinom(c(0.05, 0.95), 100, 0.3))
  expect_equal(countInterval(rep(12, 5), 10, c(1, 1, 0), 0.9), c(12, 12))
})

test_that("draws and averages are given, and the plots draw", {
  fit <- withDraws(huntedFit(), 1:20)
  draws <- predict(fit, "causes", 5, draws = TRUE)
  expectNear(subset(draws, sex == "m" & cause == "hunted")$value, fit$draws[, "rate[hunted,m]"], 1e-12)
  rain <- huntedData()$rain
  factors <- colMeans(exp(outer((rain - mean(rain))[huntedData()$sex == "f"], fit$draws[, "beta[snared,rain]"])))
  expectNear(subset(predict(fit, "causes", 5, average = TRUE), sex == "f" & cause == "snared")$mean,
             mean(fit$draws[, "rate[snared,f]"] * factors), 1e-7)
  expectDraws(plot(fit, "causes"))
  expectDraws(plot(fit, "incidence"))
})
