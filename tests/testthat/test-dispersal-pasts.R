test_that("before its entry, an animal of unknown age has the table's earlier rows and then its mean", {
  records <- data.frame(sex = "f", lastAge = 2, fate = "dead", ageAbove = c(Inf, 0), birthDate = 2000)
  years <- data.frame(year = 1998:2001, rain = c(1, -2, 3, 0.5))
  fit <- fitAtKnown(records, covariates = ~ rain, episodes = years, values = c("beta[rain]" = 0.4))
  risks <- risksOf(fit, c(mean(years$rain), years$rain))
  over <- function(curve, age) {
    areaAcross(function(shift) curve(femaleSiler, age + shift, -2:1 + shift, risks), 0, 35, 1:2)
  }
  expectNear(log_lik(fit)[1, 1], log(0.1 * over(steppedDying, 2) / over(steppedSurvival, 0)), 1e-6)
})

test_that("earlier years of a factor or a random term that no animal was watched in add no parameter", {
  animals <- withr::with_seed(1, data.frame(sex = "f", lastAge = runif(40, 0, 3), fate = "dead", ageAbove = c(Inf, 0),
                                            birthDate = 2000))
  years <- data.frame(year = 1996:2002, regime = c("z", "z", "a", "b", "a", "b", "a"))
  fit <- fieldFit(animals, covariates = ~ regime + (1 | year), episodes = years, draws = 20)
  expect_setequal(grep("beta|effect", colnames(fit$draws), value = TRUE),
                  c("beta[regimeb]", sprintf("effect[year,%d]", 2000:2002)))
  expect_true(all(is.finite(log_lik(fit))))
})

test_that("unknown ages in a study that starts in a hard year give the fit of known ages", {
  withr::local_seed(1)
  rain <- c(rep(0, 35), 2, 0.5, -1, 1, 0, -0.5, -1, -1)
  born <- runif(30000, -35, 8)
  luck <- rexp(30000)
  dies <- rep(Inf, 30000)
  for (year in -35:7) {
    risk <- exp(0.4 * rain[year + 36])
    before <- usualHazard(pmax(year - born, 0))
    spent <- risk * (usualHazard(pmax(year + 1 - born, 0)) - before)
    now <- is.infinite(dies) & luck < spent
    dies[now] <- ageAtHazard(before[now] + luck[now] / risk)
    luck <- luck - spent
  }
  known <- data.frame(sex = "f", firstAge = pmax(-born, 0), lastAge = pmin(dies, 8 - born), birthDate = 2000 + born,
                      fate = ifelse(dies < 8 - born, "dead", "alive"))[dies > -born, ]
  hidden <- transform(withoutAges(known, known$firstAge > 0), birthDate = pmax(birthDate, 2000))
  fits <- lapply(list(known, hidden), fieldFit, covariates = ~ rain,
                 episodes = data.frame(year = 2000:2007, rain = rain[36:43]))
  lives <- vapply(fits, function(fit) lifeExpectancy(fit, newdata = data.frame(rain = 0))$mean, 1)
  expectNear(lives[2], lives[1], 0.15)
  expectNear(posteriorMeans(fits[[2]])[["beta[rain]"]], 0.4, 0.03)
  # The priors' time scale counts the years before entry too.
  expectNear(fits[[2]]$settings$timeScale / fits[[1]]$settings$timeScale, 1, 0.15)
})

test_that("an animal's spells share one shift of age", {
  spells <- data.frame(id = rep(c("native", "immigrant"), each = 2), sex = rep(c("f", "m"), each = 2),
                       firstAge = c(0, 2, 3, 4),
                       lastAge = c(2, 5, 4, 7), fate = c("alive", "dead"), immigrant = c(FALSE, FALSE, TRUE, FALSE),
                       ageBelow = c(0, 0, 1, 1), ageAbove = c(Inf, Inf, 1, 1), rank = c(0, 1, 2, 0))
  fit <- fitAtKnown(spells, covariates = ~ rank, values = c("beta[rank]" = 0.4))
  risks <- risksOf(fit, spells$rank)
  native <- function(shift) 0.1 * steppedDying(femaleSiler, 5 + shift, 2 + shift, risks[1:2])
  arriving <- function(age) leavingDensity(age) * maleSurvival(age)^risks[3]
  immigrant <- function(shift) {
    0.2 * leavingDensity(3 + shift) * steppedDying(maleSiler, 7 + shift, 4 + shift, risks[3:4])
  }
  expected <- c(areaAcross(native, 0, 40) / area(function(age) silerSurvival(femaleSiler, age)^risks[1], 0, 45),
                areaAcross(immigrant, -1, 1) / 2 / area(arriving, 1.5, 40))
  expectNear(log_lik(fit)[1, ], log(expected), 1e-6)
  joined <- replace(fit, "records", list(joinedSpells(fit$records, fit$settings)))
  expect_equal(nrow(joined$records), 2)
  expectNear(sum(log_lik(joined)[1, ]), sum(log(expected)), 1e-6)
  table <- ages(fit)
  expectNear(table$lastAge[c(1, 3)], table$firstAge[c(2, 4)], 1e-9)
  expectNear(table$firstAge[1],
             areaAcross(function(shift) shift * native(shift), 0, 40) / areaAcross(native, 0, 40), 1e-3)
})

