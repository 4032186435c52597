# Covariates that change with time.

rankedAnimals <- once(function() {
  simulateDispersal(900, 0.3, 0.3, minDispersalAge = Inf, model = "EX", shape = "simple", unsexed = 0, studyLength = 12,
                    changing = c(rank = -0.4), yearly = c(rain = 0.3), seed = 1)
})

rankFit <- once(function() {
  constantFit(rankedAnimals(), covariates = ~ rank + rain, episodes = attr(rankedAnimals(), "episodes"))
})

test_that("with a constant hazard, episodes are a Poisson regression of deaths on exposure", {
  animals <- rankedAnimals()
  tables <- attr(animals, "episodes")
  spells <- do.call(rbind, lapply(seq_len(nrow(animals)), function(i) {
    own <- tables$own[tables$own$id == animals$id[i], ]
    cuts <- sort(c(own$fromAge, tables$yearly$year - animals$birthDate[i]))
    cuts <- c(animals$firstAge[i], cuts[cuts > animals$firstAge[i] + 1e-9 & cuts < animals$lastAge[i]],
              animals$lastAge[i])
    middle <- cuts[-1] - diff(cuts) / 2
    data.frame(sex = animals$sex[i], exposure = diff(cuts), rank = own$rank[findInterval(middle, own$fromAge)],
               rain = tables$yearly$rain[floor(animals$birthDate[i] + middle) - 2000],
               died = animals$fate[i] != "alive" & middle == max(middle))
  }))
  peer <- coef(summary(glm(died ~ sex + rank + rain + offset(log(exposure)), poisson, spells[spells$exposure > 0, ])))
  ours <- coef(rankFit())[c("beta[rank]", "beta[rain]"), ]
  expectNear(ours$mean, peer[3:4, 1], 0.25 * peer[3:4, 2])
  expectNear(ours$sd / peer[3:4, 2], 1, 0.1)
  expectRecovery(rankFit(), animals, c("beta[rank]", "beta[rain]"))
})

test_that("splitting episodes, or changing a value that has no slope, changes no log likelihood", {
  studies <- list(exact = simulateDispersal(150, changing = c(rank = -0.4), seed = 1),
                  bounded = simulateDispersal(150, changing = c(rank = -0.4), ageError = 1, seed = 1))
  for (animals in studies) {
    whole <- attr(animals, "episodes")$own
    whole$noise <- 0
    halves <- rbind(whole, transform(whole, fromAge = fromAge + 0.4, noise = 1))
    fit <- function(...) withDraws(silently(fitDispersal(animals, 1.75, chains = 1, draws = 5, warmup = 20, ...)), 1)
    logLiks <- function(fit) {
      # The hazard's parameters hold at the mean rank, so they are moved to hold at 0.
      values <- c(attr(animals, "truth")$parameters, "beta[noise]" = 0)
      risk <- -0.4 * fit$covariates$centres$values[1]
      at <- function(pattern) grepl(pattern, names(values))
      log_lik(atParameters(fit, values + risk * at("^[ab]0") + values * expm1(risk) * at("^c\\[")))
    }
    expected <- logLiks(fit(covariates = ~ rank, episodes = whole))
    expectNear(logLiks(fit(covariates = ~ rank, episodes = halves)), expected, 1e-12)
    expectNear(logLiks(fit(covariates = ~ rank + noise, episodes = halves)), expected, 1e-5)
  }
})

test_that("changing covariates are recovered beside dispersal, uncertain ages and imperfect detection", {
  truth <- list(female = c(-2, 0.2), male = c(-1.5, 0.2), shape = "simple", unsexed = 0, changing = c(rank = -0.4),
                yearly = c(rain = 0.3), seed = 1)
  studies <- list(do.call(simulateDispersal, c(500, truth, studyLength = 10, ageError = 0.5)),
                  do.call(simulateSightings, c(300, 8, truth, unknownAge = 0, immigration = 0.1)))
  for (animals in studies) {
    fit <- silently(fitDispersal(animals, 1.75, shape = "simple", covariates = ~ rank + rain, chains = 2, draws = 150,
                                 warmup = 100, episodes = attr(animals, "episodes"), seed = 1))
    slopes <- coef(fit)[c("beta[rank]", "beta[rain]"), ]
    expectNear(slopes$mean, c(-0.4, 0.3), 3.5 * slopes$sd)
    expect_lt(max(slopes$mean / slopes$sd * c(1, -1)), -1.5)
    expectInformed(fit, slopes$parameter)
    expectPasses(fit)
  }
})

test_that("curves hold the values constant, or follow a path", {
  fit <- rankFit()
  hazard <- function(rank) predict(fit, ages = 1, newdata = data.frame(sex = "f", rank, rain = 0))$mean
  fixed <- atParameters(fit, posteriorMeans(fit))
  rates <- predict(fixed, ages = 1, newdata = data.frame(sex = "f", rank = c(-1, 2), rain = 0))$mean
  path <- data.frame(sex = "f", fromAge = c(0, 3), rank = c(-1, 2), rain = 0)
  expectNear(predict(fit, ages = c(2, 4), newdata = path)$mean, c(hazard(-1), hazard(2)), 1e-9)
  expectNear(predict(fixed, ages = 5, type = "survival", newdata = path)$mean, exp(-sum(rates * c(3, 2))), 1e-9)
  expectNear(lifeExpectancy(fixed, newdata = path)$mean,
             -expm1(-3 * rates[1]) / rates[1] + exp(-3 * rates[1]) / rates[2], 1e-5)
  expectDraws(plot(fit, newdata = path))
  expectPasses(fit)
  expect_output(print(fit), "rank at its mean")
})

test_that("faulty episodes get an error with the place and the remedy", {
  animals <- data.frame(id = c("a", "b", "c"), sex = "f", firstAge = 0, lastAge = c(4, 3, 2), fate = "dead")
  good <- data.frame(id = c("a", "a", "b", "c"), fromAge = c(0, 2, 0, 0), toAge = c(2, 4, 3, 2), rank = c(1, 2, 3, 1))
  refused <- function(episodes, pattern, covariates = ~ rank, data = animals) {
    expectRefusal(fitDispersal(data, Inf, covariates = covariates, episodes = episodes), pattern)
  }
  changed <- function(column, row, value) replace(good, column, list(replace(good[[column]], row, value)))
  refused(changed("toAge", 1, 1.5), "gap in the follow-up of id \"a\" from age 1.5 to age 2. Add rows")
  refused(good[-4, ], "id \"c\" from age 0 to age 2")
  refused(changed("fromAge", 3, 1), "id \"b\" from age 0 to age 1")
  refused(changed("toAge", 1, 3), "`fromAge`.*overlaps another.*row 1.*row 2.*Keep one row")
  refused(rbind(good, transform(good[1, ], id = "z")), "`id` is not an animal of the data.*row 5.*Correct the id")
  refused(changed("rank", 2, NA), "`rank` is missing.*row 2.*Fill it in")
  refused(data.frame(year = 2000:2009, rank = 1:10), "needs each animal's date of birth")
  refused(data.frame(year = c(2000:2001, 2003:2009), rank = 1:9), "gap.*from 2002-01-01 to 2003-01-01",
          data = cbind(animals, birthDate = as.Date("2000-06-01")))
})
