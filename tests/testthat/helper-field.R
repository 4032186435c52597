# Field studies in plain R, apart from the package's own simulators. Hazards are given as cumulative ones.

gompertzOf <- function(b0, b1) function(age) exp(b0) / b1 * expm1(b1 * age)

usualHazard <- gompertzOf(-2.8, 0.15)

infantHazard <- function(age) -expm1(-1.5 * age) / 1.5 + 0.05 * age + gompertzOf(-4, 0.2)(age)

ageAtHazard <- function(reached, hazard = usualHazard) {
  ages <- c(0, 10^seq(-5, -1, 0.02), seq(0.101, 80, 0.005))
  approx(hazard(ages), ages, reached, rule = 2)$y
}

# A steady population, watched from time 0 to `years`. Males leave at 1.75 + Gamma(4, 2.5), and as many arrive. Those
# that are `standing` were there at the start.
watchedPopulation <- function(perYear, years, males = 0, found = 1, before = 35, hazard = usualHazard) {
  births <- function(n = perYear * (years + before)) {
    sex <- ifelse(runif(n) < males, "m", "f")
    data.frame(born = runif(n, -before, years), sex, dies = ageAtHazard(rexp(n), hazard),
               leaves = ifelse(sex == "m", 1.75 + rgamma(n, 4, 2.5), Inf), immigrant = FALSE, from = 0)
  }
  others <- births()
  others <- others[others$leaves < others$dies, ]
  others[c("immigrant", "from", "leaves")] <- list(rep(TRUE, nrow(others)), others$leaves, rep(Inf, nrow(others)))
  all <- rbind(births(), others)
  all$firstAge <- pmax(all$from, -all$born)
  all$lastAge <- pmin(all$dies, all$leaves, years - all$born)
  all$standing <- all$born + all$from < 0
  all$fate <- ifelse(all$lastAge == years - all$born, "alive",
                     ifelse(all$lastAge == all$dies & runif(nrow(all)) < found, "dead", "missing"))
  all <- all[all$lastAge > all$firstAge, c("sex", "firstAge", "lastAge", "fate", "immigrant", "standing")]
  cbind(id = seq_len(nrow(all)), all)
}

withoutAges <- function(animals, chosen) {
  animals$lastAge <- animals$lastAge - chosen * animals$firstAge
  animals[c("firstAge", "ageAbove")] <- list(animals$firstAge * !chosen, ifelse(chosen, Inf, 0))
  animals
}

# Yearly surveys from 2001 of young that are marked at birth. They are sexed once they are seen at `sexedAt`.
surveyedYoung <- function(perYear, years, recapture = 0.5, sexedAt = 0, litter = 1) {
  born <- rep(seq_len(years), each = perYear)
  dies <- born + rep(ageAtHazard(rexp(length(born) / litter)), each = litter)
  time <- col(matrix(0, length(born), years))
  seen <- born < time & dies > time & runif(length(time)) < rep_len(recapture, years)[time]
  sex <- sample(c("f", "m"), length(born), TRUE)
  sex[sexedAt > 0 & rowSums(seen & time - born >= sexedAt) == 0] <- NA
  data.frame(id = seq_along(born), birth = 2000 + born, death = 0, `colnames<-`(seen + 0, 2000 + seq_len(years)), sex,
             markedAtBirth = TRUE, litter = ceiling(seq_along(born) / litter), check.names = FALSE)
}

deadAt <- function(lastAge, ..., sex = "f") data.frame(sex, lastAge, fate = "dead", ...)

fieldFit <- function(data, minDispersalAge = Inf, shape = "simple", ..., draws = 300) {
  silently(fitDispersal(data, minDispersalAge, shape = shape, ..., chains = 1, draws = draws, warmup = 200, cores = 1,
                        seed = 1))
}