test_that("a status that changes between the rows of an animal of unknown age has its true slope", {
  withr::local_seed(1)
  age <- runif(20000, 0, 35)
  luck <- rexp(20000)
  change <- sample(6, 20000, TRUE)
  reached <- usualHazard(age + change)
  lived <- ageAtHazard(ifelse(luck < reached, luck, reached + (luck - reached) / exp(1))) - age
  met <- data.frame(id = 1:20000, firstAge = 0, lastAge = (floor(8 * lived) + 0.5) / 8, change,
                    ageAbove = Inf)[lived > 0, ]
  rows <- rbind(transform(met, fate = ifelse(lastAge > change, "alive", "dead"), lastAge = pmin(lastAge, change),
                          low = 0),
                transform(subset(met, lastAge > change), firstAge = change, fate = "dead", low = 1),
                data.frame(id = -(1:3000), firstAge = 0, lastAge = ageAtHazard(rexp(3000)), change = 0, ageAbove = 0,
                           fate = "dead", low = 0))
  expectNear(posteriorMeans(fieldFit(rows, covariates = ~ low))[["beta[low]"]], 1, 0.08)
})

test_that("the typical animal counts each animal once, however many rows or episodes it has", {
  withr::local_seed(1)
  mass <- rnorm(500)
  animals <- deadAt(pmin(rexp(500, 0.2 * exp(-0.6 * mass)), 30), id = 1:500, firstAge = 0, mass, birthDate = 2000)
  count <- ceiling(animals$lastAge)
  year <- sequence(count)
  rows <- transform(animals[rep(1:500, count), ], firstAge = year - 1, lastAge = pmin(lastAge, year),
                    fate = ifelse(year < rep(count, count), "alive", "dead"))
  years <- data.frame(year = 2000:2030, rain = rnorm(31))
  typical <- function(...) fieldFit(..., model = "EX", draws = 10)$covariates$typical$table
  expectNear(typical(rows, covariates = ~ mass)$mass, mean(mass), 1e-9)
  rainy <- typical(animals, covariates = ~ mass + rain, episodes = years)
  expectNear(unlist(rainy), c(mean(mass), weighted.mean(years$rain[year], rows$lastAge - rows$firstAge)), 1e-6)
})

test_that("litters that are met as adults, and own values with an unknown past, are warned of", {
  withr::local_seed(1)
  mother <- rep(1:150, each = 3)
  litters <- deadAt(ageAtHazard(rexp(450) / exp(rnorm(150, 0, 0.8)[mother])), mother, firstAge = 0)
  warned <- function(...) paste(fieldFit(..., draws = 150)$warnings, collapse = " ")
  expect_no_match(warned(litters, covariates = ~ (1 | mother)), "entered late")
  litters$firstAge <- runif(150, 0, 8)[mother]
  expect_match(warned(subset(litters, lastAge > firstAge), covariates = ~ (1 | mother)), "`mother`.*entered late")

  animals <- deadAt(rep(1:4, 10), id = 1:40, ageAbove = c(Inf, 0))
  states <- data.frame(id = 1:40, fromAge = rep(c(0, 0.5), each = 40), fed = c(rep(c(0, 0, 1, 1), 10), rep(1, 40)))
  expect_match(warned(animals, covariates = ~ fed, episodes = states), "first values of `fed`")
  states$fed[1:40] <- 0
  expect_no_match(warned(animals, covariates = ~ fed, episodes = states), "first values")
})
