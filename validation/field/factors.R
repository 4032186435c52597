# The ways in which field studies differ. Each level says what it changes in the `world`, the `protocol` and the `fit`.
# A level with a covariate adds its true `slopes`, and the animal whose life expectancy is compared: `typical`.
# One that tells less of each animal, or is slow to fit, sets the `size` of the study against the usual.
# To add a factor, add its levels here.

rainOf <- function(time) (sin(floor(time) * 2.3) + cos(floor(time) * 0.9))

fieldFactors <- list(
  start = list(
    cohort = list(),
    standing = list(protocol = list(followsStanding = TRUE)),
    unknownOrigin = list(protocol = list(followsStanding = TRUE, knowsOrigin = FALSE))
  ),
  growth = list(steady = list(), growing = list(world = list(growth = 0.05))),
  births = lapply(stats::setNames(nm = c("exact", "month", "year", "guessed", "unknown")), function(births) {
    list(protocol = list(births = births), size = if (births %in% c("exact", "unknown")) 1 else 0.5)
  }),
  losses = list(
    exact = list(), census = list(protocol = list(losses = "census")), year = list(protocol = list(losses = "year")),
    sightings = list(world = list(isPulsed = TRUE, neighbours = 1), protocol = list(losses = "sightings"),
                     fit = list(recapture = ~ time), size = 3)
  ),
  sexing = list(birth = list(), maturity = list(protocol = list(sexedAt = 1.5))),
  dispersal = list(
    none = list(),
    natal = list(world = list(leavers = "m")),
    stayers = list(world = list(leavers = "m", stayers = 0.3), fit = list(stayers = TRUE)),
    secondary = list(world = list(leavers = "m", leavesAgain = TRUE), fit = list(secondary = "all")),
    both = list(world = list(leavers = c("f", "m")), fit = list(dispersingSex = "both"))
  ),
  # By age 3 the juvenile term has all but vanished.
  startAge = list(birth = list(), weaning = list(startAge = 0.5),
                  leaving = list(startAge = 3, fit = list(shape = "Makeham"))),
  covariates = list(
    none = list(),
    fixed = list(
      world = list(traits = function(animals, world) cbind(animals, mass = sample(-2:2, nrow(animals), TRUE)),
                   risk = function(animals, time, world) exp(-0.2 * animals$mass)),
      protocol = list(columns = "mass"), fit = list(covariates = ~ mass),
      slopes = c(mass = -0.2), typical = list(mass = 0)
    ),
    own = list(
      world = list(
        traits = function(animals, world) {
          wait <- stats::rexp(nrow(animals), 0.15)
          cbind(animals, injured = animals$born + if (world$isPulsed) ceiling(wait) else wait)
        },
        risk = function(animals, time, world) exp(0.5 * (time >= animals$injured)),
        steady = function(animals, time, world) ifelse(time < animals$injured, animals$injured, Inf)
      ),
      protocol = list(episodes = function(lives, world, clock) injuries(lives, world, clock)),
      fit = list(covariates = ~ lame), slopes = c(lame = 0.5), typical = list(lame = 0)
    ),
    yearly = list(
      world = list(risk = function(animals, time, world) exp(0.25 * rainOf(time)),
                   steady = function(animals, time, world) floor(time) + 1),
      # The weather station is older than the study.
      protocol = list(episodes = function(lives, world, clock) {
        years <- seq(world$opens - 5, world$closes - 1)
        data.frame(year = clock(years), rain = rainOf(years))
      }),
      fit = list(covariates = ~ rain), slopes = c(rain = 0.25), typical = list(rain = 0)
    ),
    random = list(
      # Most animals live in pride A, whose effect is 0, so that its life expectancy is well known.
      world = list(
        traits = function(animals, world) {
          cbind(animals, pride = sample(LETTERS[1:7], nrow(animals), TRUE, c(9, rep(1, 6))))
        },
        risk = function(animals, time, world) exp(c(0, -0.4, -0.2, -0.1, 0.1, 0.2, 0.4)[match(animals$pride, LETTERS)])
      ),
      protocol = list(columns = "pride"), fit = list(covariates = ~ (1 | pride)), typical = list(pride = "A")
    )
  ),
  rows = list(one = list(), spells = list(protocol = list(seasons = TRUE))),
  unit = list(years = list(), days = list(unit = "days"))
)

# Two bad spells, 80 days apart. The factor's mean over the year is 1.
seasonOf <- function(time) {
  0.6 + 73 * (stats::dnorm(time %% 1 * 365, 100, 15) + stats::dnorm(time %% 1 * 365, 180, 15))
}

