# A world lives animals forward from the biology. It knows nothing of the package. Time is in calendar years.

ordinaryWorld <- list(
  opens = 2001, closes = 2013, lifespan = 30, growth = 0, isPulsed = FALSE,
  # Each sex's hazard is young * exp(-fall * age) + constant + old * exp(rise * age), with any `hump` a year at
  # the age `peak`. Or it is a list of the `rates` of the classes that start at some `ages`.
  f = c(young = 0.45, fall = 1.2, constant = 0.05, old = 0.02, rise = 0.28),
  m = c(young = 0.55, fall = 1.2, constant = 0.09, old = 0.03, rise = 0.28),
  # The share that dies at birth. Each of the `causes` adds a `rate` for each sex, `from` some age.
  stillborn = 0, causes = list(),
  # A share of the leavers waits for a second wave.
  leavers = character(), youngestLeaver = 1.75, stayers = 0, leavesAgain = FALSE, lateLeavers = 0,
  # A factor on everyone's hazard that changes all the time, and its highest value.
  calendar = function(time) 1, worst = 1,
  # The neighbouring area's size, and so the number that arrive for each that leaves.
  neighbours = 0.4,
  # `traits` gives animals what their risk depends on, and `steady` says until when that risk holds.
  traits = function(animals, world) animals, risk = function(animals, time, world) 1,
  steady = function(animals, time, world) Inf
)

hazardSum <- function(hazard, age) {
  if (is.list(hazard)) {
    edges <- c(hazard$ages, 1000)
    return(stats::approx(edges, c(0, cumsum(diff(edges) * hazard$rates)), age, rule = 2)$y)
  }
  hump <- 0
  if ("hump" %in% names(hazard)) {
    passed <- function(age) stats::pnorm(age, hazard[["peak"]], 0.6)
    hump <- hazard[["hump"]] / stats::dnorm(0, 0, 0.6) * (passed(age) - passed(0))
  }
  hump + hazard[["young"]] / hazard[["fall"]] * (1 - exp(-hazard[["fall"]] * age)) + hazard[["constant"]] * age +
    hazard[["old"]] / hazard[["rise"]] * (exp(hazard[["rise"]] * age) - 1)
}

ageAtHazardSum <- function(hazard, sums) {
  ages <- seq(0, sqrt(60), length.out = 20000)^2
  stats::approx(hazardSum(hazard, ages), ages, sums, rule = 2)$y
}

# The share of a sex that lives to each age, at a risk of 1.
survivalIn <- function(world, sex, ages) {
  added <- lapply(world$causes, function(cause) cause$rate[[sex]] * pmax(ages - cause$from, 0))
  (1 - world$stillborn * (ages > 0)) * exp(-Reduce(`+`, added, hazardSum(world[[sex]], ages)))
}

yearsLeft <- function(sex, world, age) {
  sum(survivalIn(world, sex, seq(age + 0.0005, 60, 0.001))) * 0.001 / survivalIn(world, sex, age)
}

femaleShare <- function(world, age) 1 / (1 + survivalIn(world, "m", age) / survivalIn(world, "f", age))

# The animals born in one area, `perYear` of them a year on average over the study.
newborns <- function(world, perYear) {
  years <- seq(world$opens - world$lifespan, world$closes - 1)
  rates <- exp(world$growth * (years - world$opens))
  year <- rep(years, stats::rpois(length(years), perYear * rates / mean(rates[years >= world$opens])))
  n <- length(year)
  within <- stats::runif(n)
  if (world$growth != 0) within <- log(1 + within * (exp(world$growth) - 1)) / world$growth
  world$traits(data.frame(born = year + within * !world$isPulsed, sex = sample(c("f", "m"), n, TRUE)), world)
}

# Each animal spends a store of luck at the rate of its hazard, and dies when that is gone. It spends as on the
# worst day of the calendar, and on a better day may be spared and given a new store.
deathTimes <- function(animals, world) {
  luck <- stats::rexp(nrow(animals))
  time <- animals$born
  died <- rep(Inf, nrow(animals))
  for (sex in c("f", "m")) {
    living <- which(animals$sex == sex)
    while (length(living) > 0) {
      some <- animals[living, ]
      until <- pmin(world$steady(some, time[living], world), world$closes, some$born + 60)
      risk <- world$worst * world$risk(some, time[living], world)
      before <- hazardSum(world[[sex]], time[living] - some$born)
      spent <- risk * (hazardSum(world[[sex]], until - some$born) - before)
      dies <- spent > luck[living]
      died[living[dies]] <- (some$born + ageAtHazardSum(world[[sex]], before + luck[living] / risk))[dies]
      luck[living] <- luck[living] - spent
      time[living] <- until
      spared <- living[dies & world$worst > 1]
      spared <- spared[stats::runif(length(spared)) * world$worst > world$calendar(died[spared])]
      time[spared] <- died[spared]
      luck[spared] <- stats::rexp(length(spared))
      died[spared] <- Inf
      living <- c(living[!dies & until < pmin(world$closes, some$born + 60)], spared)
    }
  }
  died
}

# Adds when each animal `died`, and of what `cause`: the first that strikes.
withDeaths <- function(animals, world) {
  died <- deathTimes(animals, world)
  cause <- rep("other", nrow(animals))
  for (name in names(world$causes)) {
    threat <- world$causes[[name]]
    struck <- animals$born + threat$from + stats::rexp(nrow(animals)) / unname(threat$rate[animals$sex])
    cause[struck < died] <- name
    died <- pmin(died, struck)
  }
  if (world$stillborn > 0) {
    isStillborn <- stats::runif(nrow(animals)) < world$stillborn
    died[isStillborn] <- animals$born[isStillborn]
    cause[isStillborn] <- "other"
  }
  cbind(animals, died, cause)
}

livesInArea <- function(world, perYear) {
  animals <- newborns(world, perYear)
  n <- nrow(animals)
  leaves <- animals$sex %in% world$leavers & stats::runif(n) > world$stayers
  animals <- withDeaths(animals, world)
  animals$left <- ifelse(leaves, animals$born + world$youngestLeaver + stats::rgamma(n, 4, 2.5), Inf)
  if (world$lateLeavers > 0) {
    waves <- ifelse(stats::runif(n) < world$lateLeavers, stats::rgamma(n, 40, 10), stats::rgamma(n, 6, 8))
    animals$left[leaves] <- (animals$born + world$youngestLeaver + waves)[leaves]
  }
  animals
}

# Everyone who is ever in the study area: its natives, and those that left a neighbouring area of the same kind. Each
# `came` by birth or arrival, and `went` by death or leaving.
liveWorld <- function(world, perYear) {
  natives <- livesInArea(world, perYear)
  lives <- cbind(natives, came = natives$born, immigrant = FALSE)
  if (length(world$leavers) > 0) {
    others <- livesInArea(world, world$neighbours * perYear)
    others <- others[others$left < pmin(others$died, world$closes), ]
    others <- cbind(others, came = others$left, immigrant = TRUE)
    yetToLeave <- stats::pgamma(others$came - others$born - world$youngestLeaver, 6, 1, lower.tail = FALSE)
    again <- stats::qgamma(yetToLeave * stats::runif(nrow(others)), 6, 1, lower.tail = FALSE)
    others$left <- if (world$leavesAgain) others$born + world$youngestLeaver + again else Inf
    lives <- rbind(lives, others)
  }
  lives$went <- pmin(lives$died, lives$left)
  lives <- lives[lives$went > world$opens | lives$born == world$opens, ]
  cbind(id = paste0("A", seq_len(nrow(lives))), lives)
}
