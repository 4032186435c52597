# Writes man/figures/management.png, from the README's chain. Run from the repository root with the package installed.
library(DeadOrGoneR)
set.seed(1)

causes <- list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1), snared = causeOfDeath(reported = 0.4))
mortality <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, causes = causes, columns = c(tracked = "collared"))
population <- populationModel(mortality, fitFertility(simulatedPedigree))
trophies <- function(age) list(scaleHazard("hunted", 0), offtake(quota = 8, sex = "m", ages = c(age, Inf)))
scenarios <- list("from age 6" = trophies(6), "from age 8" = trophies(8))
projection <- projectPopulation(population, start = 400, years = 20, scenarios)
print(population)
print(summary(projection))
ggplot2::ggsave("man/figures/management.png", plot(projection), width = 8, height = 3.6, dpi = 100)