# Hazards of other shapes, causes and groups. These meet the factors above only in the designs of hazards.txt. An
# argument of the `fit` that is a function is given the length of a year. `shares` and `rates` are true parameters.
hazardFactors <- list(
  shape = list(
    siler = list(),
    hump = list(world = list(f = c(ordinaryWorld$f, hump = 0.12, peak = 2.5),
                             m = c(ordinaryWorld$m, hump = 0.25, peak = 3)),
                fit = list(model = "spline")),
    classes = list(world = list(f = list(ages = c(0, 1, 2, 4, 8), rates = c(0.4, 0.15, 0.08, 0.16, 0.45)),
                                m = list(ages = c(0, 1, 2, 4, 8), rates = c(0.5, 0.15, 0.25, 0.2, 0.6))),
                   fit = list(model = function(year) ageClasses(c(1, 2, 4, 8) * year)),
                   rates = function(year) {
                     stats::setNames(c(0.08, 0.25), sprintf("rate[%s-%s,%s]", 2 * year, 4 * year, c("f", "m")))
                   })
  ),
  waves = list(one = list(), two = list(world = list(lateLeavers = 0.4), fit = list(leaving = "spline"))),
  stillborn = list(none = list(), some = list(world = list(stillborn = 0.12), fit = list(deathAtBirth = TRUE),
                                              shares = c("deathAtBirth[f]" = 0.12, "deathAtBirth[m]" = 0.12))),
  calendar = list(
    none = list(),
    trend = list(world = list(calendar = function(time) exp(0.04 * (pmax(time, 1995) - 2007)), worst = exp(0.24)),
                 fit = list(covariates = ~ Year), slopes = c(Year = 0.04), typical = list(Year = 2007)),
    season = list(world = list(calendar = seasonOf, worst = 2.6), fit = list(covariates = ~ season()),
                  days = c(100, 140, 180, 300))
  ),
  young = list(
    none = list(),
    crowded = list(
      world = list(traits = function(animals, world) cbind(animals, crowding = sample(-1:1, nrow(animals), TRUE)),
                   risk = function(animals, time, world) exp(0.3 * animals$crowding * (time < animals$born + 1)),
                   steady = function(animals, time, world) ifelse(time < animals$born + 1, animals$born + 1, Inf)),
      protocol = list(columns = "crowding"), fit = list(covariates = ~ crowding:I(Age < 1)),
      slopes = c("crowding:I(Age < 1)TRUE" = 0.3, "crowding:I(Age < 1)FALSE" = 0), typical = list(crowding = 0)
    )
  ),
  causes = list(
    none = list(),
    unequal = list(
      world = list(causes = list(hunted = list(rate = c(f = 0, m = 0.15), from = 4),
                                 snared = list(rate = c(f = 0.04, m = 0.06), from = 0))),
      protocol = list(reported = c(hunted = 1, snared = 0.4), found = 0.15, identified = 0.8),
      fit = list(causes = function(year) {
        list(hunted = causeOfDeath(sex = "m", ages = c(4 * year, Inf), reported = 1),
             snared = causeOfDeath(reported = 0.4))
      }),
      rates = function(year) c("rate[hunted,m]" = 0.15, "rate[snared,f]" = 0.04, "rate[snared,m]" = 0.06),
      shares = c(identified = 0.8)
    )
  ),
  collars = list(none = list(), fifth = list(protocol = list(collared = 0.2, roles = c(tracked = "collared")))),
  groups = list(
    one = list(),
    two = list(
      world = list(
        traits = function(animals, world) cbind(animals, site = sample(c("A", "A", "B"), nrow(animals), TRUE)),
        risk = function(animals, time, world) ifelse(animals$site == "A", 1, 1.4)
      ),
      protocol = list(columns = "site"), fit = list(by = "site"), typical = list(site = "A")
    )
  )
)

# Whether each animal is lame, from when it was first met.
injuries <- function(lives, world, clock) {
  if (world$isPulsed) {
    count <- world$closes - lives$met
    years <- sequence(count, lives$met)
    return(data.frame(id = rep(lives$id, count), year = clock(years), lame = (years >= rep(lives$injured, count)) + 0))
  }
  later <- which(dateOf(lives$injured) > dateOf(lives$met) & lives$injured < pmin(lives$went, world$closes))
  # An animal's first row goes back to the start of the year, to cover a birth that is known only roughly.
  data.frame(id = c(lives$id, lives$id[later]), fromDate = written(c(floor(lives$met), lives$injured[later])),
             lame = c(dateOf(lives$injured) <= dateOf(lives$met), rep(TRUE, length(later))) + 0)
}

# Where the data cannot give the right number: which designs, and what a warning or refusal must say of the cause. It
# `excuses` all results, unless that picks some by name.
fieldExcuses <- list(
  list(applies = function(d) d$losses == "sightings" & d$start == "unknownOrigin" & d$startAge == "leaving",
       says = "`originUnknown` needs a `startAge`"),
  list(applies = function(d) d$startAge == "weaning" & (d$losses != "exact" | d$births == "year"),
       says = "were watched between `startAge`", excuses = "at 0.5"),
  list(applies = function(d) d$covariates == "own" & (d$births == "unknown" | d$losses == "sightings"),
       says = "their first values of `lame`"),
  list(applies = function(d) d$covariates == "own" & d$losses %in% c("census", "year"),
       says = "only while the animal lives"),
  list(applies = function(d) d$births == "unknown" & d$sexing == "maturity", says = "only the young are unsexed"),
  list(applies = function(d) d$calendar == "season" & d$losses == "sightings", says = "three or more occasions a year"),
  list(applies = function(d) d$stillborn == "some" & (d$losses == "sightings" | d$births %in% c("month", "year")),
       says = "`deathAtBirth`")
)
