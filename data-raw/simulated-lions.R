# Writes data/simulatedLions.rda. Run from the repository root with the package installed.
library(DeadOrGoneR)

protected <- simulateDispersal(1500, studyLength = 30, seed = 2016)
hunted <- simulateDispersal(600, female = c(-1.4, 0.65, 0.11, -3.8, 0.2), male = c(-1.2, 0.7, 0.26, -3.3, 0.23),
                            found = 0.4, studyLength = 15, seed = 2017)
simulatedLions <- rbind(cbind(protected, population = "protected"), cbind(hunted, population = "hunted"))
simulatedLions$id <- sprintf("sim%04d", seq_len(nrow(simulatedLions)))
simulatedLions[c("firstAge", "lastAge")] <- round(simulatedLions[c("firstAge", "lastAge")], 3)
attr(simulatedLions, "truth") <- lapply(list(protected = protected, hunted = hunted), function(population) {
  attr(population, "truth")[c("parameters", "lifeExpectancy")]
})
save(simulatedLions, file = "data/simulatedLions.rda", compress = "xz")
