# A world in which females bear litters, and people kill. It builds on world.R, and knows nothing of the package.

breedingWorld <- utils::modifyList(ordinaryWorld, list(
  # Young of both sexes for each female and year, at her age. They come in litters of 1, 2, 3 or 4.
  fertility = function(age) 1.05 * (age >= 2.5) * exp(-((age - 7) / 5)^2), litters = c(0.2, 0.35, 0.3, 0.15),
  # Each is a constant hazard for some `sexes`, `from` an age on, beside the natural one.
  killers = list()
))

pedigreeSurvival <- function(world, sex, age) {
  killed <- lapply(world$killers, function(killer) (sex %in% killer$sexes) * killer$rate * pmax(age - killer$from, 0))
  exp(-Reduce(`+`, killed, hazardSum(world[[sex]], age)))
}

# The root of the Euler-Lotka equation.
trueGrowth <- function(world) {
  ages <- seq(0.0005, 40, 0.001)
  daughters <- 0.001 * pedigreeSurvival(world, "f", ages) * world$fertility(ages) / 2
  stats::uniroot(function(r) sum(daughters * exp(-r * ages)) - 1, c(-1, 1), tol = 1e-10)$root
}

# Gives newborns their deaths and moves. Deaths before `world$opens` follow the world as it was `before`.
livedOut <- function(animals, world, before = world) {
  n <- nrow(animals)
  animals$died <- animals$born + ifelse(animals$sex == "f", ageAtHazardSum(world$f, stats::rexp(n)),
                                        ageAtHazardSum(world$m, stats::rexp(n)))
  animals$cause <- rep("natural", n)
  for (period in list(list(before$killers, -Inf, world$opens), list(world$killers, world$opens, Inf))) {
    for (name in names(period[[1]])) {
      killer <- period[[1]][[name]]
      time <- pmax(animals$born + killer$from, period[[2]]) + stats::rexp(n, killer$rate)
      struck <- animals$sex %in% killer$sexes & time < pmin(animals$died, period[[3]])
      animals$died[struck] <- time[struck]
      animals$cause[struck] <- name
    }
  }
  animals$left <- ifelse(animals$sex %in% world$leavers,
                         animals$born + world$youngestLeaver + stats::rgamma(n, 4, 2.5), Inf)
  animals
}

# The young that some animals bear during the study: litters come at a constant rate, and are thinned by age.
youngOf <- function(animals, world) {
  mothers <- animals[animals$sex == "f", ]
  from <- pmax(mothers$born, world$opens)
  span <- pmax(pmin(mothers$died, world$closes) - from, 0)
  sizes <- seq_along(world$litters)
  peak <- max(world$fertility(seq(0, 40, 0.01)))
  mother <- rep(seq_along(span), stats::rpois(length(span), span * peak / sum(sizes * world$litters)))
  time <- from[mother] + span[mother] * stats::runif(length(mother))
  litters <- which(peak * stats::runif(length(time)) < world$fertility(time - mothers$born[mother]))
  young <- rep(litters, sample(sizes, length(litters), TRUE, world$litters))
  data.frame(born = time[young], sex = sample(c("f", "m"), length(young), TRUE), mother = mothers$id[mother[young]])
}

# Everyone who is ever in the study area, in the form of liveWorld(). It opens at the stable ages of the world as it was
# `before`, with about `perYear` births a year. Only males may leave.
livePedigree <- function(world, perYear, before = world) {
  past <- replace(before, "growth", trueGrowth(before))
  founders <- function(size) livedOut(cbind(newborns(past, size), mother = NA_character_), world, before)
  generation <- founders(perYear)
  generation <- generation[generation$born < world$opens & generation$died > world$opens, ]
  lives <- NULL
  while (nrow(generation) > 0) {
    generation$id <- sprintf("A%d", NROW(lives) + seq_len(nrow(generation)))
    lives <- rbind(lives, generation)
    generation <- livedOut(youngOf(generation, world), world)
  }
  lives <- cbind(lives, came = lives$born, immigrant = FALSE)
  if (length(world$leavers) > 0) {
    others <- founders(world$neighbours * perYear)
    others <- others[others$left < pmin(others$died, world$closes), ]
    lives <- rbind(lives, cbind(replace(others, "left", Inf), id = sprintf("B%d", seq_len(nrow(others))),
                                came = others$left, immigrant = TRUE))
  }
  lives$went <- pmin(lives$died, lives$left)
  lives[lives$went > world$opens, ]
}

# The field sheet. A share of the litters has `unknown` mothers, and young are `firstSeen` at some age.
pedigreeSheet <- function(lives, world, protocol = list(), unknown = 0, firstSeen = 0) {
  protocol <- utils::modifyList(ordinaryProtocol, c(list(followsStanding = TRUE, columns = "mother"), protocol))
  litter <- match(lives$born, lives$born)
  lives$mother[stats::runif(nrow(lives))[litter] < unknown] <- NA
  lives$came <- pmax(lives$came, lives$born + firstSeen)
  watchLives(lives[lives$went > lives$came, ], world, protocol, 0)
}
