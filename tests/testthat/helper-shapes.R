# Lives from a hazard of any shape, by inverting its cumulative hazard on a grid.

shapeOf <- function(hazard, oldest) {
  ages <- oldest * (0:20000 / 20000)^2
  cumulative <- c(0, cumsum(diff(ages) * hazard((ages[-1] + ages[-length(ages)]) / 2)))
  survival <- exp(-cumulative)
  list(hazard = hazard, lifeExpectancy = sum(diff(ages) * (survival[-1] + survival[-length(ages)]) / 2),
       ageAt = function(levels) approx(cumulative, ages, levels, ties = min, yright = Inf)$y)
}

humpedBathtub <- function() {
  shapeOf(function(age) exp(-0.3 - 1.5 * age) + 0.05 + exp(-5 + 0.3 * age) + 0.15 * dnorm(age, 4, 0.9), 30)
}

livesOf <- function(shape, n) data.frame(sex = "f", lastAge = shape$ageAt(rexp(n)), fate = "dead")

# Males that leave at about 2 or at about 6, or never. A population of the same size sends immigrants.
twoWaveMales <- function(n, death = shapeOf(function(age) 0.08 + exp(-4 + 0.3 * age), 30)) {
  waves <- shapeOf(function(since) 0.6 * dnorm(since, 1, 0.35) + 0.9 * dnorm(since, 5, 0.6), 30)
  cohort <- function() list(dies = death$ageAt(rexp(n)), leaves = 1 + waves$ageAt(rexp(n)))
  home <- cohort()
  away <- cohort()
  arrives <- away$leaves < away$dies
  males <- data.frame(sex = "m", firstAge = c(numeric(n), away$leaves[arrives]),
                      lastAge = c(pmin(home$dies, home$leaves), away$dies[arrives]),
                      immigrant = rep(c(FALSE, TRUE), c(n, sum(arrives))))
  isFound <- c(home$dies < home$leaves, rep(TRUE, sum(arrives))) & runif(nrow(males)) < 0.2
  structure(cbind(males, fate = ifelse(isFound, "dead", "missing")), lifeExpectancy = death$lifeExpectancy)
}
