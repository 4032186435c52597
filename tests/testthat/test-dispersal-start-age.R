test_that("births known to the year, with a start age, enter once they are surely past it", {
  withr::local_seed(1)
  born <- runif(40000, 0, 15)
  dies <- ageAtHazard(rexp(40000), infantHazard)
  shift <- floor(born) + 0.5 - born
  animals <- data.frame(sex = "f", lastAge = round(pmin(dies, 15 - born) - shift, 2), ageError = 0.5, fromBirth = TRUE,
                        fate = ifelse(dies < 15 - born, "dead", "alive"))
  said <- told(fitDispersal(subset(animals, lastAge > 0), Inf, startAge = 0.5, chains = 1, draws = 400, seed = 1))
  expect_match(said$noted, "either side of `startAge`")
  expect_true(all(said$value$records$firstAge == 1))
  life <- lifeExpectancy(said$value)
  expectNear(life$mean, expectancyUnder(infantHazard, 0.5), min(0.15, 3 * life$sd))
})

test_that("a start age between two censuses gives no time in which nobody could die", {
  withr::local_seed(1)
  first <- runif(30000)
  dies <- rexp(30000, 0.5)
  seen <- ifelse(dies < first, 0, first + floor(dies - first))
  animals <- deadAt(pmin(seen, first + 3), departWithin = ifelse(dies < first, first, 1))
  animals$fate[seen >= first + 3] <- "alive"
  expectNear(lifeExpectancy(fieldFit(animals, model = "EX", startAge = 1.5))$mean, 2, 0.05)
  onCensus <- told(fitDispersal(deadAt(floor(dies[1:200])), Inf, startAge = 1, censusInterval = 1,
                                draws = 10, seed = 1))
  expect_no_match(onCensus$noted, "either side")
})

test_that("an arrival that may lie before the start age only weighs the animal's age", {
  records <- data.frame(sex = "m", firstAge = c(3, 5, 0), lastAge = c(6, 7, 3), fate = c("alive", "alive", "missing"),
                        immigrant = c(TRUE, TRUE, FALSE), ageError = 1)
  survival <- function(age) maleSurvival(pmax(age - 3, 0))
  weighed <- function(arrival, age) {
    areaAcross(function(shift) leavingDensity(arrival + shift) * survival(age + shift), -1, 1, 0)
  }
  # The other is among the arrivals whose bounds lie wholly past the start age.
  selected <- areaAcross(function(age) leavingDensity(age) * survival(age) * min(1, (age - 3) / 2), 3, 45, 5)
  expectNear(log_lik(fitAtKnown(records, startAge = 3))[1, ],
             log(c(weighed(3, 6) / weighed(3, 4), weighed(5, 7) / 2 / selected)), 1e-6)
})

test_that("immigrants of guessed age, with a start age among their arrivals, give the fit of exact ages", {
  withr::local_seed(1)
  males <- watchedPopulation(400, 10, males = 1, found = 0.3, hazard = gompertzOf(-2.4, 0.18))
  males <- subset(males, !(standing & immigrant))
  off <- runif(nrow(males), -1, 1) * males$immigrant
  guessed <- transform(males, firstAge = firstAge + off, lastAge = lastAge + off, ageError = immigrant + 0)
  fits <- lapply(list(males, guessed), fieldFit, 1.75, startAge = 3)
  expectNear(lifeExpectancy(fits[[2]])$mean, lifeExpectancy(fits[[1]])$mean, 0.1)
  expectPasses(fits[[2]])
})

test_that("unknown ages that may lie below the start age are warned of, and the remedy gives the true curve", {
  animals <- withr::with_seed(1, watchedPopulation(500, 8))
  hidden <- withoutAges(animals, animals$standing)
  expect_match(fieldFit(hidden, startAge = 3, draws = 20)$warnings, "If some were younger", all = FALSE)
  fit <- fieldFit(transform(hidden, ageAbove = pmin(ageAbove, 35)), startAge = 3)
  expectNear(lifeExpectancy(fit)$mean, expectancyUnder(usualHazard, 3), 0.2)
  adults <- transform(hidden, firstAge = 3 * standing, lastAge = lastAge + 3 * standing)
  expect_no_match(paste(fieldFit(adults, startAge = 3, draws = 20)$warnings, collapse = " "), "younger")
})
