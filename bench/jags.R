# fitSpatialCJS() against JAGS, and how its cost grows with animals and with the area's detail.
source("bench/common.R")
source("bench/peers/spatial.R")

square <- studyArea(c(0, 15), c(0, 15))
secondsFor <- function(captures, area) {
  force(captures)
  medianSeconds(function(seed) fitSpatialCJS(captures, area, cores = 1, seed = seed), 3, "cpu")
}

moreAnimals <- function(released, ...) {
  againstFirst(do.call(rbind, lapply(released, function(n) {
    captures <- simulateSpatialCJS(square, n, seed = 1)
    cbind(animals = 6L * n, medianEfficiency(function(seed) fitSpatialCJS(captures, ..., cores = 1, seed = seed), 5))
  })), "seconds")
}
showTable("More animals", moreAnimals(c(50L, 500L), square))
showTable("More animals, with no kernel", moreAnimals(c(100L, 2000L), kernel = "none"))

# The three areas are of about one size, and the same captures lie in all of them.
angle <- 2 * pi * seq_len(1000) / 1000
reach <- (7.7 + 0.2 * sin(40 * angle)) / pmax(abs(cos(angle)), abs(sin(angle)))
areas <- list(rectangle = square,
              "500 cells" = studyArea(cells = expand.grid(0.75 * (1:20 - 0.5), 0.6 * (1:25 - 0.5)),
                                      cellSize = c(0.75, 0.6)),
              "1,000 vertices" = studyArea(polygon = 7.5 + 1.01 * reach * cbind(cos(angle), sin(angle))))
seconds <- vapply(areas, secondsFor, 1, captures = simulateSpatialCJS(square, seed = 1))
showTable("Kinds of area", againstFirst(data.frame(area = names(areas), seconds), "seconds"))

captures <- utils::read.csv(sharedData("square", "captures.csv"))
ours <- medianEfficiency(function(seed) fitSpatialCJS(captures, square, cores = 1, seed = seed), 5)
jags <- timed(jagsSpatial("bench/peers/spatial.jags", captures, 15))
table <- cbind(sampler = c("JAGS", "ours, median of 5 seeds"), rbind(efficiency(jags$value, jags$cpu), ours))
showTable("Smallest bulk ESS per CPU second, on one core", againstFirst(table, "essPerSecond"))
