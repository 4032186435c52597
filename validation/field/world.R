# A world lives animals forward from the biology. It knows nothing of the package. Time is in calendar years.

ordinaryWorld <- list(
  opens = 2001, closes = 2013, lifespan = 30, growth = 0, isPulsed = FALSE,
  # Each sex's hazard is young * exp(-fall * age) + constant + old * exp(rise * age).
  f = c(young = 0.45, fall = 1.2, constant = 0.05, old = 0.02, rise = 0.28),
  m = c(young = 0.55, fall = 1.2, constant = 0.09, old = 0.03, rise = 0.28),
  leavers = character(), youngestLeaver = 1.75, stayers = 0, leavesAgain = FALSE,
  # The neighbouring area's size, and so the number that arrive for each that leaves.
  neighbours = 0.4,
  # `traits` gives animals what their risk depends on, and `steady` says until when that risk holds.
  traits = function(animals, world) animals, risk = function(animals, time, world) 1,
  steady = function(animals, time, world) Inf
)

hazardSum <- function(hazard, age) {
  hazard[["young"]] / hazard[["fall"]] * (1 - exp(-hazard[["fall"]] * age)) + hazard[["constant"]] * age +
    hazard[["old"]] / hazard[["rise"]] * (exp(hazard[["rise"]] * age) - 1)
}

ageAtHazardSum <- function(hazard, sums) {
  ages <- seq(0, sqrt(60), length.out = 20000)^2
  stats::approx(hazardSum(hazard, ages), ages, sums, rule = 2)$y
}

yearsLeft <- function(hazard, age, risk = 1) {
  stats::integrate(function(x) exp(risk * (hazardSum(hazard, age) - hazardSum(hazard, x))), age, 60)$value
}

femaleShare <- function(world, age) stats::plogis(hazardSum(world$m, age) - hazardSum(world$f, age))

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

# Each animal spends a store of luck at the rate of its hazard, and dies when that is gone.
deathTimes <- function(animals, world) {
  luck <- stats::rexp(nrow(animals))
  time <- animals$born
  died <- rep(Inf, nrow(animals))
  for (sex in c("f", "m")) {
    living <- which(animals$sex == sex)
    while (length(living) > 0) {
      some <- animals[living, ]
      until <- pmin(world$steady(some, time[living], world), world$closes, some$born + 60)
      risk <- world$risk(some, time[living], world)
      before <- hazardSum(world[[sex]], time[living] - some$born)
      spent <- risk * (hazardSum(world[[sex]], until - some$born) - before)
      dies <- spent > luck[living]
      died[living[dies]] <- (some$born + ageAtHazardSum(world[[sex]], before + luck[living] / risk))[dies]
      luck[living] <- luck[living] - spent
      time[living] <- until
      living <- living[!dies & until < pmin(world$closes, some$born + 60)]
    }
  }
  died
}

livesInArea <- function(world, perYear) {
  animals <- newborns(world, perYear)
  n <- nrow(animals)
  leaves <- animals$sex %in% world$leavers & stats::runif(n) > world$stayers
  cbind(animals, died = deathTimes(animals, world),
        left = ifelse(leaves, animals$born + world$youngestLeaver + stats::rgamma(n, 4, 2.5), Inf))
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
  lives <- lives[lives$went > world$opens, ]
  cbind(id = paste0("A", seq_len(nrow(lives))), lives)
}
